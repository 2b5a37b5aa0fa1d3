// The methods behind robustPca.

import { compressivePcp } from './compressive-pcp.js';
import { factEn } from './fact-en.js';
import { fixedRankFfp, unfixedRankFfp } from './ffp.js';
import { gsrpca } from './gsrpca.js';
import { informedRpca } from './informed-rpca.js';
import { irlsRpca } from './irls-rpca.js';
import { l1ArgApprox, l1ArgDual } from './l1-arg.js';
import { pcp } from './pcp.js';
import { pcps } from './pcps.js';
import { pseudoBayesRpca } from './pseudo-bayes-rpca.js';
import { romf, romfRankEstimate } from './romf.js';
import { stablePcp } from './stable-pcp.js';
import { svgLowRank } from './svg-low-rank.js';

export const METHODS = {
  pcp,
  irlsRpca,
  pcps,
  stablePcp,
  compressivePcp,
  fixedRankFfp,
  unfixedRankFfp,
  gsrpca,
  pseudoBayesRpca,
  informedRpca,
  svgLowRank,
  l1ArgApprox,
  l1ArgDual,
  romf,
  romfRankEstimate,
  factEn,
};
