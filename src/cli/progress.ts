/** ms between drawings. */
const PERIOD = 100;
const ERASE_LINE = '\r\x1b[K';

const clock = (seconds: number): string =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;

/** One line on a terminal; nothing elsewhere. */
export class ProgressBar {
  private readonly start = performance.now();
  private drawnAt = -Infinity;
  private shown = false;

  constructor(private readonly stream: NodeJS.WriteStream) {}

  /** `done` and `total` are bytes. A pipe has no total. */
  update(frames: number, recording: { progress(): { done: number; total?: number } }): void {
    if (!this.stream.isTTY) return;
    const now = performance.now();
    if (now - this.drawnAt < PERIOD) return;
    const { done, total } = recording.progress();
    this.drawnAt = now;
    const seconds = (now - this.start) / 1000;
    const columns = (this.stream.columns || 80) - 1;
    let line = `${frames} frames, ${(done / 1e6).toFixed(0)} MB, ${(frames / seconds).toFixed(0)} frames/s`;
    if (total) {
      const share = Math.min(1, done / total);
      const width = Math.max(5, Math.min(40, columns - 62));
      const bar = '█'.repeat(Math.round(share * width)).padEnd(width, '░');
      line = `${bar} ${Math.floor(100 * share)}%  ${line}, ${clock((seconds * (1 - share)) / share)} left`;
    }
    this.stream.write(ERASE_LINE + line.slice(0, columns));
    this.shown = true;
  }

  /** Call it before anything else is written to the terminal. */
  erase(): void {
    if (this.shown) this.stream.write(ERASE_LINE);
    this.shown = false;
  }
}
