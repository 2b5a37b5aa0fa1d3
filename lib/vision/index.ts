export { type BackgroundStream, backgroundStream, type FrameSplit } from './background/stream.js';
export {
  type BackgroundResult,
  subtractBackground,
  trackBackground,
} from './background/subtract-background.js';
