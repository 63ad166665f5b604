import type { Calibration } from './calibration.js';
import type { DetectionSettings } from './detections.js';
import { ConfigError } from './errors.js';
import type { Faults } from './faults.js';
import type { Mount } from './geometry.js';
import type { HttpSettings, PublishSettings } from './outputs.js';
import type { RadarProfile } from './radar.js';
import type { RecordSettings } from './record.js';
import type { SampleLayout } from './samples.js';
import type { Scene } from './scene.js';
import type { SourceSettings } from './source.js';
import type { TrackingSettings } from './tracks.js';

/** A validated configuration, with every default filled in. */
export interface Config {
  id: string;
  radar?: RadarProfile;
  samples: SampleLayout;
  source?: SourceSettings;
  scene?: Scene;
  faults?: Faults;
  calibration?: Calibration;
  detection: DetectionSettings;
  tracking: TrackingSettings;
  mount: Mount;
  /** Frames that may wait for the detector before the oldest is dropped. */
  queue: { frames?: number };
  publish: PublishSettings;
  record: RecordSettings;
  http: HttpSettings;
}

export interface RadarConfig extends Config {
  radar: RadarProfile;
}

export function withRadar(config: Config): RadarConfig {
  const { radar } = config;
  if (radar) return { ...config, radar };
  throw new ConfigError(
    'The configuration has no `radar` section. Give the chirp and the antennas there (see docs/configuration.md).',
  );
}
