// The orthogonal projections through which compressivePcp sees its data.

import { backend } from '../backend/index.js';
import { isRecord } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import { Matrix, type MatrixLike, requireShape, type Shape } from '../core/matrix.js';
import { requireKnownNames } from '../core/names.js';
import type { Random } from '../core/random.js';
import { norm, times, timesTranspose, transposeTimes } from '../linalg/dense.js';
import { checkDense } from '../method/input.js';
import { custom } from '../method/option.js';

/**
 * A function, or as plain data: multiply by `signs`, keep the two-dimensional cosine (DCT-II)
 * coefficients where `kept` is 1, and transform back.
 */
export type Projector = ((x: Matrix) => MatrixLike) | { kept: MatrixLike; signs?: MatrixLike };

/** Gives a new matrix. */
type Project = (x: Matrix) => Matrix;

const EXPECTED =
  'a function of a Matrix, or { kept, signs }: the DCT coefficients to keep (0 or 1), after optional sign flips';

function cosineBasis(size: number): Matrix {
  // The angles repeat, as multiples of pi / (2 size).
  const cosines = new Float64Array(4 * size).map((_, at) => Math.cos((Math.PI * at) / (2 * size)));
  const basis = new Matrix(size, size);
  for (let k = 0, p = 0; k < size; k++) {
    const weight = Math.sqrt((k === 0 ? 1 : 2) / size);
    for (let i = 0, at = k; i < size; i++, at = (at + 2 * k) % cosines.length)
      basis.data[p++] = weight * cosines[at];
  }
  return basis;
}

function cosineProjector(kept: Matrix, signs: Matrix | undefined): Project {
  const [down, across] = [cosineBasis(kept.rows), cosineBasis(kept.cols)];
  const weigh = (x: Matrix, weights: Matrix | undefined): Matrix => {
    if (weights) backend().multiplyEntries(x.data, weights.data, x.data);
    return x;
  };
  return (x) => {
    const coefficients = weigh(timesTranspose(times(down, weigh(x.clone(), signs)), across), kept);
    return weigh(times(transposeTimes(down, coefficients), across), signs);
  };
}

function parse(value: unknown, name: string, shape: Shape | undefined): Project {
  const checked = (label: string, given: unknown): Matrix => {
    const matrix = checkDense(label, given, { anyScale: true });
    if (shape) requireShape(label, matrix, shape.rows, shape.cols);
    return matrix;
  };
  if (typeof value === 'function')
    return (x) => checked(`the result of ${name}`, (value as Project)(x.clone()));
  if (!isRecord(value)) throw unexpected(name, EXPECTED, value, 'INVALID_OPTION');
  requireKnownNames(name, Object.keys(value), ['kept', 'signs']);
  return cosineProjector(
    checked(`${name}.kept`, value.kept),
    value.signs === undefined ? undefined : checked(`${name}.signs`, value.signs),
  );
}

export const projectorOption = custom<Project, Projector>({
  summary: 'The orthogonal projection through which the matrix was measured.',
  expected: EXPECTED,
  flag: 'none',
  parse,
});

/** Tries `project` on noise. */
export function requireProjection(project: Project, { rows, cols }: Shape, random: Random): void {
  const noise = random.normalMatrix(rows, cols);
  const [once, whole] = [project(noise).clone(), norm(noise.data)];
  const share = (norm(once.data) / whole) ** 2;
  const moves = Math.sqrt(backend().combine(1, project(once).data, -1, once.data, null)) / whole;
  const leans = Math.abs(backend().dot(once.data, noise.data) / whole ** 2 - share);
  if (share > 0 && Math.max(moves, leans) <= 1e-6) return;
  throw new LowRankError(
    'INVALID_OPTION',
    'projector must be an orthogonal projection that keeps something: linear, symmetric, and the same when applied twice',
  );
}
