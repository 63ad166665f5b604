import { scalarReader } from '../../formats/repack.js';
import { datatypeOf } from '../../model/samples.js';

/** Numbers looked at in a frame. */
const SAMPLE_SIZE = 1024;
/** A prime, so that the numbers taken keep to no channel or part. */
const STEP = 104_729;
/** The share of numbers at a limit that counts as clipping. */
const CLIPPED = 0.005;
/** How many times smaller the spread must be in another format for that one to be the true one. */
const TIGHTER = 2;

export interface Finding {
  kind: 'constant' | 'clipping' | 'format' | 'offset';
  message: string;
}

function sampleOf(data: Uint8Array, format: string): Float64Array {
  const { complex, bytes } = datatypeOf(format);
  const count = (data.length / bytes) * (complex ? 2 : 1);
  const read = scalarReader(data, format);
  const values = new Float64Array(Math.min(SAMPLE_SIZE, count));
  for (let i = 0; i < values.length; i++) values[i] = read((i * STEP) % count);
  return values;
}

function statistics(values: Float64Array): { least: number; most: number; spread: number } {
  let [least, most, sum, squares] = [Infinity, -Infinity, 0, 0];
  for (let i = 0; i < values.length; i++) {
    least = Math.min(least, values[i]);
    most = Math.max(most, values[i]);
    sum += values[i];
    squares += values[i] ** 2;
  }
  return { least, most, spread: Math.sqrt(squares / values.length - (sum / values.length) ** 2) };
}

/** The end of a converter of 8 bits or more, which may be shifted left in its word. */
function isLimit(value: number): boolean {
  const size = Math.abs(value);
  const power = 2 ** Math.ceil(Math.log2(size));
  return size >= 127 && (power - size <= 1 || (power >= 2 ** 15 && [4, 16].includes(power - size)));
}

/** Read as floats, integers around 0 give NaN and exponents of every size, and those around an offset one sign. */
function holdsFloats(data: Uint8Array): boolean {
  if (data.length % 4 !== 0) return false;
  const values = sampleOf(data, 'rf32_le');
  const usual = (value: number): boolean => value === 0 || Math.abs(Math.log10(Math.abs(value))) < 12;
  return values.every(usual) && values.some((value) => value < 0) && values.some((value) => value > 0);
}

/** What the numbers of a frame say against their format or the receiver's gain. */
export function checkLevels(data: Uint8Array, format: string): Finding | undefined {
  const { scalar } = datatypeOf(format);
  const values = sampleOf(data, format);
  const { least, most, spread } = statistics(values);
  if (least === most) {
    const message = `The samples of a frame are all ${least}. Is the radar transmitting, and the capture set up for it?`;
    return { kind: 'constant', message };
  }

  if (scalar[0] !== 'f' && holdsFloats(data)) {
    const message = `The samples look like floats, but are read as integers. Try --set samples.format=${format[0]}f32_le.`;
    return { kind: 'format', message };
  }

  const [signed, unsigned] = [scalar[0] === 'i', scalar[0] === 'u'];
  const limits = [least, most].filter(
    (value) => isLimit(value) || (unsigned && value === 0) || (scalar[0] === 'f' && Math.abs(value) === 1),
  );
  let clipped = 0;
  for (let i = 0; i < values.length; i++) if (values[i] === limits[0] || values[i] === limits[1]) clipped++;

  // Read wrongly, numbers near the middle of their range land at both of its ends, or all over it.
  const others = [
    signed && [format.replace('i', 'u'), 'unsigned, but are read as signed'],
    unsigned && [format.replace('u', 'i'), 'signed, but are read as unsigned'],
    /16_le/.test(format) && [format.replace('le', 'be'), 'big-endian, but are read as little-endian'],
    /16_be/.test(format) && [format.replace('be', 'le'), 'little-endian, but are read as big-endian'],
  ].filter((other) => other !== false);
  // Hard clipping also fills both ends, but with the very last values alone.
  const nearLimits = values.filter((value) => limits.some((limit) => Math.abs(value - limit) === 1)).length;
  const piledUp = clipped > 2 + 3 * nearLimits && clipped >= CLIPPED * values.length;
  for (const [other, problem] of piledUp ? [] : others) {
    if (TIGHTER * statistics(sampleOf(data, other)).spread < spread)
      return { kind: 'format', message: `The samples look ${problem}. Try --set samples.format=${other}.` };
  }
  if (piledUp) {
    const message =
      `${Math.ceil((100 * clipped) / values.length)}% of the samples are clipped, at ${limits.join(' or ')}. ` +
      "Clipping makes false targets: lower the receiver's gain or the transmit power.";
    return { kind: 'clipping', message };
  }
  if (signed && least >= 0) {
    const message =
      `No sample is negative (${least} to ${most}), so they look unsigned, but are read as signed. ` +
      `Try --set samples.format=${format.replace('i', 'u')}.`;
    return { kind: 'offset', message };
  }
  return undefined;
}
