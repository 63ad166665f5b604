export { createWindow, type WindowKind, type WindowOptions } from '../math/windows.js';
export type { ComplexArray } from '../math/complex.js';
export { cfar, type CfarOptions } from './cfar.js';
export { rangeAngle, type RangeAngle, type RangeAngleOptions } from './range-angle.js';
