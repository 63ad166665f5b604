import type { HypothesesMessage } from '../../model/tracks.js';
import { byId, element } from './dom.js';

const SHOWN = 5;

function percent(probability: number): string {
  return probability < 0.001 ? '< 0.1%' : `${(100 * probability).toFixed(1)}%`;
}

/** The leading hypotheses, and the branches of the one chosen. */
export class HypothesesPanel {
  message?: HypothesesMessage;
  /** By rank, because a hypothesis lasts one frame. */
  private chosen = 0;
  // The buttons last, or a click would fall between two of them.
  private readonly buttons: HTMLButtonElement[];

  constructor(redraw: () => void) {
    this.buttons = Array.from({ length: SHOWN }, (_, rank) => {
      const button = element('button', element('span'), element('span'));
      button.addEventListener('click', () => {
        this.chosen = rank;
        redraw();
      });
      byId('hypotheses').append(element('li', button));
      return button;
    });
  }

  /** Gives the chosen hypothesis's branches, for the top view. */
  draw(): HypothesesMessage['branches'] {
    const { hypotheses = [], branches = [] } = this.message ?? {};
    const rank = Math.min(this.chosen, hypotheses.length - 1);
    this.buttons.forEach((button, i) => {
      button.hidden = i >= hypotheses.length;
      if (button.hidden) return;
      const { probability, score } = hypotheses[i];
      button.children[0].textContent = `${i + 1}. score ${score.toFixed(1)}`;
      button.children[1].textContent = percent(probability);
      button.style.setProperty('--share', `${100 * probability}%`);
      button.setAttribute('aria-pressed', String(i === rank));
    });

    const [best, members] = [0, rank].map((i) => new Set(hypotheses[i]?.branches));
    const shown = branches.filter(({ id }) => members.has(id)).sort((a, b) => a.track - b.track);
    byId('branches-caption').textContent =
      rank < 0
        ? 'None yet'
        : `Branches of hypothesis ${rank + 1}${rank > 0 ? '; in yellow, those not in the best' : ''}`;
    byId('branches').replaceChildren(
      ...shown.map(({ id, track, score, position, velocity }) => {
        const numbers = [position[0], position[1], Math.hypot(...velocity)].map((value) => value.toFixed(2));
        const cells = [String(track), String(id), score.toFixed(1), ...numbers];
        const row = element('tr', ...cells.map((text) => element('td', text)));
        row.classList.toggle('differs', !best.has(id));
        return row;
      }),
    );
    return shown;
  }
}
