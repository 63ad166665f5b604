/** Builds and loads the FFTW peer. */
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { ChainPlan } from '../../src/kernels/chain-plan.js';

export interface Peer {
  /** Each returns the seconds that it took. */
  run(frame: Uint8Array): number;
  runFile(path: string): number;
  powerMap(): Float32Array;
}

export interface Fftw {
  version: string;
  /** GFLOP/s of one core. */
  peak(): number;
  createPeer(plan: ChainPlan): Peer;
}

const pathOf = (relative: string): string => fileURLToPath(new URL(`../../${relative}`, import.meta.url));

/** Undefined, with a note, where it cannot be built. */
export function loadFftw(): Fftw | undefined {
  const build = spawnSync(pathOf('scripts/cmake-build.sh'), ['build-peer', '--CDCHIRPD_PEER=ON'], {
    encoding: 'utf8',
  });
  if (build.status !== 0) {
    console.log('No comparison with FFTW: its peer did not build. It needs cmake, g++ and libfftw3-dev.');
    console.error(build.error?.message ?? build.stderr.trim().split('\n').slice(0, 6).join('\n'));
    return undefined;
  }
  const addon = createRequire(import.meta.url)(pathOf('build-peer/Release/peer.node')) as Fftw & {
    Peer: new (plan: ChainPlan, wisdom: string) => Peer;
  };
  return { ...addon, createPeer: (plan) => new addon.Peer(plan, pathOf('build-peer/wisdom')) };
}
