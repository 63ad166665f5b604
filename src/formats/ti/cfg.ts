import { ConfigError } from '../../model/errors.js';

export interface CfgLine {
  /** From 1. */
  number: number;
  command: string;
  words: string[];
}

/** Bytes in a line of the demo's command port. */
export const MAX_LINE = 255;

/** As it is sent to the chip: no comment, single spaces. */
export const textOf = ({ command, words }: CfgLine): string => [command, ...words].join(' ');

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** The command lines of a TI mmWave .cfg file. */
export class Cfg {
  /** Those since the last flushCfg, which discards what came before it. */
  readonly lines: CfgLine[];
  /** The chip that the Visualizer's header names. */
  readonly platform?: string;

  /** `name` starts each error. */
  constructor(
    text: string,
    readonly name: string,
  ) {
    const lines = text.split('\n').flatMap((line, i) => {
      const [command, ...words] = line
        .split(/%|#|\/\//, 1)[0]
        .trim()
        .split(/\s+/);
      return command ? [{ number: i + 1, command, words }] : [];
    });
    this.lines = lines.slice(lines.findLastIndex(({ command }) => command === 'flushCfg') + 1);
    this.platform = /^%[ \t]*Platform:[ \t]*(\w+)/m.exec(text)?.[1];
  }

  all(command: string): CfgLine[] {
    return this.lines.filter((line) => line.command === command);
  }

  /** As on the chip, a later line replaces an earlier one. */
  last(command: string): CfgLine | undefined {
    return this.all(command).at(-1);
  }

  needed(command: string): CfgLine {
    const line = this.last(command);
    if (line) return line;
    throw new ConfigError(
      `${this.name}: there is no ${command} line. Expected a whole TI mmWave .cfg, as the Demo Visualizer saves it.`,
    );
  }

  /** A line's arguments, which must be as many as one of `counts`. */
  numbers(line: CfgLine, ...counts: number[]): number[] {
    const wrong = line.words.find((word) => !DECIMAL.test(word) || !Number.isFinite(Number(word)));
    if (wrong !== undefined) {
      const advice = /^-?\d+,\d+$/.test(wrong) ? 'Use a decimal point' : 'Separate plain numbers by spaces';
      throw this.refusal(line, `"${wrong.slice(0, 40)}" is not a number. ${advice}`);
    }
    if (!counts.includes(line.words.length)) {
      throw this.refusal(line, `expected ${counts.join(' or ')} numbers, got ${line.words.length}`);
    }
    return line.words.map(Number);
  }

  /** Checks one argument that must be a whole number. */
  whole(line: CfgLine, what: string, value: number, least: number, most: number): number {
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw this.refusal(line, `expected ${what} from ${least} to ${most}, got ${value}`);
  }

  describe({ number, command }: CfgLine, message: string): string {
    return `${this.name}:${number}: ${command.slice(0, 40)}: ${message}.`;
  }

  refusal(line: CfgLine, message: string): ConfigError {
    return new ConfigError(this.describe(line, message));
  }
}
