import { describe, test } from 'vitest';
import { estimatePosition } from '../../src/blocks/index.js';
import { Random } from '../../src/math/random.js';
import { expectNear, list, mean, radians, sum } from './signals.js';

const distance = (a, b) => Math.hypot(...a.map((value, i) => value - b[i]));

/** Without noise. */
function measure(target, anchor, transmitter?) {
  const [x, y, z] = target.map((value, i) => value - anchor[i]);
  return {
    anchor,
    transmitter,
    range: distance(target, anchor) + (transmitter ? distance(target, transmitter) : 0),
    azimuth: Math.atan2(y, x) / radians(1),
    elevation: z === undefined ? undefined : Math.atan2(z, Math.hypot(x, y)) / radians(1),
  };
}

const target = [60, 45, 20];
const anchors = [
  [0, 0, 0],
  [120, 45, 5],
  [30, -40, 12],
];
const transmitters = [
  [10, 80, 3],
  [-30, 10, 8],
];
const flat = (point) => point.slice(0, 2);

test('P-8, one anchor in two dimensions', () => {
  const variance = { range: 10, azimuth: 0.01 };
  const { position, covariance } = estimatePosition([
    { anchor: [20, -10], range: 7992.226, azimuth: 3.124572, variance },
  ]);
  expectNear(position, [8000.3, 425.6], 0.05);
  expectNear(covariance, [10.5484, -10.0458, -10.0458, 194.0281], 1e-4);
});

test.each([
  ['one anchor', [measure(target, anchors[1])]],
  ['many anchors', anchors.map((anchor) => measure(target, anchor))],
  ['a range sum', [measure(target, anchors[2], transmitters[0])]],
  [
    'two transmitters and three receivers',
    transmitters.flatMap((from) => anchors.map((anchor) => measure(target, anchor, from))),
  ],
  ['no elevations', anchors.map((anchor) => ({ ...measure(target, anchor), elevation: null }))],
  [
    'anchors that measure range alone',
    anchors.map((anchor, i) => ({ ...measure(target, anchor), ...(i > 0 && { azimuth: null }) })),
  ],
  ['an anchor straight below', [[60, 45, 0], anchors[0]].map((anchor) => measure(target, anchor))],
])('is exact without noise, from %s', (_, measurements) => {
  expectNear(estimatePosition(measurements).position, target, 1e-6);
});

test('bistatic range is the range sum less the baseline', () => {
  const { range, ...rest } = measure(flat(target), [5, 5], [5, 35]);
  expectNear(estimatePosition({ ...rest, bistaticRange: range - 30 }).position, flat(target), 1e-9);
});

test('K targets at one anchor give K estimates', () => {
  const targets = [target, [-5, 3, -9]];
  expectNear(
    estimatePosition(targets.map((each) => [measure(each, anchors[1])])).map(({ position }) => position),
    targets,
    1e-9,
  );
});

test('unknown variances count as 1, and the better anchor weighs more', () => {
  const seen = { anchor: [0, 0], range: 100, azimuth: 0 };
  expectNear(estimatePosition([seen]).covariance, [1, 0, 0, radians(100) ** 2], 1e-12);
  const { position, covariance } = estimatePosition([seen, { ...seen, range: 110, variance: [4, 1] }]);
  expectNear([position, covariance[0][0]], [102, 0, 0.8], 1e-9);
});

test('an elevation that nobody measured shows in the covariance', () => {
  const { position, covariance } = estimatePosition([{ anchor: [0, 0, 2], range: 10, azimuth: 0 }]);
  expectNear([position, covariance[2][2]], [10, 0, 2, (10 * Math.PI) ** 2 / 12], 1e-9);
});

describe('the covariance matches the errors', () => {
  /** L⁻¹·error, with L·Lᵀ the covariance: independent unit normals if that is right. */
  function whiten(error, covariance) {
    const [lower, white] = [covariance.map((row) => row.map(() => 0)), []];
    error.forEach((value, i) => {
      for (let j = 0; j <= i; j++) {
        const rest = covariance[i][j] - sum(list(j, (k) => lower[i][k] * lower[j][k]));
        lower[i][j] = i === j ? Math.sqrt(rest) : rest / lower[j][j];
      }
      white.push((value - sum(list(i, (k) => lower[i][k] * white[k]))) / lower[i][i]);
    });
    return white;
  }

  const fine = { range: 0.25, azimuth: 0.09, elevation: 0.16 };
  test.each([
    ['one anchor', target, [anchors[0]], [undefined], fine],
    ['a range sum', target, [anchors[0]], [transmitters[0]], fine],
    ['three anchors, one of which looks along 180°', target, anchors, [undefined], fine],
    ['three anchors in a plane', flat(target), anchors.map(flat), [undefined], fine],
    [
      'fine ranges and coarse angles',
      flat(target),
      anchors.map(flat),
      [undefined],
      { range: 1e-4, azimuth: 9 },
    ],
    ['two transmitters and three receivers', target, anchors, transmitters, { ...fine, range: 9 }],
  ])('%s', (name, truth, receivers, senders, variance) => {
    const random = new Random(11);
    const whitened = list(2000, () => {
      const measurements = receivers.flatMap((anchor) => {
        const [az, el] = [random.gaussian(), random.gaussian()];
        return senders.map((from) => {
          const exact = measure(truth, anchor, from);
          return {
            ...exact,
            variance,
            range: exact.range + random.gaussian() * Math.sqrt(variance.range),
            azimuth: ((exact.azimuth + az * Math.sqrt(variance.azimuth) + 540) % 360) - 180,
            elevation: exact.elevation && exact.elevation + el * Math.sqrt(variance.elevation),
          };
        });
      });
      const { position, covariance } = estimatePosition(measurements);
      return whiten(
        position.map((value, i) => value - truth[i]),
        covariance,
      );
    });
    const square = (at) => list(truth.length, (i) => list(truth.length, (j) => at(i, j)));
    // Four standard errors of a sample variance.
    expectNear(
      square((i, j) => mean(whitened.map((white) => white[i] * white[j]))),
      square((i, j) => Number(i === j)),
      4 * Math.sqrt(2 / 2000),
    );
  });
});
