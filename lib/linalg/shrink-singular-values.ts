import { unexpected } from '../core/errors.js';
import { defineMethod } from '../method/define.js';
import { checkVector, type Input } from '../method/input.js';
import { nonNegative } from '../method/option.js';
import { penaltyFunction, penaltyOption, proximalMap } from './penalty.js';

const singularValues: Input<ArrayLike<number>, Float64Array> = {
  name: 's',
  kind: 'singularValues',
  expected: 'singular values, in any order',
  parse(value) {
    const s = checkVector('s', value);
    const at = s.findIndex((entry) => entry < 0);
    if (at >= 0) throw unexpected(`s[${at}]`, 'a singular value, so not negative', s[at]);
    return s;
  },
};

/** The proximal map of a convex or nonconvex penalty on singular values. */
export const shrinkSingularValues = defineMethod({
  name: 'shrinkSingularValues',
  summary:
    'Replaces each singular value s by the y that minimises (y - s)^2 / 2 + lambda kappa(y).',
  citation: 'Yao, Wang, Han and Kwok (2022), Lemma 2 and Table 1',
  returns: 'A Float64Array, in the order of `s`.',
  notes: [
    'kappa(y) is y for `nuclear`; the same, but 0 for the `theta` largest values, for `tnn`; min(y, theta) for `cappedL1`; log(1 + y / theta) for `lsp`; y - y^2 / (2 theta) up to theta, then flat, for `mcp`; and for `scad`, y up to 1, (2 theta y - y^2 - 1) / (2 (theta - 1)) up to theta, then flat.',
    "The paper's flat parts of MCP and SCAD make kappa jump; here it is continuous.",
  ],
  inputs: [singularValues],
  options: {
    lambda: nonNegative('The weight of the penalty.').inDataUnits(),
    penalty: penaltyOption('The penalty kappa.').default({ kind: 'nuclear' }),
  },
  solve([s], { lambda, penalty }): Float64Array {
    const order = Array.from(s.keys()).sort((a, b) => s[b] - s[a]);
    const falling = Float64Array.from(order, (k) => s[k]);
    const shrunk = proximalMap(penaltyFunction(penalty), falling, lambda);
    const result = new Float64Array(s.length);
    order.forEach((k, place) => (result[k] = shrunk[place]));
    return result;
  },
});
