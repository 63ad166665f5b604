import type { ByteReader } from '../../formats/byte-reader.js';
import type { RadarConfig } from '../../model/config.js';
import type { Frame, FrameSink } from '../../model/frame.js';
import type { RadarProfile } from '../../model/radar.js';
import type { SampleLayout } from '../../model/samples.js';

/** Where a reader says what it could not use. */
export type Reports = {
  [Name in 'warn' | 'damaged' | 'lost']: (this: void, ...args: Parameters<FrameSink[Name]>) => void;
};

/** A recording whose headers have been read. Its frames can be read once. */
export interface Recording {
  /** For messages. */
  name: string;
  /** What it says of itself, in a configuration's keys. */
  settings: Record<string, unknown>;
  /** The layout of its frames. `stated` holds the keys of `samples` that the user gave; its header may overrule them. */
  layout(radar: RadarProfile, samples: SampleLayout, stated: Partial<SampleLayout>): SampleLayout;
  frames(config: RadarConfig, reports: Reports): AsyncGenerator<Frame>;
  /**
   * From now on files are read on the calling thread, and not ahead. That is the faster way for a caller with
   * nothing else to do: no thread is woken, and each frame is still in the core's cache when it is used.
   */
  block(): void;
  /** Bytes. A pipe has no total. */
  progress(): { done: number; total?: number };
  close(): Promise<void>;
}

/** The part of a recording that is the same for all that are read through one reader. */
export function readThrough(reader: ByteReader, name: string): Omit<Recording, 'frames'> {
  return {
    name,
    settings: {},
    layout: (_, samples) => samples,
    block: () => void (reader.blocking = true),
    progress: () => ({ done: reader.position, total: reader.size }),
    close: () => reader.close(),
  };
}

/** For a header that gives the numbers' type. Such formats put I before Q, unless `iq` says otherwise. */
export function storedAs(
  samples: SampleLayout,
  complex: boolean,
  type: string,
  iq?: SampleLayout['iq'],
): SampleLayout {
  return { ...samples, format: `${complex ? 'c' : 'r'}${type}`, iq: (complex && iq) || 'iq' };
}
