import { open, type FileHandle } from 'node:fs/promises';
import { codeOf, ConfigError, messageOf } from '../../model/errors.js';

export function unwritable(path: string, error: unknown): ConfigError {
  const problems: Record<string, string | undefined> = {
    EEXIST: 'it exists already. Remove it, or choose another name',
    ENOENT: 'its folder does not exist',
  };
  return new ConfigError(`Cannot write ${path}: ${problems[codeOf(error) ?? ''] ?? messageOf(error)}.`);
}

/** A recording that is being written. One call at a time. */
export interface RecordFile<Item> {
  /** On disk so far. */
  readonly bytes: number;
  /** If it fails, the file still holds all that came before. */
  write(item: Item): Promise<void>;
  close(): Promise<void>;
}

/** A file that grows by whole pieces: what a failed write leaves is taken back. */
export class AppendFile {
  bytes = 0;

  private constructor(private readonly file: FileHandle) {}

  static async create(path: string, overwrite = false): Promise<AppendFile> {
    return new AppendFile(await open(path, overwrite ? 'w' : 'wx'));
  }

  async write(piece: Uint8Array): Promise<void> {
    await this.replaceEnd(new Uint8Array(0), piece);
  }

  /** Writes `piece` over `end`, the file's last bytes, which come back if that fails. */
  async replaceEnd(end: Uint8Array, piece: Uint8Array): Promise<void> {
    const start = this.bytes - end.length;
    try {
      await this.writeAt(start, piece);
      if (piece.length < end.length) await this.file.truncate(start + piece.length);
      this.bytes = start + piece.length;
    } catch (error) {
      await this.file
        .truncate(this.bytes)
        .then(() => this.writeAt(start, end))
        .catch(() => {});
      throw error;
    }
  }

  async writeAt(position: number, piece: Uint8Array): Promise<void> {
    for (let done = 0; done < piece.length;)
      done += (await this.file.write(piece, done, piece.length - done, position + done)).bytesWritten;
  }

  /** This file as a recording of other items. `finish` writes its ending. */
  taking<Item>(
    write: (item: Item) => Promise<void>,
    finish = async (): Promise<void> => {},
  ): RecordFile<Item> {
    const size = (): number => this.bytes;
    return {
      get bytes() {
        return size();
      },
      write,
      close: () => finish().finally(() => this.close()),
    };
  }

  close(): Promise<void> {
    return this.file.close();
  }
}
