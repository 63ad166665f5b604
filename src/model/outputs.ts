export interface PublishSettings {
  endpoint: string;
  /** Also publishes the range-angle map, at most once in `rangeAngleInterval` seconds. */
  rangeAngle: boolean;
  rangeAngleInterval: number;
}

export interface HttpSettings {
  enabled: boolean;
  host: string;
  port: number;
}
