/** Tabulated patterns: linear interpolation of the level in dB, and of the phase the short way round. */
import { type Check, isList, listOf, type Numbers } from '../math/arguments.js';
import { type Complex, polar } from '../math/complex.js';
import { DEGREE } from '../math/constants.js';

/** [row][column] */
export type Table = readonly Numbers[];

/** Grid indices with their weights; empty outside the grid. */
export type Neighbours = [index: number, weight: number][];

/** Degrees of rounding error forgiven at the ends of a grid. */
const SLACK = 1e-9;

export function neighbours(grid: readonly number[], at: number): Neighbours {
  let [low, high] = [0, grid.length - 1];
  if (at < grid[low] - SLACK || at > grid[high] + SLACK) return [];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (grid[middle] <= at) low = middle;
    else high = middle;
  }
  if (at - grid[low] <= SLACK) return [[low, 1]];
  if (grid[high] - at <= SLACK) return [[high, 1]];
  return blend(low, high, (at - grid[low]) / (grid[high] - grid[low]));
}

function blend(low: number, high: number, share: number): Neighbours {
  return [
    [low, 1 - share],
    [high, share],
  ];
}

/** On a circle. A grid that stops no more than one step short of a full turn is closed. */
export function neighboursAround(grid: readonly number[], degrees: number): Neighbours {
  const last = grid.length - 1;
  const at = degrees - 360 * Math.floor((degrees - grid[0] + SLACK) / 360);
  if (at <= grid[last] + SLACK) return neighbours(grid, at);
  const gap = grid[0] + 360 - grid[last];
  const step = Math.max(grid[1] - grid[0], grid[last] - grid[last - 1]);
  return gap <= step + SLACK ? blend(last, 0, (at - grid[last]) / gap) : [];
}

export function table(
  name: string,
  value: unknown,
  rows: number,
  columns: number,
  check: Check<number>,
): number[][] {
  return listOf(name, value, (rowName, row) => listOf(rowName, row, check, columns), rows);
}

/** One table for all frequencies or one for each, as a function of the frequency's index. Zeros if absent. */
export function tablesByFrequency(
  name: string,
  value: unknown,
  [pages, rows, columns]: [number, number, number],
  check: Check<number>,
): (page: number, row: number, column: number) => number {
  if (value === undefined) return () => 0;
  if (isList(value) && isList(value[0]) && isList(value[0][0])) {
    const tables = listOf(
      name,
      value,
      (pageName, page) => table(pageName, page, rows, columns, check),
      pages,
    );
    return (page, row, column) => tables[page][row][column];
  }
  const shared = table(name, value, rows, columns, check);
  return (_, row, column) => shared[row][column];
}

/** The field at a point, from the level in dB and the phase in degrees of the cells around it. */
export function interpolate(
  [pages, rows, columns]: [Neighbours, Neighbours, Neighbours],
  level: (page: number, row: number, column: number) => number,
  phase: (page: number, row: number, column: number) => number = () => 0,
): Complex {
  if (pages.length * rows.length * columns.length === 0) return [0, 0];
  const anchor = phase(pages[0][0], rows[0][0], columns[0][0]);
  let [decibels, degrees] = [0, anchor];
  for (const [page, pageWeight] of pages) {
    for (const [row, rowWeight] of rows) {
      for (const [column, columnWeight] of columns) {
        const weight = pageWeight * rowWeight * columnWeight;
        const turn = phase(page, row, column) - anchor;
        decibels += weight * level(page, row, column);
        degrees += weight * (turn - 360 * Math.round(turn / 360));
      }
    }
  }
  return polar(10 ** (decibels / 20), degrees * DEGREE);
}
