// minimise |data - codes atoms|^2 / 2 + lambda sum |z| / (|z| + epsilon), with atoms of length 1 at most.

import type { Matrix } from '../core/matrix.js';
import {
  addScaled,
  gram,
  rowNorms,
  scaleRows,
  sumSquares,
  times,
  transposeTimes,
} from '../linalg/dense.js';
import { DenseOperator } from '../linalg/operator.js';
import { spectralNorm } from '../linalg/partial-svd.js';
import { defineIterativeMethod } from '../method/define.js';
import { finish, type Steps } from '../method/driver.js';
import { denseInput } from '../method/input.js';
import { integer, positive } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { sparseDescent } from '../optim/sparse-descent.js';
import { atomsOption, Dictionary, DICTIONARY_RETURNS, encode, firstAtoms } from './dictionary.js';
import { svgShrinker } from './svg-penalty.js';

const CODE_LIMITS = { tolerance: 0, maxIterations: 20 };
const [ATOM_STEPS, RESTART_EVERY] = [10, 5];

/** A dictionary and nearly unbiased sparse codes. */
export const svgDictionary = defineIterativeMethod({
  name: 'svgDictionary',
  summary:
    'A dictionary and sparse codes, by a penalty that all but counts the weights and so hardly shrinks them.',
  citation: `${KIM}, equation 3.11`,
  returns: DICTIONARY_RETURNS,
  notes: [
    'The thesis lacks the bound on the atoms, and its start and its lambda leave every code at 0. Here lambda falls from 15 times its value, and the codes restart every fifth round. The residual is the share of the rounds that is left.',
    'Plain l1 coding finds more of the true atoms; this has the smaller error.',
  ],
  inputs: [{ ...denseInput('data'), kind: 'union' }],
  options: {
    atoms: atomsOption,
    lambda: positive('What a large weight costs.')
      .inDataUnits(2)
      .auto('the mean squared length of a sample over 160'),
    epsilon: positive('The weight that costs half of that.')
      .inDataUnits()
      .auto('the root of that length over 36'),
    rounds: integer('Of coding and then moving the atoms.', 1).default(60),
  },
  limits: { tolerance: 0, maxIterations: 100_000 },
  *steps(
    [data],
    options,
    { random },
  ): Steps<
    Dictionary & { codes: Matrix; parameters: Record<'atoms' | 'lambda' | 'epsilon', number> }
  > {
    const energy = sumSquares(data.data) / data.rows || 1;
    const { rounds, lambda = energy / 160, epsilon = Math.sqrt(energy) / 36 } = options;
    let atoms = firstAtoms(data, options.atoms, random);
    for (
      let round = 0, goesOn = true, start: Matrix | undefined;
      goesOn && round < rounds;
      round++
    ) {
      const problem = {
        atoms,
        targets: data,
        lambda: lambda * Math.max(1, 15 * 0.9 ** round),
        shrink: svgShrinker(epsilon),
        start: round % RESTART_EVERY === 0 ? undefined : start,
      };
      const { codes, objective } = finish(sparseDescent(problem, random), CODE_LIMITS);
      const [products, pulls] = [gram(codes), transposeTimes(codes, data)];
      const size = 1 / (spectralNorm(new DenseOperator(products), 1e-9, random) || 1);
      for (let step = 0; step < ATOM_STEPS; step++) {
        const moved = addScaled(1, atoms, -size, addScaled(1, times(products, atoms), -1, pulls));
        atoms = scaleRows(
          moved,
          rowNorms(moved).map((length) => 1 / Math.max(length, 1)),
        );
      }
      start = codes;
      goesOn = yield { residual: 1 - (round + 1) / rounds, objective };
    }
    const coder = { lambda, epsilon };
    return Object.assign(new Dictionary(atoms, coder), {
      codes: encode(data, atoms, coder),
      parameters: { atoms: atoms.rows, ...coder },
    });
  },
});
