import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { isLoopback, type HttpSettings } from '../../model/outputs.js';

export interface Refusal {
  code: number;
  reason: string;
}

function parseUrl(text: string): URL | undefined {
  return URL.canParse(text) ? new URL(text) : undefined;
}

/** A name that we do not know may be another site's, pointed at this address (DNS rebinding). */
function knownHost(host: string, settings: HttpSettings): boolean {
  const name = /^(\[[\da-f:.]+\]|[\w.-]+)(:\d+)?$/i.exec(host)?.[1].toLowerCase();
  if (name === undefined) return false;
  if (isLoopback(name) || settings.allowedHosts.includes(name)) return true;
  if (isLoopback(settings.host)) return false;
  const own = [settings.host, hostname(), `${hostname()}.local`].map((known) => known.toLowerCase());
  return own.includes(name) || isIP(name.replace(/^\[|\]$/g, '')) !== 0;
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Cookies ignore ports, so the name tells two services on one machine apart. */
const cookieName = (request: IncomingMessage): string => `chirpd-${request.socket.localPort}`;
const cookieValue = (token: string): string => digest(`cookie ${token}`).toString('hex');

/** Lets the page's own requests follow a visit to /?token=…. */
export function tokenCookie(request: IncomingMessage, token: string): string {
  return `${cookieName(request)}=${cookieValue(token)}; Path=/; HttpOnly; SameSite=Strict`;
}

function hasToken(request: IncomingMessage, token: string): boolean {
  const { authorization = '', cookie = '' } = request.headers;
  const same = (given: string | null | undefined, expected: string): boolean =>
    given != null && timingSafeEqual(digest(given), digest(expected));
  const query = /[?&]token=([^&]*)/.exec(request.url ?? '')?.[1];
  return (
    same(/^Bearer +(.+)$/i.exec(authorization)?.[1], token) ||
    same(query, token) ||
    same(query && new URLSearchParams(`token=${query}`).get('token'), token) ||
    same(new RegExp(`(?:^|; *)${cookieName(request)}=(\\w+)`).exec(cookie)?.[1], cookieValue(token))
  );
}

/** Why a request may not be served, if so. It never repeats what the request said. */
export function refusalOf(request: IncomingMessage, settings: HttpSettings): Refusal | undefined {
  const { host = '', origin } = request.headers;
  if (!knownHost(host, settings))
    return { code: 403, reason: 'Unknown host name. Use the address, or add the name to http.allowedHosts.' };
  if (origin !== undefined && parseUrl(origin)?.host !== parseUrl(`http://${host}`)?.host)
    return { code: 403, reason: 'Pages of other sites may not read this radar.' };
  if (settings.token !== undefined && !hasToken(request, settings.token)) {
    return {
      code: 401,
      reason: 'A token is needed. Open /?token=<http.token>, or send "Authorization: Bearer <http.token>".',
    };
  }
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return { code: 405, reason: 'The viewer is read-only. Use GET.' };
  return undefined;
}
