// The public interface. Whatever is named here stays for good.
export * from './antenna/index.js';
export * from './blocks/index.js';
export { ConfigError } from './model/errors.js';
export { createDetector, createSimulator, createTracker } from './service/embed.js';
export { startService } from './service/start.js';
export { subscribe } from './service/subscribe.js';

export type { Coverage, Detection, DetectionsMessage, RangeAngleMessage } from './model/detections.js';
export type { Log } from './model/log.js';
export type { Message, TruthMessage } from './model/messages.js';
export type { StatusMessage } from './model/status.js';
export type { HypothesesMessage, Track, TracksMessage } from './model/tracks.js';
export type { Configuration, Detector, FrameInput, Simulator, Tracker } from './service/embed.js';
export type { Service } from './service/service.js';
export type { ServiceOptions } from './service/start.js';
export type { SubscribeOptions, Subscription } from './service/subscribe.js';
