/** A frame that cannot be used. The detector is unharmed, and takes the next one. */
export class DamagedFrameError extends Error {
  override name = 'DamagedFrameError';
}
