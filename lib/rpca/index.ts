export { pcp } from './pcp.js';
export { robustPca, type RobustPcaResult } from './robust-pca.js';
export type { Split } from './split.js';
