import { rm } from 'node:fs/promises';
import { codeOf, messageOf } from '../../model/errors.js';
import type { Log } from '../../model/log.js';
import type { RecordFile } from './append-file.js';
import type { Quota, Series } from './series.js';

/** Bytes that may wait for the disk. Two items always may. */
const MAX_BACKLOG = 32 * 2 ** 20;
/** ms after a failure before a new file is tried. */
const RETRY_PAUSE = 5000;

export interface Entry<Item> {
  item: Item;
  /** The most that it takes on disk. */
  bytes: number;
  /** s. Set where a frame begins, which is where a new file may. */
  time?: number;
  release?: () => void;
}

export interface RecorderOptions<Item> {
  /** The setting, for messages. */
  key: string;
  series: Series;
  quota: Quota;
  fileBytes: number;
  fileSeconds: number;
  create(stem: string): Promise<RecordFile<Item>>;
  log: Log;
}

interface OpenFile<Item> {
  file: RecordFile<Item>;
  paths: string[];
  items: number;
  startTime?: number;
}

/** A bounded queue in front of a series of files. Nothing that it is given waits for the disk. */
export class Recorder<Item> {
  recorded = 0;
  dropped = 0;
  private readonly queue: Entry<Item>[] = [];
  private backlog = 0;
  private working?: Promise<void>;
  private current?: OpenFile<Item>;
  private failure?: { error: Error; at: number };

  constructor(private readonly options: RecorderOptions<Item>) {}

  /** Makes the first file, so that a wrong path shows at the start. */
  async start(): Promise<void> {
    const { paths } = await this.open();
    this.options.log.info(`Recording to ${paths[paths.length - 1]}`);
  }

  /** `make` is called only if there is room. */
  add(make: () => Entry<Item>): void {
    if (this.queue.length >= 2 && this.backlog >= MAX_BACKLOG) {
      this.dropped++;
      this.options.log.warn(`${this.options.key}: the disk is too slow, so the recording will have gaps.`);
      return;
    }
    const entry = make();
    this.queue.push(entry);
    this.backlog += entry.bytes;
    this.working ??= this.work();
  }

  /** For a caller that would rather wait than lose anything: resolves with all on disk, or rejects. */
  async flush(): Promise<void> {
    await this.working;
    if (this.failure) throw this.failure.error;
  }

  async close(): Promise<void> {
    await this.working;
    await this.finish().catch((error: unknown) => this.fail(error));
  }

  private async work(): Promise<void> {
    for (let entry; (entry = this.queue.shift());) {
      if (await this.attempt(entry)) this.recorded++;
      else this.dropped++;
      this.backlog -= entry.bytes;
      entry.release?.();
    }
    this.working = undefined;
  }

  private async attempt(entry: Entry<Item>): Promise<boolean> {
    const { failure, options } = this;
    if (failure && (performance.now() - failure.at < RETRY_PAUSE || entry.time === undefined)) return false;
    try {
      await this.write(entry);
    } catch (error) {
      this.fail(error);
      await this.finish().catch(() => {});
      return false;
    }
    if (failure) options.log.info(`${options.key}: recording again, to ${this.current?.paths.at(-1)}`);
    this.failure = undefined;
    return true;
  }

  private fail(cause: unknown): void {
    const { key, series, log } = this.options;
    const full = ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(cause) ?? '');
    const problem = full
      ? `the disk is full (${codeOf(cause)}). Free some space, or set record.quotaBytes`
      : messageOf(cause);
    const error = new Error(`${key}: cannot write ${this.current?.paths[0] ?? series.stem}: ${problem}.`);
    if (!this.failure) log.error(`${error.message} What was written is kept.`);
    this.failure = { error, at: performance.now() };
  }

  private async write({ item, bytes, time }: Entry<Item>): Promise<void> {
    const { quota, fileBytes, fileSeconds } = this.options;
    if (time !== undefined && this.current?.startTime !== undefined) {
      const { file, startTime } = this.current;
      if (file.bytes + bytes > fileBytes || Math.abs(time - startTime) >= fileSeconds) await this.finish();
    }
    const current = this.current ?? (await this.open());
    const before = current.file.bytes;
    quota.count(bytes);
    try {
      await quota.makeRoom();
      await current.file.write(item);
    } finally {
      quota.count(current.file.bytes - before - bytes);
    }
    current.items++;
    current.startTime ??= time;
  }

  private async open(): Promise<OpenFile<Item>> {
    const { series, quota } = this.options;
    const stem = series.take();
    const file = await this.options.create(stem);
    quota.count(file.bytes);
    return (this.current = { file, paths: series.pathsOf(stem), items: 0 });
  }

  private async finish(): Promise<void> {
    if (!this.current) return;
    const { quota } = this.options;
    const { file, paths, items } = this.current;
    const before = file.bytes;
    this.current = undefined;
    try {
      await file.close();
    } finally {
      quota.count((items > 0 ? file.bytes : 0) - before);
      if (items > 0) quota.finish({ paths, bytes: file.bytes });
      else for (const path of paths) await rm(path, { force: true });
    }
    await quota.makeRoom();
  }
}
