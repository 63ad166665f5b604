export type SourceSettings = { type: 'simulator' } | { type: 'file'; path: string; loop: boolean };
