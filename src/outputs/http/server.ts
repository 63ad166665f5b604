import { once } from 'node:events';
import { createServer, STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { codeOf, messageOf } from '../../model/errors.js';
import type { Log } from '../../model/log.js';
import type { HttpSettings } from '../../model/outputs.js';
import type { StatusMessage } from '../../model/status.js';
import type { Output } from '../output.js';
import { refusalOf, tokenCookie, type Refusal } from './access.js';
import { readViewerFiles, type Resource } from './files.js';
import { LiveFeed, MAX_VIEWERS } from './live.js';
import { Metrics } from './metrics.js';

const MAX_CONNECTIONS = 128;
/** ms for a request to arrive whole, and for a silent connection. */
const REQUEST_TIMEOUT = 10_000;

const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
};

export interface Observed {
  status(): StatusMessage;
  healthy(): boolean;
}

const plain = (text: string): Resource => ({ type: 'text/plain; charset=utf-8', body: `${text}\n` });
const pathOf = (request: IncomingMessage): string => (request.url ?? '').split('?', 1)[0];

function listenFailure({ host, port }: HttpSettings, error: unknown): Error {
  const advice: Record<string, string> = {
    EADDRINUSE: `the port is in use. Stop the other program (another chirpd?), choose a port with --set http.port=${port + 1}, or use --set http.enabled=false`,
    EACCES: 'permission is denied. Choose an http.port above 1023',
  };
  const reason =
    advice[codeOf(error) ?? ''] ?? `${messageOf(error)}. http.host must be an address of this machine`;
  return new Error(`Cannot serve the viewer on ${host}:${port}: ${reason}.`);
}

/** Serves the viewer, /metrics and /healthz. */
export async function openHttp(
  settings: HttpSettings,
  observed: Observed,
  log: Log,
): Promise<Output & { url: string }> {
  const metrics = new Metrics(observed.status().sensor);
  const live = new LiveFeed();
  let files: Map<string, Resource> | undefined;

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<[number, Resource]> {
    const refusal = refusalOf(request, settings);
    if (refusal) {
      if (refusal.code === 401) response.setHeader('WWW-Authenticate', 'Bearer');
      if (refusal.code === 405) response.setHeader('Allow', 'GET, HEAD');
      response.setHeader('Connection', 'close');
      return [refusal.code, plain(refusal.reason)];
    }
    const path = pathOf(request);
    if (path === '/metrics') return [200, await metrics.scrape(observed.status())];
    if (path === '/healthz') {
      const healthy = observed.healthy();
      const { source, frames } = observed.status();
      const body = `${JSON.stringify({ healthy, source, frames })}\n`;
      return [healthy ? 200 : 503, { type: 'application/json', body }];
    }
    if (path === '/' && settings.token)
      response.setHeader('Set-Cookie', tokenCookie(request, settings.token));
    files ??= await readViewerFiles();
    const file = files.get(path);
    return file ? [200, file] : [404, plain('Not found. There are /, /metrics and /healthz.')];
  }

  function upgradeRefusal(request: IncomingMessage): Refusal | undefined {
    const refusal = refusalOf(request, settings);
    if (refusal) return refusal;
    if (pathOf(request) !== '/live') return { code: 404, reason: 'Not found. The WebSocket is at /live.' };
    if (live.full) return { code: 503, reason: `The limit is ${MAX_VIEWERS} viewers. Close one.` };
    return undefined;
  }

  const server = createServer(
    { headersTimeout: REQUEST_TIMEOUT, requestTimeout: REQUEST_TIMEOUT, connectionsCheckingInterval: 2000 },
    (request, response) => {
      void answer(request, response)
        .catch((error): [number, Resource] => {
          log.error(`Cannot answer a request: ${messageOf(error)}`);
          return [500, plain('The request failed. See the log.')];
        })
        .then(([code, { type, body }]) => {
          const length = Buffer.byteLength(body);
          response.writeHead(code, { ...HEADERS, 'Content-Type': type, 'Content-Length': length }).end(body);
        });
    },
  );
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = REQUEST_TIMEOUT;
  server.on('drop', () => log.warn(`Refused an HTTP connection: the limit is ${MAX_CONNECTIONS}.`));
  server.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    socket.on('error', () => socket.destroy());
    const refusal = upgradeRefusal(request);
    if (!refusal) return live.accept(request, socket, head, observed.status());
    const { code, reason } = refusal;
    const headers = `Connection: close\r\nContent-Type: text/plain\r\nContent-Length: ${reason.length}`;
    socket.end(`HTTP/1.1 ${code} ${STATUS_CODES[code]}\r\n${headers}\r\n\r\n${reason}`, () =>
      socket.destroy(),
    );
  });
  try {
    await once(server.listen(settings.port, settings.host.replace(/^\[|\]$/g, '')), 'listening');
  } catch (error) {
    throw listenFailure(settings, error);
  }
  server.on('error', (error) => log.error(`HTTP server: ${error.message}`));

  const { address, family, port } = server.address() as AddressInfo;
  return {
    url: `http://${family === 'IPv6' ? `[${address}]` : address}:${port}/`,
    counts: live.counts,
    message(message, json) {
      metrics.message(message);
      live.message(message, json);
    },
    timing: (stages, latency) => metrics.timing(stages, latency),
    wantsMaps: () => live.wantsMaps(),
    maps: (maps) => live.maps(maps),
    async close() {
      live.close();
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}
