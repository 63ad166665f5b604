import { printable } from '../../formats/text.js';
import { monotonic } from '../frame-clock.js';
import type { SerialLink } from '../serial-link.js';

/** The SDK demo's is mmwDemo:/>, and firmware built from it changes only the name. */
const PROMPT = /\w{0,32}:\/> ?$/;
const MAX_REPLY = 16384;
/** s. A first start calibrates the chip before it answers. */
const REPLY_TIMEOUT = 2;
const START_TIMEOUT = 10;
/** s of quiet that end a boot banner or a half-finished reply. */
const SETTLE_TIME = 0.05;

export interface Reply {
  outcome: 'done' | 'ignored' | 'unknown' | 'failed';
  /** What the demo printed, on one line. */
  text: string;
}

function outcomeOf(text: string): Reply['outcome'] {
  if (text.includes('is not recognized as a CLI command')) return 'unknown';
  // The demo prints Done after this too, although it applied nothing.
  if (text.includes('Ignored: This command is not allowed')) return 'ignored';
  return /(^|; )Done(;|$)/.test(text) ? 'done' : 'failed';
}

/** The command line of TI's mmWave demo: one line at a time, each answered before the next. */
export class DemoCli {
  constructor(private readonly link: SerialLink) {}

  /** Ends any half-sent line, and discards what the demo had to say. */
  async wake(signal?: AbortSignal): Promise<void> {
    await this.exchange('', REPLY_TIMEOUT, signal);
    await this.link.drain(SETTLE_TIME, REPLY_TIMEOUT, signal);
  }

  async send(line: string, signal?: AbortSignal): Promise<Reply> {
    const answer = await this.exchange(line, line === 'sensorStart' ? START_TIMEOUT : REPLY_TIMEOUT, signal);
    const lines = answer.replace(PROMPT, '').split(/[\r\n]+/);
    // The echo is the only proof that the chip read the numbers that were sent.
    const echo = lines.findIndex((text) => text.trimEnd().endsWith(line));
    if (echo < 0) {
      throw new Error(`${this.link.path} did not echo "${line}" as it was sent. Check the cable.`);
    }
    const text = printable(
      lines
        .slice(echo + 1)
        .filter(Boolean)
        .join('; '),
    );
    return { outcome: outcomeOf(text), text: text.slice(0, 300) };
  }

  /** Listens for `seconds`. A prompt that nobody asked for follows a reset. */
  async hasReset(seconds: number, signal: AbortSignal): Promise<boolean> {
    let heard = '';
    const deadline = monotonic() + REPLY_TIMEOUT;
    while (!heard.includes(':/>') && monotonic() < deadline) {
      const chunk = await this.link.read(heard ? SETTLE_TIME : seconds, signal);
      if (!chunk) break;
      heard = heard.slice(-2) + chunk.toString('latin1');
    }
    return heard.includes(':/>');
  }

  private async exchange(line: string, seconds: number, signal?: AbortSignal): Promise<string> {
    // CR LF would count as two lines.
    await this.link.write(Buffer.from(`${line}\n`));
    const deadline = monotonic() + seconds;
    let answer = '';
    // A late prompt from an earlier line, with nothing before it, is not this line's answer.
    while (!PROMPT.test(answer.slice(-40)) || (line !== '' && !/\w[^]*\n/.test(answer.slice(0, 600)))) {
      signal?.throwIfAborted();
      if (monotonic() > deadline || answer.length > MAX_REPLY) {
        throw new Error(
          `No prompt from ${this.link.path}${line && ` after "${line.split(' ')[0]}"`}. Check that it is the ` +
            "board's command port (the first of its two), and that the board runs the mmWave demo.",
        );
      }
      answer += (await this.link.read(deadline - monotonic(), signal))?.toString('latin1') ?? '';
    }
    return answer;
  }
}
