import { unpackerOf } from '../../../formats/ti/lvds.js';
import { readProfile, unpackedBytes, type TiProfile } from '../../../formats/ti/profile.js';
import { Random } from '../../../math/random.js';
import type { Scene } from '../../../model/scene.js';
import type { SourceSettings } from '../../../model/source.js';
import { listedErrors } from '../../impairments.js';

/** Of a TI source, or of a file source that names a .cfg. */
export function profileIn(source: SourceSettings | undefined): TiProfile | undefined {
  return source && 'cfg' in source && source.cfg ? readProfile(source.cfg, source.board) : undefined;
}

/** Copies a frame, in the form in which a DCA1000 sends and stores it where there is a profile. */
export function wireCopier(profile: TiProfile | undefined): (frame: Uint8Array) => Uint8Array {
  const unpacker = profile && unpackerOf(profile.lvds, unpackedBytes(profile));
  if (!unpacker) return (frame) => frame.slice();
  return (frame) => {
    const wire = new Uint8Array(unpacker.bytes);
    unpacker.pack(frame, wire);
    return wire;
  };
}

/** The scene as the source's TI board, if any, samples it: with its word width, and the errors that its .cfg corrects. */
export function onBoard(scene: Scene, source: SourceSettings | undefined): Scene {
  const profile = profileIn(source);
  if (!profile) return scene;
  const { radar, lvds, calibration } = profile;
  const sampled = { ...scene, adcBits: scene.adcBits ?? lvds.bits };
  if (!calibration) return sampled;
  const added = listedErrors(scene.channelErrors, radar.tx.length * radar.rx.length, new Random(scene.seed));
  const total = (key: 'gain' | 'phase'): number[] =>
    added[key].map((error, i) => error + (calibration.channels?.[i][key] ?? 0));
  const rangeBias = (scene.channelErrors?.rangeBias ?? 0) + calibration.rangeBias;
  return { ...sampled, channelErrors: { gain: total('gain'), phase: total('phase'), rangeBias } };
}
