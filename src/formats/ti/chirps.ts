import type { Board } from './boards.js';
import type { Cfg, CfgLine } from './cfg.js';

/** The chirps of a frame, in SI units and as the firmware rounds them. */
export interface Chirps {
  /** At the first ADC sample. */
  startFrequency: number;
  slope: number;
  sampleRate: number;
  samplesPerChirp: number;
  chirpsPerTx: number;
  chirpInterval: number;
  frameInterval: number;
  /** The TX mask of each chirp, until the pattern repeats. */
  firing: number[];
  /** 0 for endless. */
  frames: number;
  warnings: string[];
}

const MAX_CHIRP_INDEX = 511;
const BANDS = { 60: [57, 64], 77: [76, 81] };
/** MHz/µs in one step of the synthesiser. */
const SLOPE_STEPS = { 60: (2.7 * 900000) / 2 ** 26, 77: (3.6 * 900000) / 2 ** 26 };

/** The margin keeps 57.14 from falling to 57.13 through binary rounding. */
const truncated = (value: number, step: number): number => Math.trunc((value / step) * (1 + 1e-12)) * step;
/** µs to s, in ticks of 10 ns. */
const seconds = (microseconds: number): number => Math.round(truncated(microseconds, 0.01) * 100) / 1e8;

/** The indices of the bits that are set. */
export const bitsOf = (mask: number): number[] => [0, 1, 2, 3].filter((bit) => mask & (1 << bit));

interface Chirp {
  line: CfgLine;
  profileLine: CfgLine;
  profile: number[];
  offsets: number[];
  mask: number;
}

function chirpsOfLoop(cfg: Cfg, frameLine: CfgLine, first: number, last: number): Chirp[] {
  const profiles = new Map(cfg.all('profileCfg').map((line) => [cfg.numbers(line, 14)[0], line]));
  const defined = cfg.all('chirpCfg').map((line) => ({ line, values: cfg.numbers(line, 8) }));
  return Array.from({ length: last - first + 1 }, (_, i) => {
    const index = first + i;
    const found = defined.findLast(({ values: [from, to] }) => from <= index && index <= to);
    if (!found) throw cfg.refusal(frameLine, `it fires chirp ${index}, which no chirpCfg line defines`);
    const { line, values } = found;
    const profileLine = profiles.get(values[2]);
    if (!profileLine)
      throw cfg.refusal(line, `it uses profile ${values[2]}, which no profileCfg line defines`);
    const mask = cfg.whole(line, 'a TX mask', values[7], 1, 15);
    return {
      line,
      profileLine,
      profile: cfg.numbers(profileLine, 14).slice(1),
      offsets: values.slice(3, 7),
      mask,
    };
  });
}

/** Refuses what is not one chirp shape sent by one transmitter after another. */
function checkTimeDivision(cfg: Cfg, board: Board, chirps: Chirp[], enabled: number): void {
  const [first] = chirps;
  for (const { line, profileLine, profile, offsets, mask } of chirps) {
    if (String(profile) !== String(first.profile)) {
      const other = `the one on line ${first.profileLine.number}`;
      throw cfg.refusal(
        profileLine,
        `differing profiles in a frame are not supported. Make it the same as ${other}`,
      );
    }
    if (String(offsets) !== String(first.offsets)) {
      throw cfg.refusal(
        line,
        'chirps with differing offsets make differing profiles, which are not supported',
      );
    }
    if (mask >= 1 << board.tx.length) {
      throw cfg.refusal(
        line,
        `TX mask ${mask} fires a transmitter that ${board.name} lacks: it has ${board.tx.length}. Check the board`,
      );
    }
    if (mask & ~enabled)
      throw cfg.refusal(line, `TX mask ${mask} fires a transmitter that channelCfg leaves off`);
    if (mask === first.mask) continue;
    if (bitsOf(mask).length > 1 || bitsOf(first.mask).length > 1) {
      throw cfg.refusal(
        line,
        'transmitters that fire together in changing groups are not supported. Fire one a chirp',
      );
    }
    if (profile[5] !== 0) {
      throw cfg.refusal(
        profileLine,
        'phase coding by the TX phase shifters is not supported. Set the 7th number to 0',
      );
    }
  }
}

export function readChirps(cfg: Cfg, board: Board, enabledTx: number): Chirps {
  cfg.needed('profileCfg');
  const frameLine = cfg.needed('frameCfg');
  const [first, last, loops, frames, period] = cfg.numbers(frameLine, 7);
  cfg.whole(frameLine, 'a first chirp', first, 0, MAX_CHIRP_INDEX);
  cfg.whole(frameLine, 'a last chirp', last, first, MAX_CHIRP_INDEX);
  cfg.whole(frameLine, 'a count of loops', loops, 1, 255);
  cfg.whole(frameLine, 'a count of frames', frames, 0, 65535);
  const chirps = chirpsOfLoop(cfg, frameLine, first, last);

  const [{ profileLine, profile, offsets }] = chirps;
  const [start, idle, adcStart, rampEnd, , , writtenSlope, , samples, rate] = profile;
  const [lowest, highest] = BANDS[board.band];
  if (start < lowest || start > highest) {
    throw cfg.refusal(
      profileLine,
      `it starts at ${start} GHz, but ${board.name} covers ${lowest} to ${highest} GHz. ` +
        'The file is for another chip family, or the board is wrong',
    );
  }
  checkTimeDivision(cfg, board, chirps, enabledTx);
  const step = SLOPE_STEPS[board.band];
  const slope = (truncated(writtenSlope, step) + truncated(offsets[1] / 1000, step)) * 1e12;
  const firstSample = seconds(adcStart) + seconds(offsets[3]);
  const chirpInterval = seconds(idle + offsets[2]) + seconds(rampEnd);
  const frameInterval = truncated(period * 1e6, 5) / 1e9;
  cfg.whole(profileLine, 'a count of samples', samples, 8, 65536);
  cfg.whole(profileLine, 'a rate in ksps', Math.trunc(rate), 1, 100_000);
  if (slope === 0 || idle < 0 || adcStart < 0 || rampEnd <= 0) {
    throw cfg.refusal(profileLine, 'expected a slope other than 0, and no negative time');
  }
  const burst = chirps.length * loops * chirpInterval;
  if (burst > frameInterval * (1 + 1e-9)) {
    const needed = Number((burst * 1e3).toPrecision(5));
    throw cfg.refusal(frameLine, `its chirps take ${needed} ms, more than the period of ${period} ms`);
  }
  const sampleRate = Math.trunc(rate) * 1e3;
  const sampledUntil = (firstSample + samples / sampleRate) * 1e6;
  const overrun = `sampling goes on until ${sampledUntil.toFixed(2)} µs, but the ramp ends at ${rampEnd} µs`;

  const masks = chirps.map(({ mask }) => mask);
  const repeatsAfter = (length: number): boolean =>
    masks.length % length === 0 && masks.every((mask, i) => mask === masks[i % length]);
  const firing = masks.slice(0, masks.findIndex((_, i) => repeatsAfter(i + 1)) + 1);
  return {
    startFrequency: start * 1e9 + offsets[0] + slope * firstSample,
    slope,
    sampleRate,
    samplesPerChirp: samples,
    chirpsPerTx: (loops * masks.length) / firing.length,
    chirpInterval,
    frameInterval,
    firing,
    frames,
    warnings: sampledUntil > rampEnd + 0.01 ? [cfg.describe(profileLine, overrun)] : [],
  };
}
