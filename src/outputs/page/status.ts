import type { StatusMessage } from '../../model/status.js';
import { byId, element } from './dom.js';

function showState(state: string, detail?: string): void {
  Object.assign(byId('state'), { textContent: state }).dataset.state = state;
  Object.assign(byId('detail'), { textContent: detail ?? '', hidden: !detail });
  document.body.classList.toggle('offline', state === 'offline');
}

export function showOffline(): void {
  showState('offline', 'No connection to chirpd. Trying again.');
}

export function showStatus({ sensor, source, frameRate, latency, frames, kernel }: StatusMessage): void {
  document.title = `chirpd: ${sensor}`;
  byId('sensor').textContent = sensor;
  showState(source.state, source.detail);
  const figure = (name: string, text: string, bad = false): HTMLElement => {
    const value = element('dd', text);
    value.classList.toggle('bad', bad);
    return element('div', element('dt', name), value);
  };
  byId('figures').replaceChildren(
    figure('source', source.type),
    ...(kernel ? [figure('kernel', kernel, kernel === 'js')] : []),
    figure('frames/s', frameRate.toFixed(1)),
    figure('latency', latency ? `${(1000 * latency.median).toFixed(1)} ms` : '–'),
    figure('processed', String(frames.processed)),
    ...(['dropped', 'damaged', 'lost'] as const).map((key) =>
      figure(key, String(frames[key]), frames[key] > 0),
    ),
  );
}
