/** m/s */
export const SPEED_OF_LIGHT = 299_792_458;

/** Radians in a degree. */
export const DEGREE = Math.PI / 180;
