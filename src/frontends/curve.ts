import type { Context } from 'zeromq';
import type { CurveSettings } from '../model/curve.js';

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';

/** ZeroMQ RFC 32: each four bytes, big-endian, as five base-85 digits. */
function toZ85(bytes: Buffer): string {
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const word = bytes.readUInt32BE(at);
    for (let power = 4; power >= 0; power--) text += Z85[Math.floor(word / 85 ** power) % 85];
  }
  return text;
}

export interface SocketSecurity {
  /** To spread into a socket's constructor. Empty without CURVE. */
  options: {
    context?: Context;
    curveServer?: boolean;
    curvePublicKey?: string;
    curveSecretKey?: string;
    curveServerKey?: string;
    zapDomain?: string;
    zapEnforceDomain?: boolean;
  };
  /** Call it after the sockets are closed. */
  close(): void;
}

/** `onRefusal` is told of each peer whose key is not on the list. */
export async function socketSecurity(
  curve: CurveSettings | undefined,
  onRefusal: (message: string) => void = () => {},
): Promise<SocketSecurity> {
  if (!curve) return { options: {}, close: () => {} };
  const keys = { curvePublicKey: curve.publicKey, curveSecretKey: curve.secretKey };
  if (curve.serverKey) return { options: { ...keys, curveServerKey: curve.serverKey }, close: () => {} };

  // libzmq lets in any key unless a ZAP handler (RFC 27) answers, and a context has room for one handler.
  const zeromq = await import('zeromq');
  const context = new zeromq.Context({ blocky: false });
  const handler = new zeromq.Reply({ context, linger: 0 });
  await handler.bind('inproc://zeromq.zap.01');
  const allowed = new Set(curve.allowedKeys);
  const answer = async (): Promise<void> => {
    for await (const [version, request, , address, , mechanism, credential] of handler) {
      const key = String(mechanism) === 'CURVE' ? toZ85(credential) : '';
      const known = allowed.has(key);
      await handler.send([version, request, known ? '200' : '400', known ? 'OK' : 'Unknown key', '', '']);
      if (!known)
        onRefusal(`Refused a peer at ${String(address)}: its key ${key} is not in curve.allowedKeys.`);
    }
  };
  // It fails only when closed in mid-answer.
  answer().catch(() => {});
  return {
    options: {
      context,
      curveServer: true,
      curveSecretKey: curve.secretKey,
      zapDomain: 'chirpd',
      zapEnforceDomain: true,
    },
    close: () => handler.close(),
  };
}
