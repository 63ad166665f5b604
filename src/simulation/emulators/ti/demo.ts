import { isDeepStrictEqual } from 'node:util';
import { Cfg, MAX_LINE } from '../../../formats/ti/cfg.js';
import { profileOf, type TiProfile } from '../../../formats/ti/profile.js';
import { messageOf } from '../../../model/errors.js';

const PROMPT = 'mmwDemo:/>';
const MAX_LINES = 1024;
/** The counts of arguments that the SDKs take for the lines that shape the samples. */
const ARGUMENTS = new Map([
  ['dfeDataOutputMode', [1]],
  ['channelCfg', [3]],
  ['adcCfg', [2]],
  ['adcbufCfg', [4, 5]],
  ['profileCfg', [14]],
  ['chirpCfg', [8]],
  ['frameCfg', [7]],
  ['lvdsStreamCfg', [4]],
]);

/** The firmware ends each line with LF, then CR. */
const printed = (lines: string[]): string => lines.map((line) => `${line}\n\r`).join('') + PROMPT;
const failure = (reason: string): string[] => [`Error: ${reason}`, 'Error -1'];

/** The command line of TI's mmWave demo, on a board that can run the chirps of one .cfg. */
export class EmulatedDemo {
  /** What the chip is transmitting, from the lines that the host sent. */
  running?: TiProfile;
  private typed = '';
  private lines: string[] = [];
  private calibrated = false;

  constructor(private readonly profile: TiProfile) {}

  get banner(): string {
    return printed(['', `${this.profile.board.platform} MMW Demo (chirpd simulate)`]);
  }

  /** What the demo prints for one character: its echo, and after a line's end the reply. */
  type(character: string): string {
    if (character !== '\n' && character !== '\r') {
      if (this.typed.length < MAX_LINE) this.typed += character;
      return character;
    }
    const line = this.typed.trim();
    this.typed = '';
    return (character === '\r' ? '\r\n' : '\n') + printed(this.obey(line));
  }

  private obey(line: string): string[] {
    if (line === '') return [];
    if (line.startsWith('%')) return ['Skipped'];
    const [command, ...words] = line.split(/\s+/);
    if (command === 'version') return [`Platform                : ${this.profile.board.platform}`, 'Done'];
    if (command === 'sensorStart') return this.start();
    if (command === 'sensorStop') {
      const stopped = !this.running;
      this.running = undefined;
      return stopped ? ['Ignored: Sensor is already stopped', 'Done'] : ['Done'];
    }
    const counts = ARGUMENTS.get(command);
    // The .cfg was written for the board's firmware, so that has whatever else the file uses.
    if (!counts && command !== 'flushCfg' && !this.profile.cfg.last(command))
      return [`'${command}' is not recognized as a CLI command`];
    if (this.running) return ['Ignored: This command is not allowed after sensor has started', 'Done'];
    if (counts && !counts.includes(words.length)) return failure('Invalid usage of the CLI command');
    if (command === 'flushCfg') this.lines = [];
    else if (this.lines.length < MAX_LINES) this.lines.push(line);
    else return failure('Too many lines since flushCfg');
    return ['Done'];
  }

  private start(): string[] {
    if (this.running) return ['Ignored: Sensor is already started', 'Done'];
    const { board, cfg, radar, lvds } = this.profile;
    try {
      const asked = profileOf(new Cfg(this.lines.join('\n'), 'the lines received'), board.name);
      if (!isDeepStrictEqual([asked.radar, asked.lvds], [radar, lvds]))
        return failure(`This emulator runs only the chirps of ${cfg.name}`);
      this.running = asked;
    } catch (error) {
      return failure(messageOf(error));
    }
    const first = !this.calibrated;
    this.calibrated = true;
    return first ? ['Debug: Init Calibration Status = 0x1ffe', 'Done'] : ['Done'];
  }
}
