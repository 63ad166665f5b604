import type { CurveSettings } from './curve.js';

export interface PublishSettings {
  endpoint: string;
  /** Also publishes the range-angle map, at most once in `rangeAngleInterval` seconds. */
  rangeAngle: boolean;
  rangeAngleInterval: number;
  curve?: CurveSettings;
}

export interface HttpSettings {
  enabled: boolean;
  host: string;
  port: number;
  /** Needed off loopback. */
  token?: string;
  /** Host names to answer to, besides localhost and plain addresses. */
  allowedHosts: string[];
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}
