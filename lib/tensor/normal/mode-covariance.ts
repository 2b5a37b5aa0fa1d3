// The covariance along one mode of a tensor, held as the matrix W that whitens it: its inverse is W' W.

import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import { Tensor, volume } from '../../core/tensor.js';
import {
  addScaled,
  average,
  diagonalOf,
  filled,
  gram,
  sum,
  transposed,
} from '../../linalg/dense.js';
import { choleskyFactor } from '../../linalg/solve.js';
import { contract, modeProduct } from '../mode-product.js';

/** Each product writes into `out`, and returns it. */
export interface ModeCovariance {
  /** The diagonal of the inverse. */
  readonly precisions: Float64Array;
  whiten(a: Tensor, out: Tensor): Tensor;
  timesWhitenerTransposed(a: Tensor, out: Tensor): Tensor;
  timesInverse(a: Tensor, out: Tensor): Tensor;
  /** Left out where it is not cheap. */
  timesCovariance?(a: Tensor, out: Tensor): Tensor;
  /** From a tensor that is white along its other modes. `rate` is the weight of this estimate against the earlier ones. */
  learn(a: Tensor, rate: number, priorStrength: number): void;
}

/** The prior lets each slice's variance be this far from its own, towards the mean of all. */
const VARIANCE_POOLING = 0.01;
/** The prior's correlations fade over this share of the mode, as far ones rest on few pairs. */
const MEMORY = 0.3;

/** The nearest covariance whose correlation depends only on how far apart two slices are. */
function stationary(covariance: Matrix): Matrix {
  const { rows: size, data } = covariance;
  const variances = diagonalOf(covariance);
  const usual = average(variances);
  const inverses = variances.map((variance) => (variance + 1e-9 * usual) ** -0.5);
  const byLag = new Float64Array(size);
  for (let i = 0; i < size; i++)
    for (let j = 0; j <= i; j++) byLag[i - j] += data[i * size + j] * inverses[i] * inverses[j];
  // What all pairs share does not fade.
  const shared = Math.max((2 * (sum(byLag) - byLag[0])) / (size * (size - 1)) || 0, 0);
  const correlations = byLag.map((total, lag) =>
    lag === 0
      ? 1
      : shared + ((total - shared * (size - lag)) / size) * Math.exp(-lag / (MEMORY * size)),
  );
  const sizes = variances.map((variance) =>
    Math.sqrt(variance + VARIANCE_POOLING * (usual - variance)),
  );
  return Matrix.generate(size, size, (i, j) => correlations[Math.abs(i - j)] * sizes[i] * sizes[j]);
}

class FullCovariance implements ModeCovariance {
  precisions: Float64Array;
  private scatter: Matrix;
  private covariance: Matrix;
  private whitener: Matrix;
  private inverse: Matrix;

  constructor(
    private readonly mode: number,
    size: number,
  ) {
    this.precisions = filled(size, 1);
    this.scatter = this.covariance = this.whitener = this.inverse = Matrix.identity(size);
  }

  whiten = (a: Tensor, out: Tensor): Tensor => this.times(a, this.whitener, false, out);
  timesWhitenerTransposed = (a: Tensor, out: Tensor): Tensor =>
    this.times(a, this.whitener, true, out);
  timesInverse = (a: Tensor, out: Tensor): Tensor => this.times(a, this.inverse, false, out);
  timesCovariance = (a: Tensor, out: Tensor): Tensor => this.times(a, this.covariance, false, out);

  learn(a: Tensor, rate: number, priorStrength: number): void {
    const size = a.shape[this.mode];
    const fibres = a.data.length / size;
    const products = contract(a, a, this.mode);
    // Constant data has nothing to teach.
    if (sum(diagonalOf(products)) === 0) return;
    this.scatter = addScaled(1 - rate, this.scatter, rate / fibres, products);
    const weight = (priorStrength * size) / (priorStrength * size + fibres);
    const mixed = addScaled(1 - weight, this.scatter, weight, stationary(this.scatter));
    const level = average(diagonalOf(mixed));
    // The stationary form may be a little short of positive definite.
    let lower = new Matrix(size, size);
    for (let jitter = 1e-9; ; jitter *= 100) {
      this.covariance = addScaled(1, mixed, jitter * level, Matrix.identity(size));
      if (jitter > 1) lower = choleskyFactor(this.covariance, 'the covariance of a mode');
      if (backend().cholesky(this.covariance, lower)) break;
    }
    const root = Matrix.identity(size);
    backend().divideByTriangle(root, lower, true, root);
    this.whitener = transposed(root);
    this.inverse = gram(this.whitener);
    this.precisions = diagonalOf(this.inverse);
  }

  private times(a: Tensor, m: Matrix, isTransposed: boolean, out: Tensor): Tensor {
    out.data.fill(0);
    return modeProduct(a, this.mode, m, isTransposed, out);
  }
}

/** For a long mode: each slice is `correlation` times the one before, plus noise. */
class ChainCovariance implements ModeCovariance {
  precisions: Float64Array;
  private correlation = 0;
  private moments = { squares: 1, lagged: 0 };
  private readonly stride: number;

  constructor(
    private readonly size: number,
    later: readonly number[],
  ) {
    this.precisions = filled(size, 1);
    this.stride = volume(later);
  }

  whiten = (a: Tensor, out: Tensor): Tensor => this.filter(a, -1, out);
  timesWhitenerTransposed = (a: Tensor, out: Tensor): Tensor => this.filter(a, 1, out);
  timesInverse = (a: Tensor, out: Tensor): Tensor =>
    this.timesWhitenerTransposed(this.whiten(a, new Tensor(a.shape)), out);

  learn({ data }: Tensor, rate: number): void {
    const { size, stride, moments } = this;
    let lagged = 0;
    for (let slab = 0; slab < data.length; slab += size * stride)
      lagged += backend().dot(
        data.subarray(slab, slab + (size - 1) * stride),
        data.subarray(slab + stride, slab + size * stride),
      );
    moments.lagged += rate * (lagged / data.length - moments.lagged);
    moments.squares += rate * (backend().dot(data, data) / data.length + 1e-12 - moments.squares);
    this.correlation = moments.lagged / moments.squares;
    this.precisions.fill((1 + this.correlation ** 2) / this.noise);
  }

  private get noise(): number {
    return this.moments.squares * (1 - this.correlation ** 2);
  }

  /** W if `step` is -1, and W' if it is 1. */
  private filter({ data }: Tensor, step: number, out: Tensor): Tensor {
    const { size, stride, correlation } = this;
    const [gain, length] = [this.noise ** -0.5, (size - 1) * stride];
    for (let slab = 0; slab < data.length; slab += size * stride) {
      const [own, other] = step < 0 ? [slab + stride, slab] : [slab, slab + stride];
      const part = (values: Float64Array, from: number, count = length) =>
        values.subarray(from, from + count);
      backend().combine(
        gain,
        part(data, slab, size * stride),
        0,
        part(data, slab, size * stride),
        part(out.data, slab, size * stride),
      );
      backend().combine(
        this.moments.squares ** -0.5,
        part(data, slab, stride),
        0,
        part(data, slab, stride),
        part(out.data, slab, stride),
      );
      backend().combine(
        1,
        part(out.data, own),
        -gain * correlation,
        part(data, other),
        part(out.data, own),
      );
    }
    return out;
  }
}

/** A full covariance costs the cube of this, and its size times the volume for each product. */
const MOST_FULL = 600;

export function modeCovariance(shape: readonly number[], mode: number): ModeCovariance {
  const size = shape[mode];
  return size <= MOST_FULL
    ? new FullCovariance(mode, size)
    : new ChainCovariance(size, shape.slice(mode + 1));
}

/** The multiplications of one product along every mode. */
export function productCost(shape: readonly number[]): number {
  return volume(shape) * shape.reduce((total, size) => total + (size <= MOST_FULL ? size : 10), 0);
}
