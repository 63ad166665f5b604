/** ZeroMQ CURVE keys, each 40 characters of Z85. A server has `allowedKeys`; a client has `serverKey`. */
export interface CurveSettings {
  publicKey: string;
  secretKey: string;
  allowedKeys?: string[];
  serverKey?: string;
}
