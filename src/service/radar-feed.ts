import { setImmediate } from 'node:timers/promises';
import { DamagedFrameError } from '../detection/errors.js';
import { openSource } from '../frontends/open.js';
import { bufferFreer, kernelWarning } from '../kernels/addon.js';
import type { RadarConfig } from '../model/config.js';
import { envelope } from '../model/envelope.js';
import type { Frame, FrameSink, FrameSource } from '../model/frame.js';
import type { Log } from '../model/log.js';
import { frameBytes } from '../model/samples.js';
import type { Fanout } from '../outputs/fanout.js';
import { dataChecks } from './data-checks.js';
import type { Feed, FeedContext } from './feed.js';
import { defaultQueueLength, FrameQueue, type Arrival } from './frame-queue.js';
import { Pipeline } from './pipeline.js';

/** ms after one frame within which the next was waiting already. The source then needs the event loop, to keep its link drained. */
const IDLE = 0.2;

/** One radar: source → queue → detector → tracker. */
export class RadarFeed implements Feed {
  readonly patience: number;
  private readonly pipeline: Pipeline;
  /** Made first, so that a link that cannot work is refused before any port is bound. */
  private readonly frontEnd?: FrameSource;
  private finishedAt = 0;
  private rangeAngleAt = -Infinity;

  constructor(
    private readonly config: RadarConfig,
    log: Log,
  ) {
    if (config.source && config.source.type !== 'simulator')
      this.frontEnd = openSource(config, bufferFreer());
    this.patience = Math.max(2, 5 * config.radar.frameInterval);
    this.pipeline = new Pipeline(config, log);
    const warning = kernelWarning();
    if (warning) log.warn(warning);
  }

  figures(): ReturnType<Feed['figures']> {
    const { detector, tracking } = this.pipeline;
    return { kernel: detector.kernel, detector: { ...detector.counts }, tracker: tracking?.counts };
  }

  async run(context: FeedContext): Promise<void> {
    const { monitor, log } = context;
    const { radar, samples } = this.config;
    const failure = new AbortController();
    const signal = AbortSignal.any([context.signal, failure.signal]);
    const length =
      this.config.queue.frames ?? defaultQueueLength(frameBytes(radar, samples), radar.frameInterval);
    const queue = new FrameQueue(length, () => {
      monitor.dropped();
      if (!signal.aborted)
        log.warn(
          'Frames come faster than they can be processed; the oldest are dropped. See `chirpd bench`.',
        );
    });
    const sink: FrameSink = {
      ...monitor.sink,
      frame(frame) {
        monitor.arrived();
        queue.push(frame);
      },
    };

    const source = await this.open(context);
    const acquisition = source(sink, signal).finally(() => queue.end());
    // Its failure is thrown below, once the frames before it are processed.
    acquisition.catch(() => {});
    try {
      while (!signal.aborted) {
        const arrival = await queue.take();
        if (!arrival) break;
        await this.process(arrival, context);
        // The TypeScript kernels never yield, and the source must get its turn.
        await setImmediate();
      }
    } finally {
      failure.abort();
      await acquisition.finally(() => queue.clear());
    }
  }

  private async open({ outputs, log }: FeedContext): Promise<FrameSource> {
    if (this.frontEnd) {
      outputs.add(dataChecks(this.config, log));
      return this.frontEnd;
    }
    const { simulatorSource } = await import('../simulation/source.js');
    return simulatorSource(this.config, (truth) => outputs.publish(truth));
  }

  private async process({ frame, at }: Arrival, context: FeedContext): Promise<void> {
    try {
      // Recorded here and not on arrival, so that a replay meets exactly the frames that were processed.
      context.outputs.frame(frame);
      const messages = await this.pipeline.process(frame, at - this.finishedAt > IDLE);
      context.deliver(messages, this.pipeline.seconds, at);
      this.sendMaps(frame, context.outputs);
    } catch (error) {
      if (!(error instanceof DamagedFrameError)) throw error;
      context.monitor.damaged(error.message);
    } finally {
      frame.release?.();
      this.finishedAt = performance.now();
    }
  }

  private sendMaps(frame: Frame, outputs: Fanout): void {
    const { id, publish } = this.config;
    const { detector } = this.pipeline;
    const now = performance.now();
    const due = publish.rangeAngle && now - this.rangeAngleAt >= 1000 * publish.rangeAngleInterval;
    const watched = outputs.wantsMaps();
    if (!due && !watched) return;
    const rangeAngle = detector.rangeAngleMap();
    if (watched) outputs.maps({ rangeDoppler: detector.rangeDopplerMap(), rangeAngle });
    if (!due) return;
    this.rangeAngleAt = now;
    outputs.publish({ ...envelope('rangeAngle', id, frame.number, frame.time), ...rangeAngle });
  }
}
