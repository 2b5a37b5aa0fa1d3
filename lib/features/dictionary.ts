import { backend } from '../backend/index.js';
import { Matrix, type MatrixLike } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { pickRows, rowGram, rowNorms, timesTranspose, unitRows } from '../linalg/dense.js';
import { finish } from '../method/driver.js';
import { checkSamples } from '../method/input.js';
import { integer } from '../method/option.js';
import { sparseDescent } from '../optim/sparse-descent.js';
import { svgShrinker } from './svg-penalty.js';

export const DICTIONARY_RETURNS =
  'A [Dictionary](features.md#the-models) with the `codes` of the data.';
export const atomsOption = integer('How many atoms.', 1, 100_000).auto(
  'twice the columns, and at most half the samples',
);

export type Coder = { nonzeros: number } | { lambda: number; epsilon: number };

/** Random samples at length 1, and random directions where those run out. */
export function firstAtoms(data: Matrix, given: number | undefined, random: Random): Matrix {
  const atoms = random.normalMatrix(
    given ?? Math.max(Math.min(2 * data.cols, data.rows >> 1), 1),
    data.cols,
  );
  const lengths = rowNorms(data);
  atoms.data.set(
    pickRows(
      data,
      random
        .permutation(data.rows)
        .filter((row) => lengths[row] > 0)
        .subarray(0, atoms.rows),
    ).data,
  );
  return unitRows(atoms);
}

/** Orthogonal matching pursuit on each row, from the products of the atoms alone. */
export function matchingPursuit(data: Matrix, atoms: Matrix, nonzeros: number): Matrix {
  const codes = new Matrix(data.rows, atoms.rows);
  backend().matchingPursuits(
    { gram: rowGram(atoms), correlations: timesTranspose(data, atoms) },
    nonzeros,
    codes,
  );
  return codes;
}

const CODING_LIMITS = { tolerance: 1e-4, maxIterations: 100 };

export function encode(data: Matrix, atoms: Matrix, coder: Coder): Matrix {
  if ('nonzeros' in coder) return matchingPursuit(data, atoms, coder.nonzeros);
  // A small lambda alone would let in atoms that only resemble the right ones.
  return [16, 8, 4, 2, 1].reduce(
    (start, factor) =>
      finish(
        sparseDescent(
          {
            atoms,
            targets: data,
            lambda: factor * coder.lambda,
            shrink: svgShrinker(coder.epsilon),
            start,
          },
          new Random(0),
        ),
        CODING_LIMITS,
      ).codes,
    new Matrix(data.rows, atoms.rows),
  );
}

/** Atoms of which each sample needs only a few. */
export class Dictionary {
  /** @internal */
  constructor(
    /** One per row, of length 1 at most. */
    readonly atoms: Matrix,
    /** @internal */
    readonly coder: Coder,
  ) {}

  /** The sparse weights on the atoms that make each sample. */
  transform(samples: MatrixLike): Matrix {
    return encode(checkSamples(samples, this.atoms.cols), this.atoms, this.coder);
  }
}
