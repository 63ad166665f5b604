import type { CfarPlan } from './cfar-plan.js';
import { noiseStatistic } from './cfar-threshold.js';
import type { ChainPlan } from './chain-plan.js';

export interface Peak {
  range: number;
  doppler: number;
  power: number;
  noise: number;
}

/** Of equal neighbours, the first in the map is the peak. */
function isPeak(map: Float32Array, loops: number, cfar: CfarPlan, range: number, doppler: number): boolean {
  const { rangeNeighbours: rows, dopplerNeighbours: columns } = cfar;
  if (rows[2 * range] < 0 || columns[2 * doppler] < 0) return false;
  const at = range * loops + doppler;
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) {
      const other =
        (i ? rows[2 * range + i - 1] : range) * loops + (j ? columns[2 * doppler + j - 1] : doppler);
      if (map[other] > map[at] || (map[other] === map[at] && other < at)) return false;
    }
  }
  return true;
}

/** The peaks of a [DFT range cell][Doppler cell] map that pass the CFAR and `floor`, strongest first. */
export function findPeaks(map: Float32Array, plan: ChainPlan, cfar: CfarPlan, floor: number): Peak[] {
  const { loops } = plan;
  const { offsets, spans, trainingColumns, trainingGains } = cfar;
  const peaks: Peak[] = [];
  for (let range = plan.firstCell; range <= plan.lastCell; range++) {
    const [first, count, rank] = spans.subarray(3 * range);
    if (count === 0) continue;
    const training = new Float64Array(count);
    for (let doppler = 0; doppler < loops; doppler++) {
      const power = map[range * loops + doppler];
      if (power <= floor || !isPeak(map, loops, cfar, range, doppler)) continue;
      for (let i = 0; i < count; i++) {
        const row = range + offsets[2 * (first + i)];
        const column = (doppler + offsets[2 * (first + i) + 1] + loops) % loops;
        training[i] = map[row * loops + trainingColumns[column]] * trainingGains[column];
      }
      const statistic = noiseStatistic(plan.cfar.method, training, rank);
      if (power > cfar.factors[range] * statistic) {
        peaks.push({ range, doppler, power, noise: Math.max(statistic * cfar.noiseScales[range], floor) });
      }
    }
  }
  return peaks.sort((a, b) => b.power - a.power);
}
