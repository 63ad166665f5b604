import type { MapsMessage } from '../../model/viewer.js';
import { stayConnected } from './connection.js';
import { byId } from './dom.js';
import { drawHeatMap } from './heat-map.js';
import { HypothesesPanel } from './hypotheses.js';
import { Scene } from './scene.js';
import { showOffline, showStatus } from './status.js';
import { TopView } from './top-view.js';

const scene = new Scene();
const topView = new TopView(byId('top-view'), redraw);
const hypotheses = new HypothesesPanel(redraw);
let maps: MapsMessage | undefined;
let mapsDrawn: MapsMessage | undefined;
let paused = false;
let requested = false;

function redraw(): void {
  if (requested) return;
  requested = true;
  requestAnimationFrame(() => {
    requested = false;
    topView.draw(scene, hypotheses.draw());
    if (!maps || maps === mapsDrawn) return;
    drawHeatMap(byId('range-doppler'), maps.rangeDoppler, 'range rate (m/s)', false);
    drawHeatMap(byId('range-angle'), maps.rangeAngle, 'azimuth (°)', true);
    mapsDrawn = maps;
  });
}

const resized = new ResizeObserver(() => {
  mapsDrawn = undefined;
  redraw();
});
for (const canvas of document.querySelectorAll('canvas')) resized.observe(canvas);
byId('zoom-in').addEventListener('click', () => topView.magnify(1.5));
byId('zoom-out').addEventListener('click', () => topView.magnify(1 / 1.5));
byId('fit').addEventListener('click', () => topView.fit());
byId('pause').addEventListener('click', () => {
  paused = !paused;
  byId('pause').setAttribute('aria-pressed', String(paused));
});

// The token has become a cookie, and should not stay in the address bar.
history.replaceState(null, '', location.pathname);

stayConnected({
  // After a restart of the service, old ids mean other targets.
  opened: () => paused || scene.clear(),
  closed: showOffline,
  message(message) {
    if (message.type === 'status') showStatus(message);
    if (paused) return;
    if (message.type === 'detections') scene.detect(message);
    else if (message.type === 'tracks') scene.track(message);
    else if (message.type === 'hypotheses') hypotheses.message = message;
    else if (message.type === 'maps') maps = message;
    redraw();
  },
});
