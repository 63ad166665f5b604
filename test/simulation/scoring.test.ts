import { expect, test } from 'vitest';
import { Scorer } from '../../src/simulation/scoring.js';

const at = (id, x, y = 0) => ({ id, position: [x, y, 0] });

function scoreOf(...frames) {
  const scorer = new Scorer();
  for (const [targets, tracks] of frames) scorer.add(targets, tracks);
  return scorer.score;
}

test('a miss and a false track each cost half the cutoff squared, and height nothing', () => {
  const score = scoreOf(
    [
      [at(0, 0), at(1, 10)],
      [{ id: 7, position: [0.3, 0.4, 9] }, at(8, 20), at(9, 30)],
    ],
    [[], []],
  );
  expect(score.gospa ** 2).toBeCloseTo((0.25 + 2 + 4) / 2);
  expect([score.localisation ** 2, score.missed ** 2, score.false ** 2]).toEqual(
    [0.125, 1, 2].map((x) => expect.closeTo(x)),
  );
});

test('the assignment is optimal where the nearest pair is not in it', () => {
  expect(
    scoreOf([
      [at(0, 0), at(1, 1)],
      [at(7, 0.9), at(8, 2)],
    ]).gospa ** 2,
  ).toBeCloseTo(0.81 + 1);
});

test('a target keeps its track within the cutoff, and a new id after a gap is a switch', () => {
  const targets = [at(0, 0), at(1, 1)];
  const kept = [
    [targets, [at(7, 0), at(8, 1)]],
    [targets, [at(7, 1), at(8, 0)]],
  ];
  expect(scoreOf(...kept).switches).toBe(0);
  expect(scoreOf(...kept, [targets, []], [targets, [at(7, 0), at(9, 1)]]).switches).toBe(1);
});
