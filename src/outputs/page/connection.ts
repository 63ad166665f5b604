import type { Message } from '../../model/messages.js';
import type { MapsMessage } from '../../model/viewer.js';

/** ms. A status comes each second, so longer silence means a dead link that nobody closed. */
const SILENCE = 5000;
const RETRY = 1000;

export interface Listener {
  opened(): void;
  message(message: Message | MapsMessage): void;
  closed(): void;
}

/** Keeps a connection while the page is visible, and none while it is not: a hidden tab costs the radar nothing. */
export function stayConnected(listener: Listener): void {
  const url = new URL('live', location.href);
  url.protocol = url.protocol.replace('http', 'ws');
  let socket: WebSocket | undefined;
  let timer: number | undefined;

  const after = (delay: number, action: () => void): void => {
    clearTimeout(timer);
    timer = window.setTimeout(action, delay);
  };
  const disconnect = (): void => {
    clearTimeout(timer);
    if (socket) Object.assign(socket, { onopen: null, onmessage: null, onclose: null }).close();
  };
  const retry = (): void => {
    disconnect();
    listener.closed();
    after(RETRY, connect);
  };
  function connect(): void {
    disconnect();
    if (document.hidden) return;
    socket = new WebSocket(url);
    socket.onopen = () => listener.opened();
    socket.onclose = retry;
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      after(SILENCE, retry);
      listener.message(JSON.parse(data) as Message | MapsMessage);
    };
    after(SILENCE, retry);
  }
  document.addEventListener('visibilitychange', connect);
  connect();
}
