export type { LossName } from './backend/backend.js';
export { configure } from './backend/index.js';
export { type Info, info } from './backend/info.js';
export type { Settings } from './backend/settings.js';
export { AbortError, type ErrorCode, LowRankError } from './core/errors.js';
export type { Id, Ids } from './core/ids.js';
export { Matrix, type MatrixLike } from './core/matrix.js';
export { Ratings } from './core/ratings.js';
export type { Triplets } from './core/compressed-rows.js';
export { SparseMatrix } from './core/sparse-matrix.js';
export { Table, type TableLabels } from './core/table.js';
export { SparseTensor } from './core/sparse-tensor.js';
export { Tensor } from './core/tensor.js';
export * from './linalg/index.js';
export { LowRank } from './linalg/low-rank.js';
export type { OptionsOf } from './method/define.js';
export type { Convergence, HistoryEntry, Progress, StopReason } from './method/driver.js';
export { findOutliers, type FoundOutliers } from './outliers/find-outliers.js';
export { OutlierModel } from './outliers/model.js';
export { RobustPcaResult } from './rpca/model.js';
export { robustPca } from './rpca/robust-pca.js';
export { complete } from './completion/complete.js';
export {
  CompletionModel,
  type Prediction,
  type Predictions,
  type Recommendation,
} from './completion/model/model.js';
export type { CandidateScore, Validation } from './validation/report.js';
export { type CompletedTensor, completeTensor } from './tensor/complete-tensor.js';
export { TensorModel } from './tensor/model.js';
export { clusterSubspaces, type FoundClusters } from './clustering/cluster-subspaces.js';
export { ClusterModel } from './clustering/model.js';
export type { Mesh } from './core/mesh.js';
