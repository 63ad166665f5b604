import { socketSecurity } from '../frontends/curve.js';
import { withRadar, type Config } from '../model/config.js';
import { envelope } from '../model/envelope.js';
import { ConfigError } from '../model/errors.js';
import type { Log } from '../model/log.js';
import type { StatusMessage } from '../model/status.js';
import { Fanout } from '../outputs/fanout.js';
import type { Output } from '../outputs/output.js';
import { openPublisher } from '../outputs/publisher.js';
import { openRecorders } from '../outputs/record/recorders.js';
import type { Feed, FeedContext } from './feed.js';
import { jsonOf } from './json.js';
import { limitRepeats } from './log.js';
import { Monitor } from './monitor.js';
import { RadarFeed } from './radar-feed.js';
import { SensorsFeed } from './sensors-feed.js';

const STATUS_INTERVAL = 1000;

export interface Service {
  /** Where it publishes, with the port that a `*` was given. */
  readonly endpoint: string;
  /** The viewer's address, unless `http.enabled` is false. */
  readonly url: string | undefined;
  /** Settles when the service has stopped and closed everything. It rejects if the service failed. */
  readonly done: Promise<void>;
  status(): StatusMessage;
  /** Stops the device, finishes the recordings, and gives `done`. */
  stop(): Promise<void>;
}

export interface RunOptions {
  log: Log;
  /** Stops after this many processed frames. */
  frames?: number;
  signal?: AbortSignal;
  outputs?: Output[];
}

function openFeed(config: Config, log: Log): Feed {
  if (config.source?.type === 'sensors') return new SensorsFeed(config, config.source, log);
  const radarConfig = withRadar(config);
  if (!config.source && !config.scene) {
    throw new ConfigError(
      'The configuration has no `source`. Name the front end (see docs/hardware.md), or try --set source.type=simulator.',
    );
  }
  return new RadarFeed(radarConfig, log);
}

/** Resolves once the sockets are bound, with the source starting. */
export async function runService(config: Config, options: RunOptions): Promise<Service> {
  const log = limitRepeats(options.log);
  const feed = openFeed(config, log);
  const monitor = new Monitor(config.source?.type ?? 'simulator', log);
  const outputs = new Fanout(feed instanceof RadarFeed ? jsonOf : JSON.stringify);
  const status = (): StatusMessage => ({
    ...envelope('status', config.id, monitor.lastFrame, Date.now() / 1000),
    ...monitor.figures,
    ...feed.figures(),
    outputs: outputs.counts,
  });

  let endpoint: string;
  let url: string | undefined;
  try {
    const security = await socketSecurity(config.publish.curve, (message) => log.warn(message));
    outputs.add(security);
    const publisher = await openPublisher(config.publish.endpoint, security.options);
    outputs.add(publisher);
    endpoint = publisher.endpoint;
    if (config.http.enabled) {
      const { openHttp } = await import('../outputs/http/server.js');
      const http = await openHttp(config.http, { status, healthy: () => monitor.idle < feed.patience }, log);
      outputs.add(http);
      url = http.url;
    }
    // Last of what can fail, so that a port in use leaves no empty recording behind.
    outputs.add(...(await openRecorders(config, log)), ...(options.outputs ?? []));
  } catch (error) {
    await outputs.close();
    throw error;
  }
  const { kernel } = feed.figures();
  log.info(`Publishing on ${endpoint}${kernel ? `, with the ${kernel} kernel` : ''}.`, { endpoint, kernel });
  if (url) log.info(`Viewer at ${url}`, { url });

  const stopper = new AbortController();
  const context: FeedContext = {
    monitor,
    outputs,
    log,
    signal: options.signal ? AbortSignal.any([stopper.signal, options.signal]) : stopper.signal,
    deliver(messages, seconds, arrivedAt) {
      for (const message of messages) outputs.publish(message);
      const latency = (performance.now() - arrivedAt) / 1000;
      outputs.timing(seconds, latency);
      if (monitor.processed(messages[messages.length - 1].frame, latency) === options.frames) stopper.abort();
    },
  };
  const publishStatus = (): void => {
    monitor.closeWindow();
    outputs.publish(status());
  };
  const timer = setInterval(publishStatus, STATUS_INTERVAL);
  const done = feed.run(context).finally(async () => {
    clearInterval(timer);
    monitor.state('ended');
    publishStatus();
    await outputs.close();
    const { frames } = monitor.figures;
    const summary = Object.entries(frames).map(([name, count]) => `${count} ${name}`);
    log.info(`Stopped. Frames: ${summary.join(', ')}.`, { frames });
  });
  return { endpoint, url, done, status, stop: () => (stopper.abort(), done) };
}
