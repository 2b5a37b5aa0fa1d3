export { type BackgroundStream, backgroundStream, type FrameSplit } from './background/stream.js';
export {
  type BackgroundResult,
  subtractBackground,
  trackBackground,
} from './background/subtract-background.js';
export { segmentMotions } from './motion/segment-motions.js';
export { twoViewMotionSegmentation } from './motion/two-view.js';
export { drawTracks } from './motion/draw-tracks.js';
export {
  l1PhotometricStereo,
  refinePhotometricLights,
  sblPhotometricStereo,
} from './shape/calibrated.js';
export { factorPhotometricStereo } from './shape/factor-stereo.js';
export { integrateNormals } from './shape/integrate-normals.js';
export type { Surface } from './shape/photographs.js';
export { photometricStereo, type StereoResult } from './shape/photometric-stereo.js';
export { uncalibratedPhotometricStereo } from './shape/uncalibrated.js';
export { generalizedPhotometricStereo } from './faces/generalized-stereo.js';
export { matchAcrossIllumination, separateIllumination } from './faces/separate-illumination.js';
export { multiviewFundamental } from './geometry/cameras.js';
export { estimateFundamentals } from './geometry/estimate-fundamentals.js';
export { recoverCameraLocations } from './geometry/locations.js';
export { nrsfmOperator, poseOperator } from './geometry/operators.js';
export { reconstructScene } from './geometry/reconstruct-scene.js';
export { refineFundamentalMatrices } from './geometry/refine-fundamentals.js';
export { startingCameras } from './geometry/starting-cameras.js';
export { refineCompletion } from './refine-completion.js';
export { depthMesh } from './shape/mesh.js';
