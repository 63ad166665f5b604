import { sensorsSource } from '../frontends/sensors.js';
import type { Config } from '../model/config.js';
import type { Log } from '../model/log.js';
import type { SensorsSettings } from '../model/sensors.js';
import type { Feed, FeedContext } from './feed.js';
import { TrackingStage } from './tracking-stage.js';

/** Other services' detections → one tracker. Each of their messages counts as a frame. */
export class SensorsFeed implements Feed {
  readonly patience: number;
  private readonly tracking?: TrackingStage;

  constructor(
    config: Config,
    private readonly settings: SensorsSettings,
    log: Log,
  ) {
    this.patience = 5 + settings.maxDelay;
    if (config.tracking.enabled) this.tracking = new TrackingStage(config, log);
  }

  figures(): ReturnType<Feed['figures']> {
    return { kernel: null, tracker: this.tracking?.counts };
  }

  run(context: FeedContext): Promise<void> {
    const { monitor, signal } = context;
    return sensorsSource(this.settings)(
      {
        ...monitor.sink,
        detections: (message) => {
          monitor.arrived();
          if (signal.aborted) return monitor.dropped();
          const at = performance.now();
          const messages = [message, ...(this.tracking?.update(message) ?? [])];
          context.deliver(messages, this.tracking?.seconds ?? {}, at);
        },
        late: (sensor) => monitor.late(sensor),
      },
      signal,
    );
  }
}
