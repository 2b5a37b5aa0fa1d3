import type { Experiment } from './experiment.js';
import { experiments as peng2020 } from './peng2020-ffp.js';
import { experiments as vidal } from './vidal-gpca.js';
import { experiments as aisImpute } from './yao2018-ais-impute.js';

export const PAPERS: Readonly<Record<string, readonly Experiment[]>> = {
  'Yao and Kwok (2018), AIS-Impute': aisImpute,
  'Vidal et al., Generalized PCA, chapter 3': vidal,
  'Peng et al. (2020)': peng2020,
};
