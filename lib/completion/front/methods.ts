import { aisImputeNonconvex } from '../ais-impute-nonconvex.js';
import { aisImpute } from '../ais-impute.js';
import { als } from '../als.js';
import { bayesianMf } from '../bayesian-mf.js';
import { bfgdSmooth } from '../bfgd-smooth.js';
import { bfgd } from '../bfgd.js';
import { bilinearVarPro } from '../bilinear-var-pro.js';
import { kkmcex } from '../kernels/kkmcex.js';
import { rrmcex } from '../kernels/rrmcex.js';
import { nnfnProximal } from '../nnfn-proximal.js';
import { nnfn } from '../nnfn.js';
import { partitionAltMin } from '../partition-alt-min.js';
import { incompletePca } from '../pca/incomplete-pca.js';
import { incompletePpca } from '../pca/incomplete-ppca.js';
import { pairwisePca } from '../pca/pairwise-pca.js';
import { powerFactorizationComplete } from '../power-factorization-complete.js';
import { rmfnl } from '../rmfnl.js';
import { softImpute } from '../soft-impute.js';
import { svtComplete } from '../svt-complete.js';

/** Every method that takes observed entries and returns a `Completion`. */
export const METHODS = {
  bayesianMf,
  als,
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
