export { robustPsdCompletion, robustSymmetricNmf } from './completion.js';
export { factGp, GpModel, trajectoryWindows } from './fact-gp.js';
export { factSpsd } from './fact-spsd.js';
export { robustCmvu } from './robust-cmvu.js';
export { robustKernelLearning } from './robust-kernel-learning.js';
export { robustSdp } from './robust-sdp.js';
export { sdpSparsePca } from './sdp-sparse-pca.js';
