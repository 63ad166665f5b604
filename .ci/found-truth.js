// Fails unless, in the output of `chirpd run --print`, each frame detects each simulated target and a track is confirmed.
import assert from 'node:assert';
import { readFileSync } from 'node:fs';

const messages = readFileSync(process.argv[2], 'utf8').trim().split('\n').map(JSON.parse);
const ofType = (wanted) => messages.filter(({ type }) => type === wanted);
for (const { frame, detections } of ofType('detections')) {
  for (const target of ofType('truth').find((truth) => truth.frame === frame).targets) {
    const near = ({ position }) => Math.hypot(...position.map((x, i) => x - target.position[i])) < 1;
    assert(detections.some(near), `Target ${target.id} was missed in frame ${frame}.`);
  }
}
assert(
  ofType('tracks').some(({ tracks }) => tracks.some(({ status }) => status === 'confirmed')),
  'No track was confirmed.',
);
