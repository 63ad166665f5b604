import { Publisher } from 'zeromq';
import { codeOf, messageOf } from '../model/errors.js';
import type { Output } from './output.js';

/** Messages held for each subscriber. Past it, ZeroMQ drops for that subscriber alone. */
const HIGH_WATER_MARK = 1000;
/** ms for the last messages to leave at shutdown. */
const LINGER = 500;
/** Subscribers send only handshakes and topics. */
const MAX_INCOMING_BYTES = 4096;

function bindFailure(endpoint: string, error: unknown): Error {
  const advice =
    codeOf(error) === 'EADDRINUSE'
      ? 'the port is in use. Stop the other program (another chirpd?), or choose a port with --set publish.endpoint=tcp://127.0.0.1:5557'
      : `${messageOf(error)}. publish.endpoint must name an address of this machine, such as tcp://127.0.0.1:5556`;
  return new Error(`Cannot publish on ${endpoint}: ${advice}.`);
}

/** `security` holds the socket's CURVE options, if any. */
export async function openPublisher(
  endpoint: string,
  security: object,
): Promise<Output & { endpoint: string }> {
  // With no send timeout a send completes at once, so two are never pending.
  const socket = new Publisher({
    ...security,
    sendTimeout: 0,
    sendHighWaterMark: HIGH_WATER_MARK,
    linger: LINGER,
    maxMessageSize: MAX_INCOMING_BYTES,
    ipv6: endpoint.includes('['),
  });
  try {
    await socket.bind(endpoint.replace('//localhost:', '//127.0.0.1:'));
  } catch (error) {
    socket.close();
    throw bindFailure(endpoint, error);
  }
  const counts = { published: 0, publishFailed: 0 };
  return {
    endpoint: socket.lastEndpoint ?? endpoint,
    counts,
    message({ type, sensor }, json) {
      socket.send([`${type}/${sensor}`, json]).then(
        () => counts.published++,
        () => counts.publishFailed++,
      );
    },
    close: () => socket.close(),
  };
}
