import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';

/** ZMTP 3.0 with no security, and the READY command of a PUSH socket. */
const GREETING = Buffer.concat([
  Buffer.from('\xff\0\0\0\0\0\0\0\0\x7f\x03\0NULL'.padEnd(64, '\0'), 'latin1'),
  Buffer.from('\x04\x1a\x05READY\x0bSocket-Type\0\0\0\x04PUSH', 'latin1'),
]);
const LONG_FRAME = 2;

/** A PUSH socket for one peer that can hold back a message's last byte, which the library's cannot. */
export class Pusher {
  private readonly server = createServer({ noDelay: true });
  private peer?: Socket;

  /** Gives the endpoint. */
  async bind(): Promise<string> {
    this.server.on('connection', (peer) => {
      this.peer = peer.on('error', () => {}).resume();
      peer.write(GREETING);
    });
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return `tcp://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  /** All but the last byte. */
  begin(message: Uint8Array): void {
    const header = Buffer.alloc(9, LONG_FRAME);
    header.writeBigUInt64BE(BigInt(message.length), 1);
    this.peer?.write(header);
    this.peer?.write(message.subarray(0, -1));
  }

  end(message: Uint8Array): void {
    this.peer?.write(message.subarray(-1));
  }

  close(): void {
    this.peer?.destroy();
    this.server.close();
  }
}
