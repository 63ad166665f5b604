// The names of a recording's files, and the room that they may take.
import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname } from 'node:path';

/** A recording's files that are closed: SigMF's two, or one. */
interface Finished {
  paths: string[];
  bytes: number;
}

/** walk, walk_0001, walk_0002 and so on, carrying on from what is on disk. */
export class Series {
  /** The numbered files of earlier runs. */
  readonly earlier: (Finished & { modified: number })[] = [];
  private next: number;

  /** Unless `numbered`, the first file has the bare name if that is free. */
  constructor(
    readonly stem: string,
    private readonly extensions: string[],
    numbered: boolean,
  ) {
    mkdirSync(dirname(stem), { recursive: true });
    const prefix = `${basename(stem)}_`;
    const numbers = readdirSync(dirname(stem)).flatMap((name) => {
      const [, digits, extension] = /^(\d{4}|[1-9]\d{4,11})(\D.*|)$/.exec(name.slice(prefix.length)) ?? [];
      return name.startsWith(prefix) && extensions.includes(extension) && Number(digits) > 0
        ? [Number(digits)]
        : [];
    });
    const statsOf = (number: number) =>
      this.pathsOf(this.stemOf(number)).flatMap((path) => statSync(path, { throwIfNoEntry: false }) ?? []);
    const sorted = [...new Set(numbers)].sort((a, b) => a - b);
    for (const number of sorted) {
      const stats = statsOf(number);
      this.earlier.push({
        paths: this.pathsOf(this.stemOf(number)),
        bytes: stats.reduce((total, { size }) => total + size, 0),
        modified: Math.max(...stats.map(({ mtimeMs }) => mtimeMs)),
      });
    }
    this.next = sorted.length > 0 || numbered || statsOf(0).length > 0 ? (sorted.at(-1) ?? 0) + 1 : 0;
  }

  /** The next name, without its extension. */
  take(): string {
    return this.stemOf(this.next++);
  }

  pathsOf(stem: string): string[] {
    return this.extensions.map((extension) => stem + extension);
  }

  private stemOf(number: number): string {
    return number === 0 ? this.stem : `${this.stem}_${String(number).padStart(4, '0')}`;
  }
}

/** Keeps the files of all recorders within a number of bytes, by deleting the oldest. */
export class Quota {
  deleted = 0;
  private readonly finished: Finished[];
  private used = 0;

  constructor(
    private readonly limit: number,
    series: Series[],
  ) {
    const earlier = limit === Infinity ? [] : series.flatMap((one) => one.earlier);
    this.finished = earlier.sort((a, b) => a.modified - b.modified);
    for (const { bytes } of earlier) this.used += bytes;
  }

  /** Counts bytes that are written or about to be; negative for those that were not after all. */
  count(bytes: number): void {
    this.used += bytes;
  }

  /** From now on these may be deleted. Their bytes are counted already. */
  finish(files: Finished): void {
    if (this.limit < Infinity) this.finished.push(files);
  }

  async makeRoom(): Promise<void> {
    for (let oldest; this.used > this.limit && (oldest = this.finished.shift());) {
      this.used -= oldest.bytes;
      // SigMF's metadata goes first, so that none is left without its data.
      for (const path of oldest.paths.toReversed()) await rm(path, { force: true });
      this.deleted++;
    }
  }
}
