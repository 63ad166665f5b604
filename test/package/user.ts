// A user's program, which .ci/package compiles and runs against the installed package.
import assert from 'node:assert/strict';
import { createWindow, startService, subscribe, type Track } from 'chirpd';

const window: Float64Array = createWindow('hann', 5);
assert.equal(window[2], 1);

const service = await startService({
  radar: { startFrequency: 24e9, slope: 2e11, sampleRate: 1e5, samplesPerChirp: 100, frameInterval: 0.05 },
  scene: { targets: [{ range: 12, snr: 40 }] },
  publish: { endpoint: 'tcp://127.0.0.1:*' },
  http: { port: 0 },
});
for (const path of ['', 'main.js', 'style.css'])
  assert.equal((await fetch(`${service.url}${path}`)).status, 200);
for await (const message of subscribe(service.endpoint, { types: ['tracks'] })) {
  const track: Track | undefined = message.tracks.find(({ status }) => status === 'confirmed');
  // @ts-expect-error The type of the message is known.
  assert.equal(message.detections, undefined);
  if (!track) continue;
  assert.ok(Math.abs(Math.hypot(...track.position) - 12) < 1);
  break;
}
await service.stop();
