import { parseOptions } from '../config/parse.js';
import { subscriptionSchema } from '../config/schema/outputs.js';
import { socketSecurity } from '../frontends/curve.js';
import { ConfigError, messageOf } from '../model/errors.js';
import type { Message } from '../model/messages.js';

/** Messages held for a slow reader. Past it, the publisher drops for this subscriber alone. */
const HIGH_WATER_MARK = 1000;
const MAX_MESSAGE_BYTES = 64 * 2 ** 20;

export interface SubscribeOptions<Type extends Message['type']> {
  /** Only these types. By default, all. */
  types?: readonly Type[];
  /** Only this sensor's messages. */
  sensor?: string;
  /** For a publisher with CURVE: this end's key file, and the publisher's public key. */
  curve?: { keyFile: string; serverKey: string };
  /** Ends the iteration. */
  signal?: AbortSignal;
}

export interface Subscription<Kind extends Message = Message> extends AsyncIterableIterator<Kind> {
  /** Messages passed over because they were not chirpd's. */
  readonly skipped: number;
  /** Ends the iteration, even while it waits. Leaving a `for await` loop does the same. */
  close(): void;
}

function decode(parts: Buffer[]): Message | undefined {
  try {
    const message = JSON.parse(String(parts[1])) as Message;
    return String(parts[0]) === `${message.type}/${message.sensor}` ? message : undefined;
  } catch {
    return undefined;
  }
}

/** The messages of a running service. It waits for the service to appear, and outlasts its restarts. */
export function subscribe<Type extends Message['type'] = Message['type']>(
  endpoint?: string,
  { signal, ...options }: SubscribeOptions<Type> = {},
): Subscription<Extract<Message, { type: Type }>> {
  const settings = parseOptions(subscriptionSchema, {
    endpoint,
    ...options,
  });
  const closer = new AbortController();
  const closed = signal ? AbortSignal.any([signal, closer.signal]) : closer.signal;

  async function* messages(): AsyncGenerator<Extract<Message, { type: Type }>> {
    const { Subscriber } = await import('zeromq');
    const security = await socketSecurity(settings.curve);
    const socket = new Subscriber({
      ...security.options,
      linger: 0,
      receiveHighWaterMark: HIGH_WATER_MARK,
      maxMessageSize: MAX_MESSAGE_BYTES,
      // A board that loses power closes no connection; the heartbeat finds that out.
      heartbeatInterval: 5000,
      heartbeatTimeout: 30_000,
      ipv6: settings.endpoint.includes('['),
    });
    const close = (): void => socket.close();
    closed.addEventListener('abort', close);
    try {
      if (closed.aborted) return;
      try {
        socket.connect(settings.endpoint);
      } catch (error) {
        throw new ConfigError(
          `Cannot connect to ${settings.endpoint}: ${messageOf(error)}. Name the service's host and port.`,
        );
      }
      socket.subscribe(...(settings.types?.map((type) => `${type}/`) ?? ['']));
      for await (const parts of socket) {
        const message = decode(parts);
        if (!message) subscription.skipped++;
        else if (settings.sensor === undefined || message.sensor === settings.sensor)
          yield message as Extract<Message, { type: Type }>;
      }
    } finally {
      closed.removeEventListener('abort', close);
      close();
      security.close();
    }
  }

  const generator = messages();
  const subscription = {
    skipped: 0,
    close: () => closer.abort(),
    next: () => generator.next(),
    return: () => (closer.abort(), generator.return(undefined)),
    [Symbol.asyncIterator]: () => subscription,
  };
  return subscription;
}
