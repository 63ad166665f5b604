import { munkres } from 'munkres';

/** A target or a track, in the site's axes. */
export interface Located {
  id: number | string;
  position: readonly number[];
}

export interface Score {
  frames: number;
  /** m: the root mean square over frames. Its square is the sum of the squares of the next three. */
  gospa: number;
  localisation: number;
  missed: number;
  false: number;
  switches: number;
}

const distanceSquared = ({ position: a }: Located, { position: b }: Located): number =>
  (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2;

/**
 * GOSPA on x and y with p = 2 and alpha = 2 (Rahmathullah, García-Fernández and Svensson, 2017), and
 * identity switches as CLEAR MOT counts them.
 */
export class Scorer {
  private frames = 0;
  private squaredError = 0;
  private missed = 0;
  private spurious = 0;
  private switches = 0;
  /** By target: the track that it was last matched to. */
  private readonly lastTrack = new Map<Located['id'], Located['id']>();

  /** `cutoff` is in metres. */
  constructor(private readonly cutoff = 2) {}

  add(targets: readonly Located[], tracks: readonly Located[]): void {
    const pairs = this.match(targets, tracks);
    this.frames++;
    for (const [target, track] of pairs) this.squaredError += distanceSquared(target, track);
    this.missed += targets.length - pairs.length;
    this.spurious += tracks.length - pairs.length;
    this.countSwitches(targets, tracks);
  }

  get score(): Score {
    const rms = (sum: number): number => Math.sqrt(sum / Math.max(this.frames, 1));
    const penalty = this.cutoff ** 2 / 2;
    return {
      frames: this.frames,
      gospa: rms(this.squaredError + penalty * (this.missed + this.spurious)),
      localisation: rms(this.squaredError),
      missed: rms(penalty * this.missed),
      false: rms(penalty * this.spurious),
      switches: this.switches,
    };
  }

  /** The pairs within the cutoff, of the assignment that costs least. */
  match<A extends Located, B extends Located>(targets: readonly A[], tracks: readonly B[]): [A, B][] {
    if (targets.length === 0 || tracks.length === 0) return [];
    const limit = this.cutoff ** 2;
    const costs = targets.map((target) =>
      tracks.map((track) => Math.min(distanceSquared(target, track), limit)),
    );
    return munkres(costs)
      .filter(([row, column]) => costs[row][column] < limit)
      .map(([row, column]) => [targets[row], tracks[column]]);
  }

  /** A target keeps its last track while that stays within the cutoff. The others are matched afresh. */
  private countSwitches(targets: readonly Located[], tracks: readonly Located[]): void {
    const free = new Map(tracks.map((track) => [track.id, track]));
    const loose = targets.filter((target) => {
      const track = free.get(this.lastTrack.get(target.id) ?? NaN);
      return !(track && distanceSquared(target, track) < this.cutoff ** 2 && free.delete(track.id));
    });
    for (const [target, track] of this.match(loose, [...free.values()])) {
      if ((this.lastTrack.get(target.id) ?? track.id) !== track.id) this.switches++;
      this.lastTrack.set(target.id, track.id);
    }
  }
}
