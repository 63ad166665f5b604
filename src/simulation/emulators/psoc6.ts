import { ByteQueue } from '../../formats/byte-queue.js';
import { CHUNK_SAMPLES, DEFAULT_PRESET, presetProfile } from '../../formats/devices/psoc6-presets.js';
import {
  ALL_DEVICES,
  messageLength,
  PRESET_OPTION,
  requests,
  responses,
  TO_HOST,
  TYPE_I16,
  type Psoc6Request,
  type Psoc6Response,
  type Psoc6Stream,
} from '../../formats/devices/psoc6.js';
import { monotonic } from '../../frontends/frame-clock.js';
import { frameShape } from '../../model/samples.js';
import type { SerialSettings } from '../../model/source.js';
import { deviceEnd, type DevicePort } from './serial-port.js';
import type { Emulator, Stage } from './stage.js';

const SENSORS = ['Microphone', 'Accelerometer', 'Gyroscope', 'Pressure', 'Radar'];
const RADAR = SENSORS.indexOf('Radar');
/** s. It is on here, so that a rig shows whether the host feeds it. */
const WATCHDOG = 3;
/** Full-speed USB carries about 1 MB/s. */
const USB_BAUD = 10e6;
const READ_TIME = 0.02;

class Board {
  /** The board wakes in preset 0. `tuned` is the one that the stage's profile is for. */
  private preset = 0;
  private tuned: number;
  private streaming?: { stop: AbortController; done: Promise<void> };
  private failure?: Error;
  private fedAt = 0;

  constructor(
    private readonly stage: Stage,
    source: SerialSettings,
  ) {
    this.tuned = source.preset ?? DEFAULT_PRESET;
  }

  async play(port: DevicePort): Promise<void> {
    const queue = new ByteQueue();
    port.paceAt(USB_BAUD);
    [this.preset, this.failure] = [0, undefined as Error | undefined];
    try {
      while (!this.stage.signal.aborted) {
        const chunk = await port.read(READ_TIME);
        if (this.failure) throw this.failure;
        if (chunk) queue.push(chunk);
        for (
          let length = messageLength(queue.bytes);
          length !== 'more';
          length = messageLength(queue.bytes)
        ) {
          if (length !== 'garbage' && queue.length < length) break;
          const request = length === 'garbage' ? undefined : requests.decode(queue.bytes.subarray(0, length));
          queue.skip(length === 'garbage' ? 1 : length);
          if (request) await this.obey(port, request);
        }
        if (this.streaming && monotonic() - this.fedAt > WATCHDOG) {
          this.stage.log.warn(`The host did not feed the watchdog for ${WATCHDOG} s: the board restarts.`);
          await this.stop();
          this.preset = 0;
        }
      }
    } finally {
      await this.stop();
    }
  }

  private async obey(
    port: DevicePort,
    { capabilities, config, start, stop, watchdog }: Psoc6Request,
  ): Promise<void> {
    const reply = (response: Psoc6Response): Promise<void> => port.write(responses.encode(response));
    const refuse = (text: string): Promise<void> => reply({ error: { text, code: 1 } });
    if (watchdog) {
      this.fedAt = monotonic();
    } else if (stop) {
      if (![ALL_DEVICES, RADAR].includes(stop.device) || !this.streaming) return;
      await this.stop();
      this.stage.log.info('The host stopped the radar.');
    } else if (capabilities) {
      const devices = SENSORS.map((name, id) => ({ id, name, streams: id === RADAR ? [this.stream()] : [] }));
      await reply({
        capabilities: { board: { name: 'chirpd emulator', watchdog: 1000 * WATCHDOG, devices } },
      });
    } else if ((config ?? start)?.device !== RADAR) {
      await refuse('Only the radar is emulated.');
    } else if (config) {
      const preset = config.options.find(({ id }) => id === PRESET_OPTION)?.choice ?? this.preset;
      if (!presetProfile(preset)) return refuse(`There is no preset ${preset}.`);
      await this.stop();
      this.preset = preset;
      await reply({ config: { device: RADAR, streams: [this.stream()], status: 0, statusText: '' } });
    } else {
      await this.stop();
      this.start(port);
    }
  }

  /** As the firmware declares it, which is not the order of the samples. */
  private stream(): Psoc6Stream {
    const { chirp, rx, sample } = frameShape({ ...this.stage.config.radar, ...presetProfile(this.preset) });
    const shape = Object.entries({ Antenna: rx, Chirp: chirp, Sample: sample }).map(([name, size]) => ({
      name,
      size,
    }));
    return { name: 'Radar', direction: TO_HOST, type: TYPE_I16, shape };
  }

  private start(port: DevicePort): void {
    if (this.preset !== this.tuned) this.stage.retune({ ...presetProfile((this.tuned = this.preset)) });
    const stop = new AbortController();
    const done = this.send(port, stop.signal).catch((error: Error) => void (this.failure = error));
    this.streaming = { stop, done };
    this.fedAt = monotonic();
  }

  private async stop(): Promise<void> {
    const { streaming } = this;
    this.streaming = undefined;
    streaming?.stop.abort();
    await streaming?.done;
  }

  private async send(port: DevicePort, stop: AbortSignal): Promise<void> {
    const { stage } = this;
    const payload = Buffer.alloc(2 * CHUNK_SAMPLES);
    let origin: number | undefined;
    let [count, first] = [0, 0];
    for await (const { data, number } of stage.frames(stop)) {
      const counted = number - (origin ??= number);
      if (counted !== first + count) [count, first] = [0, counted];
      payload.set(data, count++ * data.length);
      if (count * data.length < payload.length) continue;
      await stage.faults.send(
        responses.encode({ data: { device: RADAR, stream: 0, count, first, payload } }),
        port.write,
      );
      [count, first] = [0, counted + 1];
    }
  }
}

export function psoc6Emulator(source: SerialSettings): Emulator {
  return (stage) => {
    const board = new Board(stage, source);
    return deviceEnd(stage, source, (port) => board.play(port));
  };
}
