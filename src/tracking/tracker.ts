import type { DetectionsMessage } from '../model/detections.js';
import { envelope } from '../model/envelope.js';
import type { HypothesesMessage, TrackingSettings, TracksMessage } from '../model/tracks.js';
import { newTree } from './birth.js';
import { Brancher, MAX_DETECTION_PROBABILITY } from './branching.js';
import { endDuplicates } from './duplicates.js';
import { HypothesisRanker, type Ranking } from './hypotheses.js';
import { Motion } from './motion.js';
import { byRange, MAX_DETECTIONS, plotsOf, type Plot } from './plot.js';
import { pruneImprobable, pruneToTotal, settle } from './pruning.js';
import { Reporter } from './report.js';
import { Sensor } from './sensor.js';
import type { Scan, Tree } from './tree.js';

/** s. A message older than the one before by more than this comes from a clock that has started again. */
const MAX_STEP_BACK = 0.5;
/** s without any message after which no track is worth predicting. */
const MAX_GAP = 60;
const MAX_SENSORS = 64;
/** s after which a silent radar no longer deepens the history, and the most scans that a history spans. */
const SILENCE = 2;
const MAX_DEPTH = 32;

/** A track-oriented multiple hypothesis tracker. It has no clock: the same messages give the same tracks. */
export class Tracker {
  /** Since the start, but for `tracks` and `branches`, which are those held now. */
  readonly counts = {
    tracks: 0,
    branches: 0,
    /** Frames in which any limit on work made the tracker prune harder. */
    limitedFrames: 0,
    detectionsDropped: 0,
    echoesDropped: 0,
    branchesDropped: 0,
    repeatedFrames: 0,
    restarts: 0,
  };
  private readonly motion: Motion;
  private readonly brancher: Brancher;
  private readonly ranker: HypothesisRanker;
  private readonly reporter: Reporter;
  private readonly sensors = new Map<string, Sensor>();
  private trees: Tree[] = [];
  private ranking: Ranking = { branches: [], owners: [], clusters: [], complete: true };
  private time = NaN;
  private frame = -1;
  private scans = 0;
  private lastBranch = 0;
  private lastPlot = 0;

  /** `id` names the sensor in the tracker's messages; by default it is that of each detections message. */
  constructor(
    private readonly settings: TrackingSettings,
    private readonly id?: string,
  ) {
    this.motion = new Motion(settings);
    this.brancher = new Brancher(settings, this.motion);
    this.ranker = new HypothesisRanker(settings.maxHypotheses);
    this.reporter = new Reporter(settings);
  }

  update(message: DetectionsMessage): { tracks: TracksMessage; hypotheses: HypothesesMessage } {
    const { time } = message;
    if (!Number.isFinite(time))
      throw new RangeError(`A detections message needs a finite time; got ${time}.`);
    if (time < this.time - MAX_STEP_BACK) this.restart();
    if (time > this.time + MAX_GAP) this.trees = [];
    const sensor = this.sensorOf(message.sensor);
    // Taken twice, every false alarm would confirm itself.
    if (sensor.time === time && sensor.frame === message.frame) this.counts.repeatedFrames++;
    else this.associate(message, sensor);

    this.frame = this.sensors.size > 1 ? this.frame + 1 : message.frame;
    const name = this.id ?? message.sensor;
    const sightings = this.reporter.sightings(this.trees, [...this.sensors.values()], this.time);
    this.counts.tracks = sightings.length;
    return {
      tracks: Object.assign(envelope('tracks', name, this.frame, time), {
        tracks: this.reporter.tracks(sightings),
      }),
      hypotheses: Object.assign(
        envelope('hypotheses', name, this.frame, time),
        this.reporter.hypotheses(this.ranking, sightings),
      ),
    };
  }

  private associate(message: DetectionsMessage, sensor: Sensor): void {
    const { settings, brancher, counts } = this;
    const { time } = message;
    brancher.limited = false;
    let plots = this.admit(message);
    sensor.observe(message, plots, Math.min(settings.detectionProbability, MAX_DETECTION_PROBABILITY));
    brancher.predict(this.trees, time - this.time || 0);
    this.time = time;
    if (settings.grouping) {
      const owners = brancher.pointOwners(this.trees, { time, sensor, plots });
      counts.echoesDropped += plots.length;
      plots = sensor.group(plots, owners);
      for (const { references } of plots) counts.echoesDropped -= references.length;
    }
    sensor.clutter.weigh(plots, sensor.view);

    const scan: Scan = { time, sensor, plots };
    brancher.grow(this.trees, scan);
    const trees = this.trees.concat(plots.map((plot) => newTree(plot, scan, this.motion)));
    this.ranking = this.ranker.rank(trees);
    sensor.learn(plots);
    endDuplicates(trees, scan);

    let live = 0;
    for (const other of this.sensors.values()) if (Math.abs(time - other.time) <= SILENCE) live++;
    pruneImprobable(trees, Math.min(settings.maxBranches, settings.maxHypotheses), time);
    settle(trees, this.scans - Math.min(settings.scanDepth * live, MAX_DEPTH));
    const dropped = pruneToTotal(trees);
    this.trees = trees.filter(({ branches }) => branches.length > 0);

    counts.branches = 0;
    for (const { branches } of this.trees) {
      counts.branches += branches.length;
      for (const branch of branches) {
        brancher.correct(branch, scan);
        branch.id = ++this.lastBranch;
      }
    }
    counts.branchesDropped += dropped;
    const crowded = message.detections.length > MAX_DETECTIONS;
    if (dropped > 0 || crowded || brancher.limited || !this.ranking.complete) counts.limitedFrames++;
  }

  /** The usable detections by rising range; of too many, the strongest. */
  private admit(message: DetectionsMessage): Plot[] {
    const plots = plotsOf(message, ++this.scans, this.sensors.size > 1);
    if (plots.length > MAX_DETECTIONS) plots.sort((a, b) => b.snr - a.snr).length = MAX_DETECTIONS;
    this.counts.detectionsDropped += message.detections.length - plots.length;
    for (const plot of plots) plot.serial = this.lastPlot = (this.lastPlot + 1) & 0x3fffffff;
    return plots.sort(byRange);
  }

  private sensorOf(name: string): Sensor {
    const sensor = this.sensors.get(name) ?? new Sensor();
    // A Map keeps the order of insertion, so the first is the one silent for longest.
    this.sensors.delete(name);
    this.sensors.set(name, sensor);
    if (this.sensors.size > MAX_SENSORS) this.sensors.delete([...this.sensors.keys()][0]);
    return sensor;
  }

  private restart(): void {
    this.counts.restarts++;
    this.trees = [];
    this.time = NaN;
    for (const sensor of this.sensors.values()) sensor.time = -Infinity;
    this.reporter.identities.forget();
  }
}
