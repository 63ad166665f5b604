// An MCAP file that is whole after every message, and indexed once it is closed.
import { McapRecordBuilder, McapWriter, type McapTypes } from '@mcap/core';
import { rm } from 'node:fs/promises';
import { AppendFile } from './append-file.js';

const CHUNK_BYTES = 2 ** 18;
/** Of an uncompressed chunk, up to its records. */
const CHUNK_HEADER = 49;
const PRIVATE_OPCODE = 0x80;

/** A record that readers skip, which keeps the place of a chunk's header. */
const PLACEHOLDER = Buffer.alloc(CHUNK_HEADER);
PLACEHOLDER[0] = PRIVATE_OPCODE;
PLACEHOLDER[1] = CHUNK_HEADER - 9;

function endingWithoutIndex(): Uint8Array {
  const records = new McapRecordBuilder();
  records.writeDataEnd({ dataSectionCrc: 0 });
  records.writeFooter({ summaryStart: 0n, summaryOffsetStart: 0n, summaryCrc: 0 });
  records.writeMagic();
  return records.buffer;
}
const ENDING = endingWithoutIndex();

export interface Topic {
  name: string;
  schemaName: string;
  schema: object;
}

/**
 * The writer holds a chunk back until it is full. Meanwhile its records go to disk loose, in the very place that
 * they will have in the chunk, so that writing the chunk changes only the placeholder before them.
 */
export class McapFile {
  private readonly channels = new Map<string, number>();
  /** On disk, between the last chunk and the ending. */
  private loose: Uint8Array[] = [];
  /** From the writer, and not yet on disk. */
  private pending: Uint8Array[] = [];
  private position = 0n;
  private readonly writer = new McapWriter({
    chunkSize: CHUNK_BYTES,
    writable: {
      position: () => this.position,
      write: (bytes) => {
        this.position += BigInt(bytes.length);
        return Promise.resolve(void this.pending.push(Buffer.from(bytes)));
      },
    },
  });

  private constructor(readonly file: AppendFile) {}

  static async create(path: string): Promise<McapFile> {
    const mcap = new McapFile(await AppendFile.create(path));
    try {
      await mcap.writer.start({ profile: '', library: 'chirpd' });
      await mcap.file.write(Buffer.concat([...mcap.pending.splice(0), ENDING]));
      return mcap;
    } catch (error) {
      await mcap.file.close();
      await rm(path);
      throw error;
    }
  }

  /** `data` is JSON. After a failure, only `finish` may follow. */
  async add(topic: Topic, fields: Omit<McapTypes.Message, 'channelId'>): Promise<void> {
    const records = new McapRecordBuilder();
    const channelId = this.channels.get(topic.name) ?? (await this.register(topic, records));
    const message = { ...fields, channelId };
    records.writeMessage(message);
    const piece = Buffer.concat(this.loose.length > 0 ? [records.buffer] : [PLACEHOLDER, records.buffer]);
    await this.file.replaceEnd(ENDING, Buffer.concat([piece, ENDING]));
    this.loose.push(piece);
    await this.writer.addMessage(message);
    if (this.pending.length > 0) await this.settle(ENDING);
  }

  /** Writes the index. Without room for it, the file stays as it is. */
  async finish(): Promise<void> {
    await this.writer.end();
    await this.settle(new Uint8Array(0));
  }

  private async register({ name, schemaName, schema }: Topic, records: McapRecordBuilder): Promise<number> {
    const described = { name: schemaName, encoding: 'jsonschema', data: Buffer.from(JSON.stringify(schema)) };
    const schemaId = await this.writer.registerSchema(described);
    const channel = { topic: name, schemaId, messageEncoding: 'json', metadata: new Map<string, string>() };
    const id = await this.writer.registerChannel(channel);
    records.writeSchema({ ...described, id: schemaId });
    records.writeChannel({ ...channel, id });
    this.channels.set(name, id);
    return id;
  }

  private async settle(ending: Uint8Array): Promise<void> {
    await this.file.replaceEnd(
      Buffer.concat([...this.loose, ENDING]),
      Buffer.concat([...this.pending, ending]),
    );
    [this.loose, this.pending] = [[], []];
  }
}
