import { DEGREE } from '../math/constants.js';
import { mountRotation, type Mount, type Vector3 } from '../model/geometry.js';
import { AZIMUTH, ELEVATION, type Plot } from './plot.js';

/** rad: how far from the boresight a target may be in an angle that is not measured, as a deviation. */
export const UNSEEN_ANGLE = [0, 30 * DEGREE, 15 * DEGREE];

/**
 * Where a track can move. One that began without elevation stays in its radar's plane, and one without
 * any angle on the boresight, since nothing would hold it in the other directions.
 */
export interface Freedom {
  /** 3 × 3 by rows: projects onto the directions of motion. */
  projector: number[];
  /** The directions left out, each with the deviation of its angle. */
  unseen: { direction: Vector3; angle: number }[];
  /** The radar's position. */
  origin: Vector3;
}

/** A radar's place and axes on the site. */
export class Pose {
  readonly origin: Vector3;
  /** Its own x, y and z, in the site's axes. */
  readonly axes: Vector3[];
  private readonly freedoms: Freedom[];

  constructor(readonly mount: Mount) {
    const rotation = mountRotation(mount);
    this.origin = [...mount.position];
    this.axes = [0, 1, 2].map((axis) => [rotation[0][axis], rotation[1][axis], rotation[2][axis]]);
    this.freedoms = [[], [AZIMUTH], [ELEVATION], [AZIMUTH, ELEVATION]].map((missing) => {
      const unseen = missing.map((axis) => ({ direction: this.axes[axis], angle: UNSEEN_ANGLE[axis] }));
      const projector = [0, 1, 2].flatMap((i) =>
        [0, 1, 2].map((j) => unseen.reduce((sum, { direction: d }) => sum - d[i] * d[j], i === j ? 1 : 0)),
      );
      return { projector, unseen, origin: this.origin };
    });
  }

  get unconfined(): Freedom {
    return this.freedoms[0];
  }

  freedomOf({ value }: Plot): Freedom {
    return this.freedoms[Number(Number.isNaN(value[AZIMUTH])) + 2 * Number(Number.isNaN(value[ELEVATION]))];
  }

  /** Writes the site's coordinates of a direction given in the radar's axes. */
  toSite(x: number, y: number, z: number, into: number[]): number[] {
    const { axes } = this;
    for (let i = 0; i < 3; i++) into[i] = x * axes[0][i] + y * axes[1][i] + z * axes[2][i];
    return into;
  }
}
