export { aisImpute } from './ais-impute.js';
export { aisImputeNonconvex } from './ais-impute-nonconvex.js';
export { als } from './als.js';
export { bayesianMf } from './bayesian-mf.js';
export { bfgd } from './bfgd.js';
export { bfgdSmooth } from './bfgd-smooth.js';
export { bilinearVarPro } from './bilinear-var-pro.js';
export { complete } from './complete.js';
export { factorAnalysis } from './factor-analysis.js';
export { featureKernel, fourierFeatures } from './kernels/feature-kernel.js';
export { graphKernel } from './kernels/graph-kernel.js';
export { kkmcex } from './kernels/kkmcex.js';
export { type FeatureMap, kroneckerFeatures } from './kernels/kronecker-features.js';
export { type OnlineRrmcex, onlineRrmcex } from './kernels/online-rrmcex.js';
export { rrmcex } from './kernels/rrmcex.js';
export { localSubspaces } from './local-subspaces.js';
export {
  CompletionModel,
  type Prediction,
  type Predictions,
  type Recommendation,
} from './model/model.js';
export { nnfn } from './nnfn.js';
export { nnfnProximal } from './nnfn-proximal.js';
export { partitionAltMin } from './partition-alt-min.js';
export { completeFromSubspace } from './pca/complete-from-subspace.js';
export { incompletePca } from './pca/incomplete-pca.js';
export { incompletePpca } from './pca/incomplete-ppca.js';
export { pairwisePca } from './pca/pairwise-pca.js';
export type { Subspace } from '../linalg/subspace.js';
export { powerFactorizationComplete } from './power-factorization-complete.js';
export { refitSingularValues } from './refit.js';
export { rmfnl } from './rmfnl.js';
export type { SmoothFunction } from './smooth-problem.js';
export { softImpute } from './soft-impute.js';
export type { Completion } from './solve.js';
export { svtComplete } from './svt-complete.js';
export { timeSeries } from './time-series.js';
export type { CandidateScore, Validation } from '../validation/report.js';
export { ColumnOperator } from './column-operator.js';
