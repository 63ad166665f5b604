import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { codeOf, messageOf } from '../../model/errors.js';

const BIND_ADVICE: Record<string, string> = {
  EADDRNOTAVAIL:
    "this machine has no such address. Give it to the card's network interface, or set source.hostAddress",
  EADDRINUSE: 'another program has that port. Stop it (`ss -ulpn` names it)',
};

/** Runs `use` on a bound UDP socket, and closes it whatever happens. */
export async function withUdp<T>(
  address: string,
  port: number,
  use: (socket: Socket) => Promise<T>,
): Promise<T> {
  const socket = createSocket('udp4');
  try {
    await once(socket.bind(port, address), 'listening').catch((error: unknown) => {
      throw new Error(
        `Cannot listen on UDP ${address}:${port}: ${BIND_ADVICE[codeOf(error) ?? ''] ?? messageOf(error)}.`,
      );
    });
    // A datagram that fails is a lost one, which both ends expect.
    return await use(socket.on('error', () => {}));
  } finally {
    await new Promise<void>((resolve) => socket.close(resolve));
  }
}
