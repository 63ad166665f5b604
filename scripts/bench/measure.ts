import { table } from '../../src/cli/table.js';

export function quantile(values: readonly number[], share: number): number {
  return Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);

/**
 * Runs the contenders in turn until `seconds` have passed, so that all meet the same machine, and gives the median
 * of what each returns. Each turn is several frames, and the first, which refills the caches, is not counted.
 */
export function interleave(contenders: ((frame: number) => number)[], seconds: number, turn = 8): number[] {
  const results = contenders.map((): number[] => []);
  const end = performance.now() + 1e3 * seconds;
  for (let frame = 0; frame < 3 * turn || performance.now() < end; frame += turn + 1) {
    contenders.forEach((contender, i) => {
      contender(frame);
      for (let k = 1; k <= turn; k++) results[i].push(contender(frame + k));
    });
  }
  return results.map(median);
}

export function secondsOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1e3;
}

export const micros = (seconds: number): string => `${(seconds * 1e6).toFixed(seconds < 1e-4 ? 1 : 0)} µs`;
export const times = (ratio: number): string => `${ratio.toFixed(2)}×`;

export function show(title: string, rows: string[][]): void {
  console.log(
    `\n${title}\n${table(rows)
      .map((line) => `  ${line}`)
      .join('\n')}`,
  );
}
