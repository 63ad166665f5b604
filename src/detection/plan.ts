import { thresholdFactor } from '../kernels/cfar-threshold.js';
import { type ChainPlan, rangeCellsOf } from '../kernels/chain-plan.js';
import type { RadarConfig } from '../model/config.js';
import { radarFigures, rampOf, type RadarProfile } from '../model/radar.js';
import { datatypeOf, frameShape, frameStrides } from '../model/samples.js';
import { hannWindow } from '../math/hann.js';

/** Cells searched past `maxRange`, so that the sidelobes of a strong return there are known for what they are. */
const MARGIN = 16;
/** Room for peaks that turn out to be leakage or sidelobes. */
const SPARE_PEAKS = 64;

/** The transmitted baseband chirp, as it comes back from range 0. */
function referenceOf(radar: RadarProfile, chirp: number): Float32Array {
  const { startFrequency, slope } = rampOf(radar, chirp);
  const start = radar.basebandStart + startFrequency - radar.startFrequency;
  const reference = new Float32Array(2 * radar.samplesPerChirp);
  for (let n = 0; n < radar.samplesPerChirp; n++) {
    const time = n / radar.sampleRate - radar.loopDelay;
    const phase = 2 * Math.PI * time * (start + (slope * time) / 2);
    reference[2 * n] = Math.cos(phase);
    reference[2 * n + 1] = Math.sin(phase);
  }
  return reference;
}

/** The cube-sized work for a sawtooth (ramp 0), or for ramp 0 or 1 of a triangle. */
export function planChain({ radar, samples, detection, calibration }: RadarConfig, ramp: number): ChainPlan {
  const { complex, scalar, bigEndian } = datatypeOf(samples.format);
  const { rangeResolution, bandwidth, centreFrequency } = radarFigures(radar, complex);
  const ramps = radar.sweep === 'triangle' ? 2 : 1;
  const loops = radar.chirpsPerTx / ramps;
  const firstSlot = ramp * radar.tx.length;
  const rangeCells = rangeCellsOf({ samples: radar.samplesPerChirp, complex });
  // Speed moves a triangle's beats far from their range.
  const furthest = ramps === 1 ? (detection.maxRange ?? Infinity) + (calibration?.rangeBias ?? 0) : Infinity;
  // A triangle's false alarm needs a peak in each ramp, which may be at any range and a Doppler cell apart.
  const partners = rangeCells * Math.min(loops, 3);
  const rate = detection.falseAlarmRate;
  const falseAlarmRate = ramps === 1 ? rate : Math.max(rate, Math.sqrt(rate / partners));
  return {
    samples: radar.samplesPerChirp,
    receivers: radar.rx.length,
    loops,
    slots: ramps * radar.tx.length,
    firstSlot,
    slotCount: radar.tx.length,
    scalar,
    complex,
    bigEndian,
    iq: samples.iq,
    strides: frameStrides(frameShape(radar), samples.order),
    reference: radar.signal === 'echo' ? referenceOf(radar, firstSlot) : undefined,
    conjugate: rampOf(radar, firstSlot).slope < 0,
    rangeWindow: hannWindow(radar.samplesPerChirp),
    dopplerWindow: hannWindow(loops),
    removeStatic: detection.removeStatic && loops > 1,
    // An echo's DC offset cannot be predicted, and only many chirps tell it from a burst.
    repairBursts: radar.signal === 'beat' || loops >= 16,
    threads: detection.threads,
    cfar: { method: detection.cfar, falseAlarmRate },
    firstCell: 0,
    lastCell: Math.max(0, Math.min(rangeCells - 1, Math.ceil(furthest / rangeResolution) + MARGIN)),
    maxPeaks: Math.min(
      detection.maxDetections + SPARE_PEAKS,
      Math.ceil(rangeCells / 2) * Math.ceil(loops / 2),
    ),
    migration: bandwidth / centreFrequency,
  };
}

/** About the CFAR's threshold over the noise, as a power ratio. */
export function thresholdOf({ slotCount, receivers, cfar }: ChainPlan): number {
  const channels = slotCount * receivers;
  const estimator = { method: 'cell-averaging', channels, cells: 64, rank: 1, inflation: 1 } as const;
  return thresholdFactor(estimator, cfar.falseAlarmRate);
}
