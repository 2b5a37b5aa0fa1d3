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
  const [products, pulls, codes] = [
    rowGram(atoms),
    timesTranspose(data, atoms),
    new Matrix(data.rows, atoms.rows),
  ];
  const size = atoms.rows;
  // Row k has each atom's part along the k-th axis of the span so far.
  const parts = new Matrix(Math.min(nonzeros, size), size);
  for (let i = 0; i < data.rows; i++) {
    const [pull, chosen, weights] = [pulls.row(i), [] as number[], [] as number[]];
    for (let first = 0; chosen.length < parts.rows;) {
      let best = 0;
      for (let j = 1; j < size; j++) if (Math.abs(pull[j]) > Math.abs(pull[best])) best = j;
      const part = parts.row(chosen.length);
      part.set(products.row(best));
      for (let k = 0; k < chosen.length; k++)
        for (let j = 0; j < size; j++)
          part[j] -= parts.data[k * size + best] * parts.data[k * size + j];
      first ||= Math.abs(pull[best]);
      if (Math.abs(pull[best]) <= 1e-9 * first || part[best] < 1e-12) break;
      const length = Math.sqrt(part[best]);
      const weight = pull[best] / length;
      for (let j = 0; j < size; j++) pull[j] -= weight * (part[j] /= length);
      chosen.push(best);
      weights.push(weight);
    }
    const code = codes.row(i);
    for (let k = chosen.length - 1; k >= 0; k--) {
      const later = chosen
        .slice(k + 1)
        .reduce((total, atom) => total + parts.data[k * size + atom] * code[atom], 0);
      code[chosen[k]] = (weights[k] - later) / parts.data[k * size + chosen[k]];
    }
  }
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
