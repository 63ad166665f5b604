export type { ElementOptions } from './elements.js';
export { conformalArray, uca, ula, ura } from './geometries.js';
export type { ConformalOptions, UcaOptions, UlaOptions, UraOptions } from './geometries.js';
export type { SensorArray } from './sensor-array.js';
export { steeringVector, type SteeringVectorOptions } from './steering-vector.js';
export { partitionedArray, replicatedArray } from './subarrays.js';
export type { PartitionedOptions, ReplicatedOptions } from './subarrays.js';
