export { type BackgroundStream, backgroundStream, type FrameSplit } from './background/stream.js';
export {
  type BackgroundResult,
  subtractBackground,
  trackBackground,
} from './background/subtract-background.js';
export { segmentMotions } from './motion/segment-motions.js';
export { twoViewMotionSegmentation } from './motion/two-view.js';
export { drawTracks } from './motion/draw-tracks.js';
