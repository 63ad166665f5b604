/** A power map as the viewer gets it: one byte a cell. */
export interface HeatMap {
  /** Cell centres: m for the rows; m/s or degrees for the columns. Both rise. */
  rows: number[];
  columns: number[];
  /** dB of the bytes 0 and 255. */
  low: number;
  high: number;
  /** Base64, row by row. */
  cells: string;
}

/** Passes between the service and its own page alone, and may change with any release. */
export interface MapsMessage {
  type: 'maps';
  rangeDoppler: HeatMap;
  rangeAngle: HeatMap;
}

/** A plot's area, in pixels. */
export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** The values at the left and right, or the bottom and top, of a box. */
export interface Axis {
  label: string;
  from: number;
  to: number;
}
