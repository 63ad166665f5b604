export type Faults = Record<string, never>;
