import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { codeOf, messageOf } from '../../model/errors.js';

interface UdpOptions {
  address: string;
  port: number;
  /** The fix for an address that this machine lacks. */
  advice: string;
}

/** Runs `use` on a bound UDP socket, and closes it whatever happens. */
export async function withUdp<T>(
  { address, port, advice }: UdpOptions,
  use: (socket: Socket) => Promise<T>,
): Promise<T> {
  const causes: Record<string, string> = {
    EADDRNOTAVAIL: `this machine has no such address. ${advice}`,
    EADDRINUSE: 'another program has that port. Stop it (`ss -ulpn` names it)',
  };
  const socket = createSocket('udp4');
  try {
    await once(socket.bind(port, address), 'listening').catch((error: unknown) => {
      throw new Error(
        `Cannot listen on UDP ${address}:${port}: ${causes[codeOf(error) ?? ''] ?? messageOf(error)}.`,
      );
    });
    // A datagram that fails is a lost one, which both ends expect.
    return await use(socket.on('error', () => {}));
  } finally {
    await new Promise<void>((resolve) => socket.close(resolve));
  }
}
