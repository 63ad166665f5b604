export interface RecordSettings {
  /** Where raw frames go, as SigMF: a name, or a folder. */
  samples?: string;
  /** Where messages go: MCAP for a name that ends in .mcap, else NDJSON. */
  messages?: string;
  /** A new file begins at this size, or after this much of the radar's time. */
  fileBytes?: number;
  fileSeconds?: number;
  /** For samples and messages together. The oldest numbered files are deleted to keep within it. */
  quotaBytes?: number;
}
