import type { Frame } from '../model/frame.js';
import type { Message } from '../model/messages.js';
import type { Maps, Output } from './output.js';

/** All the outputs of a service, addressed as one. */
export class Fanout {
  private readonly outputs: Output[] = [];

  constructor(private readonly jsonOf: (message: Message) => string) {}

  add(...outputs: Output[]): void {
    this.outputs.push(...outputs);
  }

  get counts(): Record<string, number> {
    return Object.fromEntries(this.outputs.flatMap((output) => Object.entries(output.counts ?? {})));
  }

  publish(message: Message): void {
    const json = this.jsonOf(message);
    for (const output of this.outputs) output.message?.(message, json);
  }

  frame(frame: Frame): void {
    for (const output of this.outputs) output.frame?.(frame);
  }

  timing(stages: Record<string, number>, latency: number): void {
    for (const output of this.outputs) output.timing?.(stages, latency);
  }

  wantsMaps(): boolean {
    return this.outputs.some((output) => output.wantsMaps?.());
  }

  maps(maps: Maps): void {
    for (const output of this.outputs) output.maps?.(maps);
  }

  /** Closes every output, even when one fails. */
  async close(): Promise<void> {
    const results = await Promise.allSettled(this.outputs.map(async (output) => output.close?.()));
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }
}
