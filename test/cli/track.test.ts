import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { envelope } from '../../src/model/envelope.js';
import { runChirpd, scratchFolder } from '../support/processes.js';
import { CLEAN, run, straight, timesOf, watch } from '../tracking/run.js';

const frames = watch(CLEAN, [straight([20, -5, 0], [-1, 1, 0])], timesOf(20));
const lines = (messages) => messages.map((message) => `${JSON.stringify(message)}\n`).join('');
const detections = lines(frames.map((frame) => frame.detections));
const truth = frames.map(({ detections: { frame, time }, targets }) => ({
  ...envelope('truth', 'radar', frame, time),
  targets,
}));
const expected = run(frames);
const tracks = expected.outputs.map((output) => output.tracks);

function saved(contents) {
  const file = join(scratchFolder(), 'messages.ndjson');
  writeFileSync(file, contents);
  return file;
}

test.each([
  ['among other messages', lines(truth) + detections],
  ['gzipped', gzipSync(detections)],
  ['as PowerShell saves them', Buffer.from(`\ufeff${detections.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('track reads detections %s', async (_, contents) => {
  const { code, stdout } = await runChirpd(['track', saved(contents)]);
  expect(code).toBe(0);
  expect(stdout).toBe(lines(expected.outputs.flatMap(({ tracks, hypotheses }) => [tracks, hypotheses])));
});

test('track takes settings and standard input, and names a damaged line without losing the rest', async () => {
  const input = detections.replace('"frame":4,', '"frame":4');
  const { code, stderr, messages } = await runChirpd(
    ['track', '-', '--set', 'id=yard', '--set', 'tracking.maxHypotheses=1'],
    { input },
  );
  expect(code).toBe(1);
  expect(stderr).toContain('standard input:5: expected one whole JSON message');
  expect(messages('hypotheses').map(({ sensor, hypotheses }) => [sensor, hypotheses.length])).toEqual(
    Array(19).fill(['yard', 1]),
  );
});

test('score prints the figures, and --max-gospa sets the exit code', async () => {
  const files = [saved(lines(tracks)), saved(lines(truth))];
  const [pass, fail] = await Promise.all(
    ['2', '0.01'].map((most) => runChirpd(['score', ...files, '--max-gospa', most])),
  );
  expect([pass.code, fail.code]).toEqual([0, 1]);
  expect(fail.messages()).toEqual([
    expect.objectContaining({ frames: 20, gospa: expected.gospa, switches: 0 }),
  ]);
});

test('score by time moves the latest tracks on to the time of the truth', async () => {
  const early = {
    ...envelope('tracks', 'site', 900, -0.5),
    tracks: [{ id: 1, position: [20.5, -5.5, 0], velocity: [-1, 1, 0] }],
  };
  const { messages } = await runChirpd([
    'score',
    saved(lines([early])),
    saved(lines(truth.slice(0, 3))),
    '--by',
    'time',
  ]);
  expect(messages()[0]).toMatchObject({ gospa: expect.closeTo(0, 6), unpaired: 0 });
});

test('score pairs live files by time, though their frame numbers and clocks differ a little', async () => {
  const live = (messages, frames, skew) =>
    saved(lines(messages.map((m) => ({ ...m, frame: m.frame + frames, time: m.time + 1.8e9 + skew }))));
  const { messages } = await runChirpd(['score', live(tracks, 7, 0.002), live(truth, 0, 0)]);
  expect(messages()[0]).toMatchObject({ gospa: expect.closeTo(expected.gospa, 2), unpaired: 0 });
});

test.each([
  [['track', lines(truth)], /no detections message/],
  [['score', lines(tracks), lines(truth).replace('truth', 'Truth')], /:1: .* its type one of/],
  [['track', gzipSync(detections).subarray(0, 200)], /cut short/],
  [['score', lines(truth), lines(tracks)], /Name the tracks first/],
  [['score', lines([...tracks, ...tracks]), lines(truth)], /:21: frame 0 follows frame 19/],
  [['score', lines(tracks.slice(10)), lines(truth.slice(0, 5))], /no frame in common/],
])('wrong input %# exits with 2', async ([command, ...contents], error) => {
  const { code, stderr } = await runChirpd([command, ...contents.map(saved)]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(error)]);
});
