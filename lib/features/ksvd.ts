// minimise |data - codes atoms|^2 with unit atoms and few nonzeros in each code.

import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import {
  addScaled,
  asColumn,
  asRow,
  norm,
  pickRows,
  ratio,
  rowArgMax,
  rowDots,
  sumSquares,
  times,
  timesTranspose,
  transposeTimes,
  unitRows,
} from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { denseInput } from '../method/input.js';
import { integer } from '../method/option.js';
import { XUE } from '../method/sources.js';
import {
  atomsOption,
  Dictionary,
  DICTIONARY_RETURNS,
  firstAtoms,
  matchingPursuit,
} from './dictionary.js';
import { supportOf } from './layers.js';

const POWER_STEPS = 3;
/** The error may rise for a round, so it must stay put for this many. */
const WINDOW = 3;

/** Replaces each atom and its weights by the best rank-one fit to what the others leave of its users. */
function updateAtoms(rest: Matrix, codes: Matrix, atoms: Matrix): void {
  const misfits = rowDots(rest, rest);
  for (let k = 0; k < atoms.rows; k++) {
    const [all, atom] = [codes.column(k), asRow(atoms.row(k))];
    const users = supportOf(all);
    if (users.length === 0) {
      const [worst] = rowArgMax(asRow(misfits));
      if (misfits[worst] > 0 && norm(rest.row(worst)) > 0)
        atom.data.set(unitRows(asRow(rest.row(worst))).data);
      misfits[worst] = 0;
      continue;
    }
    const [own, weights] = [
      pickRows(rest, users),
      asColumn(Float64Array.from(users, (i) => all[i])),
    ];
    backend().gemm(1, weights, false, atom, false, 1, own);
    for (let step = 0; step < POWER_STEPS; step++) {
      const next = unitRows(transposeTimes(weights, own));
      if (norm(next.data) > 0) atom.data.set(next.data);
      timesTranspose(own, atom, weights);
    }
    backend().gemm(-1, weights, false, atom, false, 1, own);
    users.forEach((i, at) => {
      rest.row(i).set(own.row(at));
      codes.set(i, k, weights.data[at]);
    });
  }
}

/** A dictionary in which each sample takes a fixed few atoms. */
export const ksvd = defineIterativeMethod({
  name: 'ksvd',
  summary: 'A dictionary in which each sample takes a fixed few atoms.',
  citation: `Aharon, Elad and Bruckstein (2006), as used by ${XUE}`,
  returns: DICTIONARY_RETURNS,
  notes: [
    'With as many `nonzeros` as `atoms`, as in the thesis, a truncated SVD solves the same problem exactly. It returns its best round.',
  ],
  inputs: [{ ...denseInput('data'), kind: 'union' }],
  options: {
    atoms: atomsOption,
    nonzeros: integer('The most atoms in a code.', 1).auto('a tenth of the columns'),
  },
  limits: { tolerance: 1e-3, maxIterations: 200 },
  *steps(
    [data],
    { atoms: count, nonzeros = Math.ceil(data.cols / 10) },
    { random },
  ): Steps<Dictionary & { codes: Matrix; parameters: Record<'atoms' | 'nonzeros', number> }> {
    const atoms = firstAtoms(data, count, random);
    const [errors, floor] = [[] as number[], 1e-12 * sumSquares(data.data)];
    for (let best = { atoms, codes: atoms, error: Infinity }; ;) {
      const codes = matchingPursuit(data, atoms, nonzeros);
      const rest = addScaled(1, data, -1, times(codes, atoms));
      updateAtoms(rest, codes, atoms);
      const objective = sumSquares(rest.data);
      if (objective < best.error) best = { atoms: atoms.clone(), codes, error: objective };
      errors.push(best.error + floor);
      const earlier = errors.at(-1 - WINDOW);
      if (
        !(yield {
          residual: earlier === undefined ? 1 : ratio(earlier - best.error - floor, earlier),
          objective,
        })
      )
        return Object.assign(new Dictionary(best.atoms, { nonzeros }), {
          codes: best.codes,
          parameters: { atoms: atoms.rows, nonzeros },
        });
    }
  },
});
