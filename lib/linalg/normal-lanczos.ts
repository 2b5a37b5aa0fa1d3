// Lanczos on a'a, in narrow blocks. It keeps no basis of the longer side, and a narrow block needs
// far fewer products in all. But squaring loses the small values, and a block finds only as many
// copies of a value as it is wide, so `lanczos` checks and finishes its answer.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import type { Random } from '../core/random.js';
import { Basis, startingBlock } from './basis.js';
import { diagonal, filled, gram, ratio, rowGram, rowRange, takeColumns, times } from './dense.js';
import { largestEigenpairs, symmetricEigen } from './eigh.js';
import { type Estimate, lanczos } from './lanczos.js';
import { DenseOperator, type Operator } from './operator.js';
import { thinSvd, transposeSvd } from './svd.js';

/** A cache line: a narrower product costs as much. */
const WIDTH = 8;
/** After this many steps, the rate of progress tells how many more it will take. */
const TELLING_STEPS = 8;

const capacityFor = (width: number): number => 3 * width + 10 * WIDTH;

/** Whether `normalLanczos` gains over `lanczos` on blocks of this width. */
export function suitsNormalLanczos({ rows, cols }: Operator, width: number): boolean {
  return Math.min(rows, cols) >= 2 * capacityFor(width);
}

/** Products with a'a, or with a a' if that is smaller. */
class NormalMatrix {
  readonly tall: Operator;
  private readonly image: Matrix;
  private formed: Matrix | undefined;

  constructor(private readonly a: Operator) {
    this.tall = a.rows < a.cols ? a.transpose() : a;
    this.image = new Matrix(this.tall.rows, WIDTH);
  }

  apply(x: Matrix, out: Matrix): Matrix {
    const { tall, formed, image } = this;
    return formed ? times(formed, x, out) : tall.apply(tall.apply(x, false, image), true, out);
  }

  /** Forms the matrix if that costs less than the steps. One runs at the speed of memory, as if three times as wide. */
  expect(steps: number): void {
    const { a, tall } = this;
    if (this.formed || !(a instanceof DenseOperator) || tall.rows < 2 * tall.cols) return;
    if (4 * 3 * WIDTH * steps > tall.cols) this.formed = (a === tall ? gram : rowGram)(a.toDense());
  }
}

/** Borders a symmetric matrix with the given columns. Only the lower triangle is kept. */
function bordered(square: Matrix, columns: Matrix): Matrix {
  const size = square.rows + WIDTH;
  const grown = new Matrix(size, size);
  backend().copyColumns(square, 0, filled(square.cols, 1), rowRange(grown, square.rows), 0);
  backend().transpose(rowRange(columns, size), rowRange(grown, WIDTH, square.rows));
  return grown;
}

function mayHideCopies(values: Float64Array, count: number, tolerance: number): boolean {
  const alike = Math.max(100 * tolerance, 1e-10) * values[0];
  return values
    .subarray(WIDTH - 1, count)
    .some((value, k) => value > alike && values[k] - value <= alike);
}

/** As `lanczos` on blocks of `width`, for a caller that stops once `count` residuals are within `tolerance`. */
export function* normalLanczos(
  a: Operator,
  { count, width, tolerance }: Record<'count' | 'width' | 'tolerance', number>,
  random: Random,
): Generator<Estimate, never> {
  const capacity = capacityFor(width);
  const size = Math.min(a.rows, a.cols);
  requireMemory(`${count} singular vectors`, 2 * capacity * size + 4 * width * (a.rows + a.cols));
  const normal = new NormalMatrix(a);
  const basis = new Basis(size, capacity + WIDTH, WIDTH, random);
  let [block, spare] = [startingBlock(size, WIDTH, random), new Matrix(size, WIDTH)];
  basis.extend(block);
  const worsts: number[] = [];

  for (let projection = new Matrix(0, 0); ;) {
    [block, spare] = [normal.apply(block, spare), block];
    const coefficients = basis.extend(block);
    projection = bordered(projection, coefficients);
    const known = projection.rows;
    if (known < width) continue;
    const isFull = known + WIDTH > capacity;
    const { values: squares, vectors } = largestEigenpairs(
      symmetricEigen(projection),
      isFull ? width + 3 * WIDTH : width,
    );
    const misfit = times(
      rowRange(coefficients, WIDTH, known),
      rowRange(vectors, WIDTH, known - WIDTH),
    );
    const values = squares.map((square) => Math.sqrt(Math.max(square, 0)));
    const residuals = values.map((value, k) => {
      const error = Math.hypot(...misfit.column(k));
      return error <= Number.EPSILON * squares[0] ? 0 : Math.min(error / value, values[0]);
    });
    const shortVectors = (wanted: number): Matrix => basis.combine(takeColumns(vectors, wanted));
    const worst = ratio(Math.max(...residuals.subarray(0, count)), values[0]);
    if (worst <= tolerance) {
      const start = mayHideCopies(values, count, tolerance) ? undefined : shortVectors(width);
      return yield* oriented(lanczos(normal.tall, width, random, start), normal.tall !== a);
    }

    yield {
      values,
      residuals,
      exact: false,
      triplets(wanted) {
        const short = shortVectors(wanted);
        const { u, s, v: turn } = thinSvd(normal.tall.multiply(short));
        const found = { u, s, v: times(short, turn) };
        return normal.tall === a ? found : transposeSvd(found);
      },
    };

    if (worsts.push(worst) >= TELLING_STEPS) {
      const rate = Math.log(worsts[worsts.length - 4] / worst) / 3;
      normal.expect(Math.log(worst / Math.max(tolerance, 1e-15)) / Math.max(rate, 1e-3));
    }
    if (isFull) {
      basis.compress(vectors);
      projection = diagonal(squares);
    }
  }
}

function* oriented(
  estimates: Generator<Estimate, never>,
  isTransposed: boolean,
): Generator<Estimate, never> {
  if (!isTransposed) return yield* estimates;
  for (;;) {
    const estimate = estimates.next().value;
    yield { ...estimate, triplets: (count) => transposeSvd(estimate.triplets(count)) };
  }
}
