export type RecordSettings = Record<string, never>;
