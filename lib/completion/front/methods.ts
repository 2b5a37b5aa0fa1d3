import type { SparseMatrix } from '../../core/sparse-matrix.js';
import type { Declaration } from '../../method/define.js';
import { aisImputeNonconvex } from '../ais-impute-nonconvex.js';
import { aisImpute } from '../ais-impute.js';
import { als } from '../als.js';
import { bayesianMf } from '../bayesian-mf.js';
import { bfgdSmooth, lossFor } from '../bfgd-smooth.js';
import { bfgd } from '../bfgd.js';
import { bilinearVarPro } from '../bilinear-var-pro.js';
import { factorAnalysis } from '../factor-analysis.js';
import { kkmcex } from '../kernels/kkmcex.js';
import { rrmcex } from '../kernels/rrmcex.js';
import { localSubspaces, localSubspacesCandidate } from '../local-subspaces.js';
import { nnfnProximal } from '../nnfn-proximal.js';
import { nnfn } from '../nnfn.js';
import { mayHaveOffsets } from '../offsets.js';
import { partitionAltMin } from '../partition-alt-min.js';
import { incompletePca } from '../pca/incomplete-pca.js';
import { incompletePpca } from '../pca/incomplete-ppca.js';
import { pairwisePca } from '../pca/pairwise-pca.js';
import { powerFactorizationComplete } from '../power-factorization-complete.js';
import { rmfnl } from '../rmfnl.js';
import { softImpute } from '../soft-impute.js';
import { svtComplete } from '../svt-complete.js';
import { timeSeries, timeSeriesCandidate } from '../time-series.js';
import type { Options } from './fit.js';
import type { MatrixCandidate } from './problem.js';

/** Every method that `complete` can be told to run. */
export const METHODS = {
  bayesianMf,
  als,
  factorAnalysis,
  localSubspaces,
  timeSeries,
  aisImpute,
  softImpute,
  aisImputeNonconvex,
  nnfn,
  nnfnProximal,
  rmfnl,
  bilinearVarPro,
  bfgd,
  bfgdSmooth,
  kkmcex,
  rrmcex,
  pairwisePca,
  incompletePpca,
  incompletePca,
  powerFactorizationComplete,
  partitionAltMin,
  svtComplete,
};

export type MethodName = keyof typeof METHODS;

export const declarationOf = (method: MethodName): Declaration => METHODS[method].declaration;

/** What `complete` must know of a method beyond its options. */
interface Traits {
  /** It fits each column's offset itself, so its rank means the same in standard units. */
  hasOffsets?: boolean;
  /** Whether its `biases` are worth their cost on entries that are not ratings. By default they are. */
  needsBiases?: (observed: SparseMatrix) => boolean;
  defaultLoss?: (observed: SparseMatrix) => string;
  /** It gives fills and no factors, so it runs through the contest. */
  candidate?: (options: Options) => MatrixCandidate;
}

export const TRAITS: Partial<Record<MethodName, Traits>> = {
  bayesianMf: { hasOffsets: true },
  factorAnalysis: { hasOffsets: true },
  als: { needsBiases: mayHaveOffsets },
  bfgdSmooth: { defaultLoss: lossFor },
  localSubspaces: { candidate: localSubspacesCandidate },
  timeSeries: { candidate: timeSeriesCandidate },
};
