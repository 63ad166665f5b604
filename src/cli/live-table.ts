import { printable } from '../formats/text.js';
import type { DetectionsMessage } from '../model/detections.js';
import type { Message } from '../model/messages.js';
import type { StatusMessage } from '../model/status.js';
import type { TracksMessage } from '../model/tracks.js';
import type { Output } from '../outputs/output.js';
import { table } from './table.js';

const fixed = (value: number | null, digits: number): string => value?.toFixed(digits) ?? '-';

function trackRows({ tracks }: TracksMessage): string[][] {
  const sorted = tracks.toSorted((a, b) => a.status.localeCompare(b.status) || a.id - b.id);
  return [
    ['track', 'status', 'x m', 'y m', 'z m', 'vx m/s', 'vy m/s', 'probability'],
    ...sorted.map(({ id, status, position, velocity, probability }) => [
      String(id),
      status,
      ...[...position, velocity[0], velocity[1], probability].map((value) => fixed(value, 2)),
    ]),
  ];
}

function detectionRows({ detections }: DetectionsMessage): string[][] {
  return [
    ['range m', 'rate m/s', 'azimuth °', 'elevation °', 'SNR dB'],
    ...detections.map(({ range, rangeRate, azimuth, elevation, snr }) => [
      ...[range, rangeRate].map((value) => fixed(value, 2)),
      ...[azimuth, elevation, snr].map((value) => fixed(value, 1)),
    ]),
  ];
}

function statusLine({ source, frameRate, latency, frames }: StatusMessage): string {
  const delay = latency ? `, latency ${fixed(1000 * latency.median, 1)} ms` : '';
  const losses = `${frames.dropped} dropped, ${frames.damaged} damaged, ${frames.lost} lost`;
  return `${source.state}, ${fixed(frameRate, 1)} frames/s${delay}; ${losses}`;
}

/** The latest tracks, or detections where there are no tracks: redrawn in place on a terminal. */
export class LiveTable implements Output {
  private detections?: DetectionsMessage;
  private tracks?: TracksMessage;
  private status?: StatusMessage;
  private changed = false;
  private linesShown = 0;
  private timer?: NodeJS.Timeout;

  constructor(private readonly stream: NodeJS.WriteStream) {}

  message(message: Message): void {
    if (message.type === 'detections') this.detections = message;
    else if (message.type === 'tracks') this.tracks = message;
    else if (message.type === 'status') this.status = message;
    else return;
    this.changed = true;
    this.timer ??= setInterval(() => this.draw(), this.stream.isTTY ? 200 : 1000);
  }

  /** Makes room for a log line. The table comes back below it. */
  erase(): void {
    if (this.linesShown > 0) this.stream.write(`\x1b[${this.linesShown}F\x1b[J`);
    this.linesShown = 0;
  }

  /** The last table stays on the screen. */
  close(): void {
    clearInterval(this.timer);
    this.draw();
    this.linesShown = 0;
  }

  private draw(): void {
    const { stream, detections, tracks, status } = this;
    const latest = tracks ?? detections ?? status;
    if (!latest || !this.changed || stream.writableNeedDrain) return;
    const found = detections ? `, ${detections.detections.length} detections` : '';
    const rows = tracks ? trackRows(tracks) : detections && detectionRows(detections);
    const lines = [
      `${latest.sensor}: frame ${latest.frame}${found}`,
      ...(status ? [statusLine(status)] : []),
      ...(rows ? table(rows) : []),
    ];
    // A line that wraps or scrolls away could not be erased.
    const room = Math.max(4, (stream.rows || 40) - 2);
    if (lines.length > room) lines.splice(room - 1, Infinity, `and ${lines.length - room + 1} more`);
    const text = lines.map((line) => `${printable(line).slice(0, (stream.columns || 120) - 1)}\n`).join('');
    this.erase();
    stream.write(`${text}\n`);
    this.linesShown = stream.isTTY ? lines.length + 1 : 0;
    this.changed = false;
  }
}
