import type { Matrix } from '../core/matrix.js';
import type { Convergence } from '../method/driver.js';
import { defineFrontDoor } from '../method/front-door.js';
import { METHODS } from './methods.js';
import { RobustPcaResult } from './model.js';
import { corruptInput, type SplitOutcome } from './split.js';

type Solver = (data: Matrix, options: object) => SplitOutcome & Convergence;

/** Separates a matrix into a low-rank part and sparse corruption, with no tuning. */
export const robustPca = defineFrontDoor({
  name: 'robustPca',
  summary: 'Separates a matrix into a low-rank part and sparse corruption, with no tuning.',
  returns:
    'A [RobustPcaResult](robust-pca.md#the-result): `lowRank`, `sparse`, `components`, `scores`, and `transform` for new samples.',
  inputs: [corruptInput],
  options: {},
  methods: METHODS,
  defaults: {
    among: ['pcp', 'irlsRpca', 'pcps'],
    rule: '`pcp`; given `rank`, `irlsRpca` without a mean; given `prior` or features, `pcps`',
  },
  solve([data], { named, candidates: [method], forwarded }): RobustPcaResult {
    const options = !named && method === 'irlsRpca' ? { centre: false, ...forwarded } : forwarded;
    return new RobustPcaResult(method, (METHODS[method] as Solver)(data, options));
  },
});
