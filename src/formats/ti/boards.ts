import { ConfigError } from '../../model/errors.js';
import type { Vector3 } from '../../model/geometry.js';

export interface Board {
  name: string;
  /** As the demo's `version` command and the Visualizer's header name the chip. */
  platform: string;
  /** GHz */
  band: 60 | 77;
  lanes: 2 | 4;
  /** m, by the chip's own numbering. */
  tx: Vector3[];
  rx: Vector3[];
  /** −1 for a receiver that is fed 180° out of phase. */
  rxSigns: number[];
}

/** Antennas as "right,down" steps of `pitch`, seen from the scene. The viewer's right is the sensor's left. */
function antennas(
  pitch: number,
  tx: string,
  rx: string,
  signs = '++++',
): Pick<Board, 'tx' | 'rx' | 'rxSigns'> {
  const place = (steps: string): Vector3 => {
    const [right, down] = steps.split(',').map(Number);
    return [0, right * pitch, 0 - down * pitch];
  };
  return {
    tx: tx.split(' ').map(place),
    rx: rx.split(' ').map(place),
    rxSigns: [...signs].map((sign) => (sign === '-' ? -1 : 1)),
  };
}

/** m: half a wavelength at 77.4 GHz. */
const PITCH_77 = 1.936e-3;
const ROW = '0,0 1,0 2,0 3,0';
const RAISED_MIDDLE = '0,1 2,0 4,1';

// prettier-ignore
const BOARDS: Board[] = [
  { name: 'iwr1443boost', platform: 'xWR14xx', band: 77, lanes: 4, ...antennas(PITCH_77, RAISED_MIDDLE, ROW) },
  { name: 'iwr1642boost', platform: 'xWR16xx', band: 77, lanes: 2, ...antennas(PITCH_77, '0,0 4,0', ROW) },
  { name: 'iwr1843boost', platform: 'xWR18xx', band: 77, lanes: 2, ...antennas(PITCH_77, RAISED_MIDDLE, ROW) },
  { name: 'awr1843aop', platform: 'xWR18xx_AOP', band: 77, lanes: 2, ...antennas(PITCH_77, '0,0 0,1 0,2', '3,0 2,0 1,0 0,0') },
  { name: 'iwr6843isk', platform: 'xWR68xx', band: 60, lanes: 2, ...antennas(2.5e-3, RAISED_MIDDLE, ROW) },
  { name: 'iwr6843ods', platform: 'xWR68xx', band: 60, lanes: 2, ...antennas(2.426e-3, '0,0 2,0 2,2', '0,0 0,1 1,1 1,0', '+--+') },
  { name: 'iwr6843aop', platform: 'xWR68xx_AOP', band: 60, lanes: 2, ...antennas(2.5e-3, '0,0 2,2 0,2', '1,1 1,0 0,1 0,0', '+-+-') },
];

export const BOARD_NAMES = `${BOARDS.map(({ name }) => name).join(', ')} (iwr and awr are alike)`;

/** Takes the names printed on boards too, such as IWR6843ISK-ODS and AWR1843AOPEVM. */
export function findBoard(name: string): Board | undefined {
  const model = name
    .toLowerCase()
    .replace(/[-_ ]|evm$/g, '')
    .replace('iskods', 'ods');
  return BOARDS.find((board) => /^[iax]/.test(model) && model.slice(1) === board.name.slice(1));
}

export function boardsOf(platform: string | undefined): Board[] {
  return BOARDS.filter((board) => board.platform.toLowerCase() === platform?.toLowerCase());
}

/** `platform`, from a .cfg's header, only improves the advice: several boards carry the same chip. */
export function boardNamed(name: string | undefined, platform?: string): Board {
  const board = findBoard(name ?? '');
  if (board) return board;
  const likely = boardsOf(platform).map((board) => board.name);
  throw new ConfigError(
    `${name === undefined ? 'A TI .cfg does not say where the antennas are' : `Unknown board "${name}"`}. ` +
      `Give --board as one of ${BOARD_NAMES}.` +
      (likely.length > 0 ? ` The file's header suggests ${likely.join(' or ')}.` : ''),
  );
}
