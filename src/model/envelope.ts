/** The fields that every message has. */
export interface Envelope<Type extends string> {
  type: Type;
  version: 1;
  sensor: string;
  frame: number;
  /** Unix seconds when live; seconds from the start for a recording with no clock. */
  time: number;
}

/** For each frame, add to it with Object.assign: spreading it makes V8 build a new class every time. */
export function envelope<Type extends string>(
  type: Type,
  sensor: string,
  frame: number,
  time: number,
): Envelope<Type> {
  return { type, version: 1, sensor, frame, time };
}
