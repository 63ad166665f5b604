import type { Calibration } from '../../model/calibration.js';
import { DEGREE, type Vector3 } from '../../model/geometry.js';
import type { RadarProfile } from '../../model/radar.js';
import { readTextFile } from '../text.js';
import { boardNamed, boardsOf, type Board } from './boards.js';
import { Cfg } from './cfg.js';
import { bitsOf, readChirps, type Chirps } from './chirps.js';
import { unpackerOf, type LvdsFormat } from './lvds.js';

/** What a .cfg makes a board do. */
export interface TiProfile {
  cfg: Cfg;
  board: Board;
  radar: Omit<Chirps, 'firing' | 'frames' | 'warnings'> & Pick<RadarProfile, 'tx' | 'rx'>;
  lvds: LvdsFormat;
  /** Left out when there is nothing to correct. */
  calibration?: Calibration;
  /** 0 for endless. */
  frames: number;
  /** Says so, with the fix, when the chip would send no raw samples. */
  streamingOff?: string;
  warnings: string[];
}

const RECEIVERS = 4;
const STREAM_LINE = '"lvdsStreamCfg -1 0 1 0"';

function refuseUnsupported(cfg: Cfg): void {
  const family = (name: string): string =>
    `this file is for another chip family (${name}), which is not supported. ` +
    'chirpd reads those of xWR14xx, xWR16xx, xWR18xx and xWR68xx';
  const lowPower = cfg.last('chirpComnCfg') ?? cfg.last('chirpTimingCfg');
  if (lowPower) throw cfg.refusal(lowPower, family('xWRL6432 or xWRL1432'));
  // Only that family puts the sample count into frameCfg.
  const frame = cfg.last('frameCfg');
  const fourTx = Number(cfg.last('channelCfg')?.words[1]) > 7;
  if (frame?.words.length === 8 && (fourTx || boardsOf(cfg.platform).length === 0)) {
    throw cfg.refusal(frame, `with 8 numbers here, ${family('AWR294x')}`);
  }

  const modeLine = cfg.last('dfeDataOutputMode');
  const [mode] = modeLine ? cfg.numbers(modeLine, 1) : [cfg.last('advFrameCfg') ? 3 : 1];
  if (mode !== 1) {
    const feature = mode === 3 ? 'advanced frames with sub-frames are' : `mode ${mode} (continuous wave) is`;
    throw cfg.refusal(
      modeLine ?? cfg.needed('advFrameCfg'),
      `${feature} not supported. Use dfeDataOutputMode 1 and frameCfg`,
    );
  }
  const bpm = cfg.last('bpmCfg');
  if (bpm && cfg.numbers(bpm, 4)[1] !== 0) {
    throw cfg.refusal(
      bpm,
      'phase coding (BPM) is not supported. Set its second number to 0, and fire one TX a chirp',
    );
  }
}

function readLvds(cfg: Cfg, board: Board, receivers: number[]): LvdsFormat {
  const [adcLine, bufferLine] = [cfg.needed('adcCfg'), cfg.needed('adcbufCfg')];
  const [width, format] = cfg.numbers(adcLine, 2);
  // Before SDK 2, xWR14xx has no sub-frame number in front.
  const [real, swap, sequential] = cfg.numbers(bufferLine, 5, 4).slice(-4);
  const bits = 12 + 2 * cfg.whole(adcLine, 'a width code', width, 0, 2);
  const complex = cfg.whole(adcLine, 'a format', format, 0, 2) > 0;
  if (cfg.whole(bufferLine, 'a format', real, 0, 1) === Number(complex)) {
    const [one, other] = complex ? ['real', 'complex'] : ['complex', 'real'];
    throw cfg.refusal(
      bufferLine,
      `it asks for ${one} samples, but adcCfg for ${other} ones. Here 0 is complex, 1 real`,
    );
  }
  if (board.lanes === 2 && receivers.length === 3) {
    throw cfg.refusal(cfg.needed('channelCfg'), 'two LVDS lanes carry 1, 2 or 4 receivers, not 3');
  }
  if (board.lanes === 2 && receivers.length > 1 && sequential === 0) {
    throw cfg.refusal(
      bufferLine,
      `interleaved receivers are not supported on ${board.name}. Check the board, or set the last number but one to 1`,
    );
  }
  const qFirst = cfg.whole(bufferLine, 'a sampleSwap', swap, 0, 1) === 1;
  return { lanes: board.lanes, receivers, bits, complex, qFirst };
}

function streamingOff(cfg: Cfg): string | undefined {
  const line = cfg.last('lvdsStreamCfg');
  const off = 'raw streaming is off, so a DCA1000 gets no samples';
  if (!line)
    return `${cfg.name}: there is no lvdsStreamCfg line: ${off}. Add ${STREAM_LINE} before sensorStart.`;
  const [, header, format, software] = cfg.numbers(line, 4);
  if (format === 0) return cfg.describe(line, `${off}. Change it to ${STREAM_LINE}`);
  if (header === 0 && format === 1 && software === 0) return undefined;
  throw cfg.refusal(
    line,
    `LVDS headers and data other than ADC samples are not supported. Use ${STREAM_LINE}`,
  );
}

/**
 * The line holds corrections, and a calibration the errors that they undo. Any measured or stock set of
 * corrections includes the board's reversed feeds; only where the line leaves all channels alike does the
 * board's own table supply them.
 */
function readCalibration(
  cfg: Cfg,
  board: Board,
  firing: number[],
  receivers: number[],
): Calibration | undefined {
  const line = cfg.last('compRangeBiasAndRxChanPhase');
  const [rangeBias, ...parts] = line ? cfg.numbers(line, 1 + 6 * RECEIVERS, 1 + 4 * RECEIVERS) : [0];
  const alike = parts.every((part, i) => part === parts[i % 2]);
  const channels = firing.flatMap((mask) =>
    receivers.map((rx) => {
      if (!line || alike) return { gain: 0, phase: board.rxSigns[rx] < 0 ? 180 : 0 };
      const [tx] = bitsOf(mask);
      const [re, im] = parts.slice(2 * (tx * RECEIVERS + rx));
      const gain = 0 - 20 * Math.log10(Math.hypot(re, im));
      if (Math.abs(gain) <= 60) return { gain, phase: 0 - Math.atan2(im, re) / DEGREE };
      throw cfg.refusal(
        line,
        `it has no usable correction for TX${tx + 1} and RX${rx + 1}. For none, write 1 0`,
      );
    }),
  );
  if (channels.some(({ gain, phase }) => gain !== 0 || phase !== 0))
    return { version: 1, rangeBias, channels };
  return rangeBias === 0 ? undefined : { version: 1, rangeBias };
}

/** Transmitters that always fire together act as one, at their centre. */
function centreOf(antennas: Vector3[]): Vector3 {
  const mean = (axis: number): number => antennas.reduce((sum, at) => sum + at[axis], 0) / antennas.length;
  return [mean(0), mean(1), mean(2)];
}

export function profileOf(cfg: Cfg, boardName: string | undefined): TiProfile {
  refuseUnsupported(cfg);
  const channelLine = cfg.needed('channelCfg');
  const board = boardNamed(boardName, cfg.platform);
  const [rxMask, txMask, cascading] = cfg.numbers(channelLine, 3);
  if (cascading !== 0) throw cfg.refusal(channelLine, 'cascaded chips are not supported');
  const receivers = bitsOf(cfg.whole(channelLine, 'an RX mask', rxMask, 1, 15));
  const { firing, frames, warnings, ...chirps } = readChirps(
    cfg,
    board,
    cfg.whole(channelLine, 'a TX mask', txMask, 1, 15),
  );
  const meant = boardsOf(cfg.platform);
  if (meant.length > 0 && !meant.includes(board)) {
    warnings.push(
      `${cfg.name}: its header names ${cfg.platform}, but ${board.name} is ${board.platform}. ` +
        'With the wrong board, ranges or angles are wrong.',
    );
  }
  const tx = firing.map((mask) => centreOf(bitsOf(mask).map((index) => board.tx[index])));
  return {
    cfg,
    board,
    radar: { ...chirps, tx, rx: receivers.map((index) => board.rx[index]) },
    lvds: readLvds(cfg, board, receivers),
    calibration: readCalibration(cfg, board, firing, receivers),
    frames,
    streamingOff: streamingOff(cfg),
    warnings,
  };
}

export function readProfile(cfgPath: string, board: string | undefined): TiProfile {
  return profileOf(new Cfg(readTextFile('the TI configuration', cfgPath), cfgPath), board);
}

/** Bytes in a frame once it is unpacked. */
export function unpackedBytes({ radar, lvds }: TiProfile): number {
  return (
    radar.chirpsPerTx * radar.tx.length * radar.rx.length * radar.samplesPerChirp * (lvds.complex ? 4 : 2)
  );
}

/** Bytes in a frame as the card sends it. */
export function wireBytes(profile: TiProfile): number {
  return unpackerOf(profile.lvds, unpackedBytes(profile))?.bytes ?? unpackedBytes(profile);
}
