import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { knot, scene } from '../../scripts/bench/tracking-scenes.js';
import { CLEAN, mean, normalisedError, run, straight, timesOf, trackerFor, watch } from './run.js';

const walker = straight([20, -5, 0], [-1, 1, 0]);
const near = (values, error) => values.map((value) => expect.closeTo(value, -Math.log10(2 * error)));

describe('what the radar measures', () => {
  test('a target has one id, and its velocity has the right sign', () => {
    const { ids, last } = run(watch(CLEAN, [walker], timesOf(100)), { processNoise: 0.01 });
    expect(ids).toHaveLength(1);
    expect(last[0].position).toEqual(near(walker(9.9).position, 0.3));
    expect(last[0].velocity).toEqual(near([-1, 1, 0], 0.25));
  });

  test('with elevation it tracks height, and without it says that height is unknown', () => {
    const climber = straight([20, 0, 1], [0.5, 1, 0.6]);
    const [solid, flat] = [1, null].map(
      (elevation) =>
        run(watch({ ...CLEAN, errors: { elevation } }, [climber], timesOf(80)), { processNoise: 0.01 })
          .last[0],
    );
    expect(solid.position).toEqual(near(climber(7.9).position, 0.5));
    expect(solid.velocity[2]).toBeCloseTo(0.6, 0);
    expect(flat.position[2]).toBe(0);
    expect(normalisedError([climber(7.9), flat], [2])).toBeLessThan(4);
  });

  test.each([
    { rangeRate: null },
    { azimuth: null },
    { azimuth: null, rangeRate: null },
    { azimuth: null, elevation: 1 },
  ])('it tracks with errors of %j', (errors) => {
    const path = straight([10, 0, 0], [2, 0, 0]);
    const { last, outputs } = run(watch({ ...CLEAN, falseAlarms: 0.3, errors }, [path], timesOf(100)));
    expect(new Set(outputs.slice(10).map(({ pairs }) => pairs[0]?.[1].id))).toEqual(new Set([last[0].id]));
    expect(last[0].position[0]).toBeCloseTo(29.8, 0);
    if (errors.azimuth === null) expect(last[0].covariance[1][1]).toBeGreaterThan(100);
  });

  test('azimuth wraps behind a radar that sees all round', () => {
    const behind = straight([-15, -6, 0], [0, 2, 0]);
    const { ids, missed } = run(watch({ ...CLEAN, maxAzimuth: 180 }, [behind], timesOf(60)));
    expect(ids).toHaveLength(1);
    expect(missed).toBeLessThan(0.4);
  });

  test('range rate wraps at the stated limit', () => {
    const frames = watch({ ...CLEAN, falseAlarms: 0 }, [straight([5, 0, 0], [7, 0, 0])], timesOf(50));
    for (const { detections } of frames) {
      detections.coverage = { range: [2, 50], rangeRate: [-5, 5], azimuth: [-60, 60], elevation: null };
      for (const detection of detections.detections) detection.rangeRate -= 10;
    }
    const { ids, last } = run(frames);
    expect(ids).toHaveLength(1);
    expect(last[0].velocity[0]).toBeCloseTo(7, 0);
  });

  test.each([
    [
      [45, 0, 0],
      [-30, 0, 0],
    ],
    [
      [25, -15, 0],
      [0, 20, 0],
    ],
  ])('a car at %j with velocity %j is found among clutter', (position, velocity) => {
    const { outputs } = run(
      watch({ ...CLEAN, falseAlarms: 20 }, [straight(position, velocity)], timesOf(14)),
    );
    expect(outputs.filter(({ pairs }) => pairs.length > 0).length).toBeGreaterThan(7);
  });

  test.each([2, 20, 200])('%d false alarms a frame give hardly a track', (falseAlarms) => {
    expect(run(watch({ ...CLEAN, falseAlarms }, [], timesOf(200))).ids.length).toBeLessThan(2);
  });
});

describe('time', () => {
  test('uneven and lost frames are handled by their times', () => {
    const times = timesOf(120)
      .filter((_, i) => i % 7 < 3)
      .map((time, i) => time + 0.04 * Math.sin(i));
    const { ids, last } = run(watch(CLEAN, [walker], times), { processNoise: 0.01 });
    expect(ids).toHaveLength(1);
    expect(last[0].velocity).toEqual(near([-1, 1, 0], 0.25));
  });

  test('an id outlasts 4 s without frames, and 2 s without detections', () => {
    expect(run(watch(CLEAN, [walker], [...timesOf(30), ...timesOf(30, 7)])).ids).toHaveLength(1);
    const hidden = (time) => (time > 3 && time < 5 ? undefined : walker(time));
    const { ids, outputs, last } = run(watch(CLEAN, [hidden], timesOf(80)));
    expect(outputs[45].confirmed).toEqual([]);
    expect([ids.length, last.length]).toEqual([1, 1]);
  });

  test.each([3600, 1.7e9, -3600])(
    'after the clock steps by %d s, tracking starts again with a new id',
    (step) => {
      const frames = watch(CLEAN, [walker], timesOf(60));
      for (const { detections } of frames.slice(30)) detections.time += step;
      const { ids, outputs, counts, last } = run(frames);
      expect(outputs[30].confirmed).toEqual([]);
      expect([ids.length, last.length, counts.restarts]).toEqual([2, 1, step < 0 ? 1 : 0]);
    },
  );

  test('frame numbers may start again, and a repeated message is not used twice', () => {
    const frames = watch({ ...CLEAN, falseAlarms: 5 }, [walker], timesOf(60));
    for (const { detections } of frames) detections.frame %= 20;
    const { ids, counts, last } = run(frames.flatMap((frame) => [frame, frame]));
    expect([ids.length, counts.repeatedFrames]).toEqual([1, 60]);
    expect(last).toEqual(run(frames).last);
  });
});

test('interacting models follow turns and stops better than any one process noise', () => {
  // East at 3 m/s, a quarter turn in 1 s, north, and a stop within 0.5 s.
  const radius = 6 / Math.PI;
  const path = (time) => {
    const angle = (Math.PI / 2) * Math.min(Math.max(time - 4, 0), 1);
    const braking = Math.min(Math.max(time - 9, 0), 0.5);
    const north = 3 * Math.min(Math.max(time - 5, 0), 4) + 3 * braking * (1 - braking);
    const speed = 3 - 6 * braking;
    return {
      id: 0,
      position: [
        10 + 3 * Math.min(time, 4) + radius * Math.sin(angle),
        -8 + radius * (1 - Math.cos(angle)) + north,
        0,
      ],
      velocity: [speed * Math.cos(angle), speed * Math.sin(angle), 0],
    };
  };
  const gospa = (settings) =>
    mean(
      [1, 2, 3, 4].map(
        (seed) => run(watch({ ...CLEAN, falseAlarms: 5 }, [path], timesOf(140), seed), settings).gospa,
      ),
    );
  const single = [0.3, 1, 3, 10].map((processNoise) => gospa({ processNoise }));
  expect(gospa({ motion: 'imm' })).toBeLessThan(Math.min(...single));
});

describe('hypotheses', () => {
  test.each([
    ['a knot', knot(1)],
    ['clutter', scene('crossing-agile', 1)],
  ])('in %s they are ranked and compatible, and the best is the tracks', (_, frames) => {
    const { outputs } = run(frames, { processNoise: 2, maxHypotheses: 8 });
    for (const { tracks, hypotheses: message } of outputs) {
      const byId = new Map(message.branches.map((branch) => [branch.id, branch]));
      const scores = message.hypotheses.map(({ score }) => score);
      expect(scores).toEqual(scores.toSorted((a, b) => b - a).slice(0, 8));
      expect(mean(message.hypotheses.map(({ probability }) => probability)) * scores.length).toBeCloseTo(1);
      for (const { branches, score } of message.hypotheses) {
        const members = branches.map((id) => byId.get(id));
        const claims = members.flatMap(({ track, history }) => [
          track,
          ...history.map((h) => `${h.frame}/${h.detection}`),
        ]);
        expect(new Set(claims).size).toBe(claims.length);
        expect(members.reduce((sum, branch) => sum + branch.score, 0)).toBeCloseTo(score);
      }
      const best = message.hypotheses[0].branches.map((id) => byId.get(id).track);
      expect(best.sort((a, b) => a - b)).toEqual(tracks.tracks.map(({ id }) => id));
      expect(
        message.branches.every(({ history }) => history.every(({ frame }) => message.frame - frame < 6)),
      ).toBe(true);
    }
    expect(outputs.some(({ hypotheses }) => hypotheses.hypotheses.length === 8)).toBe(true);
  });

  test('replay is exact, and the input is left as it was', () => {
    const frames = knot(2);
    const before = JSON.stringify(frames);
    expect(JSON.stringify(run(frames))).toBe(JSON.stringify(run(frames)));
    expect(JSON.stringify(frames)).toBe(before);
  });
});

describe('bounds', () => {
  test('a flood of detections is cut and counted, and tracking recovers', () => {
    const frames = watch(CLEAN, [walker], timesOf(60));
    frames.splice(20, 3, ...watch({ ...CLEAN, falseAlarms: 5000 }, [walker], timesOf(3, 2)));
    const { counts, outputs, last } = run(frames);
    expect(counts.limitedFrames).toBeGreaterThanOrEqual(3);
    expect(counts.detectionsDropped).toBeGreaterThan(8000);
    expect(Math.max(...outputs.map(({ confirmed }) => confirmed.length))).toBe(1);
    expect(last).toHaveLength(1);
  });

  test('a hundred targets at one point stay within the limits', () => {
    const paths = Array.from({ length: 100 }, (_, id) => straight([20, 0, 0], [1, 0, 0], id));
    const { counts } = run(watch(CLEAN, paths, timesOf(8)), { grouping: false });
    expect(counts.limitedFrames).toBeGreaterThan(0);
    expect(counts.branches).toBeLessThanOrEqual(6000);
  });

  test('any finite detections give finite tracks', () => {
    const number = fc.constantFrom(0, 1e-12, 0.1, 5, 5.1, -5, 90, -180, 1e8, 1e300);
    const measurement = (value) => {
      const optional = fc.option(value, { freq: 4 });
      return fc.record({ range: value, rangeRate: optional, azimuth: optional, elevation: optional });
    };
    const detection = fc
      .tuple(measurement(number), measurement(number.map(Math.abs)), number)
      .map(([value, variance, snr]) => ({ ...value, variance, snr }));
    const step = fc.tuple(fc.constantFrom(0, 0.1, 0.1, -0.1, 3, 1e9), fc.constantFrom('a', 'b'), fc.nat(8));
    const detections = fc.array(detection, { maxLength: 6 });
    fc.assert(
      fc.property(
        detections,
        fc.array(step, { minLength: 12 }),
        fc.constantFrom('imm', undefined),
        (pool, steps, motion) => {
          const tracker = trackerFor({ motion });
          let time = 0;
          steps.forEach(([dt, sensor, missing], frame) => {
            time += dt;
            const output = tracker.update({
              sensor,
              frame,
              time,
              detections: pool.filter((_, i) => i !== missing),
            });
            expect(JSON.stringify(output).replaceAll('"parent":null', '')).not.toContain('null');
          });
        },
      ),
      { numRuns: 150 },
    );
  });
});
