import { Counter, exponentialBuckets, Gauge, Histogram, Registry } from 'prom-client';
import type { Message } from '../../model/messages.js';
import type { StatusMessage } from '../../model/status.js';
import type { Resource } from './files.js';

const FRAME_COUNTS = {
  in: 'Frames that arrived: processed + dropped + damaged.',
  processed: 'Frames that gave messages.',
  dropped: 'Frames pushed out of the full queue.',
  damaged: 'Frames that arrived unusable.',
  lost: 'Frames that never arrived, seen from gaps in their numbering.',
};

/** The service's figures for Prometheus. */
export class Metrics {
  private readonly registry = new Registry();
  private readonly stages: Histogram;
  private readonly latency: Histogram;
  private readonly tracks: Gauge;
  private readonly detections: Counter;
  /** Each copies a figure from the status, at a scrape. */
  private readonly readers: ((status: StatusMessage) => void)[] = [];

  constructor(sensor: string) {
    this.registry.setDefaultLabels({ sensor });
    const registers = [this.registry];
    const buckets = exponentialBuckets(1e-4, 2, 15);
    this.stages = new Histogram({
      name: 'chirpd_stage_seconds',
      help: 'Time a frame, by stage.',
      labelNames: ['stage'],
      buckets,
      registers,
    });
    this.latency = new Histogram({
      name: 'chirpd_latency_seconds',
      help: "From a frame's arrival to its messages.",
      buckets,
      registers,
    });
    this.tracks = new Gauge({
      name: 'chirpd_tracks',
      help: 'Tracks in the best hypothesis.',
      labelNames: ['status'],
      registers,
    });
    this.detections = new Counter({ name: 'chirpd_detections_total', help: 'Detections.', registers });

    const gauge = (name: string, help: string, read: (status: StatusMessage) => number): void => {
      const metric = new Gauge({ name, help, registers });
      this.readers.push((status) => metric.set(read(status)));
    };
    const counter = (name: string, help: string, read: (status: StatusMessage) => number): void => {
      const metric = new Counter({ name, help, registers });
      this.readers.push((status) => (metric.reset(), metric.inc(read(status))));
    };
    for (const [key, help] of Object.entries(FRAME_COUNTS))
      counter(`chirpd_frames_${key}_total`, help, ({ frames }) => frames[key as keyof typeof FRAME_COUNTS]);
    gauge('chirpd_frames_queued', 'Frames waiting or being processed.', ({ queued }) => queued);
    gauge('chirpd_source_up', '1 while the source streams.', ({ source }) => +(source.state === 'streaming'));
    gauge('process_resident_memory_bytes', 'Resident memory.', () => process.memoryUsage.rss());
    counter('process_cpu_seconds_total', 'User and system CPU time.', () => {
      const { user, system } = process.cpuUsage();
      return (user + system) / 1e6;
    });
    const parts = new Gauge({
      name: 'chirpd_status_count',
      help: 'The counts of the detector, the tracker and the outputs, as in a status message.',
      labelNames: ['part', 'count'],
      registers,
    });
    this.readers.push((status) => {
      for (const part of ['detector', 'tracker', 'outputs'] as const)
        for (const [count, value] of Object.entries(status[part] ?? {})) parts.set({ part, count }, value);
    });
  }

  message(message: Message): void {
    if (message.type === 'detections') this.detections.inc(message.detections.length);
    if (message.type !== 'tracks') return;
    const confirmed = message.tracks.filter((track) => track.status === 'confirmed').length;
    this.tracks.set({ status: 'confirmed' }, confirmed);
    this.tracks.set({ status: 'tentative' }, message.tracks.length - confirmed);
  }

  timing(stages: Record<string, number>, latency: number): void {
    for (const stage in stages) this.stages.observe({ stage }, stages[stage]);
    this.latency.observe(latency);
  }

  async scrape(status: StatusMessage): Promise<Resource> {
    for (const read of this.readers) read(status);
    return { type: this.registry.contentType, body: await this.registry.metrics() };
  }
}
