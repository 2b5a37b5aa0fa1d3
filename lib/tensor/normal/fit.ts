// A Gaussian tensor whose covariance is a Kronecker product of one per mode, fitted by stochastic EM:
// each step draws the gaps given the covariances, then estimates those from the filled tensor.

import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import { Tensor, volume } from '../../core/tensor.js';
import { entrywise, filled, outerRows, asRow, sum } from '../../linalg/dense.js';
import { finish, type Limits } from '../../method/driver.js';
import { conjugateGradient } from '../../optim/conjugate-gradient.js';
import { cellsOf, type Entries, stridesOf } from '../../validation/entries.js';
import { type ModeCovariance, modeCovariance } from './mode-covariance.js';

/** A draw starts from the last one, so a few steps bring it close enough. */
const DRAW_LIMITS = { tolerance: 0.01, maxIterations: 6 };
const MEAN_LIMITS = { tolerance: 0.005, maxIterations: 60 };

/** Empty fibres that hold less than this share of the cells do not slow the solver. */
const FEW_FIBRES = 0.01;

type Product = (covariance: ModeCovariance, a: Tensor, out: Tensor) => Tensor;

/** 1 in the fibres along `mode` that are all gaps, and 0 elsewhere. */
function emptyFibres({ shape, data }: Tensor, mode: number): Float64Array {
  const [size, stride] = [shape[mode], stridesOf(shape)[mode]];
  const marks = new Float64Array(data.length);
  for (let slab = 0; slab < data.length; slab += size * stride) {
    for (let start = slab; start < slab + stride; start++) {
      let at = 0;
      while (at < size && data[start + at * stride] === 1) at++;
      for (let k = 0; at === size && k < size; k++) marks[start + k * stride] = 1;
    }
  }
  return marks;
}

export class TensorNormalFit {
  readonly covariances: ModeCovariance[];
  /** The entries, with the last draw in the gaps. */
  private readonly draw: Tensor;
  /** 1 at a gap, else 0. */
  private readonly gaps: Tensor;
  /** The mode along which most gaps are whole fibres, and 1 in those. */
  private readonly fibres: { mode: number; marks: Float64Array; count: number };
  private readonly scratch: Tensor[];

  /** The entries are standardised. `start` is a fit of some of them, whose covariances this takes over. */
  constructor(
    { shape, indices, values }: Entries,
    private readonly random: Random,
    start?: TensorNormalFit,
  ) {
    this.covariances = start?.covariances ?? shape.map((_, mode) => modeCovariance(shape, mode));
    this.draw = start?.draw ?? new Tensor(shape);
    this.gaps = new Tensor(shape, filled(volume(shape), 1));
    cellsOf(shape, indices).forEach(
      (cell, p) => ([this.draw.data[cell], this.gaps.data[cell]] = [values[p], 0]),
    );
    this.scratch = [0, 1].map(() => new Tensor(shape));
    this.fibres = shape
      .map((size, mode) => {
        const marks = emptyFibres(this.gaps, mode);
        return { mode, marks, count: size > 1 ? sum(marks) : 0 };
      })
      .reduce((a, b) => (b.count > a.count ? b : a));
  }

  /** One step of EM. See `ModeCovariance.learn` for the arguments. */
  step(rate: number, priorStrength: number): void {
    const { covariances, draw, random } = this;
    covariances.forEach((own, mode) =>
      own.learn(
        this.alongModes(draw, (one, a, out) => one.whiten(a, out), mode),
        rate,
        priorStrength,
      ),
    );
    const noise = new Tensor(draw.shape, random.normalMatrix(1, draw.data.length).data);
    const push = this.alongModes(noise, (one, a, out) => one.timesWhitenerTransposed(a, out));
    noise.data.set(push.data);
    backend().combine(1, draw.data, 1, this.moveOfGaps(noise.data, DRAW_LIMITS), draw.data);
  }

  /** The entries, with the conditional mean in the gaps. */
  mean(): Float64Array {
    const move = this.moveOfGaps(new Float64Array(this.draw.data.length), MEAN_LIMITS);
    backend().combine(1, this.draw.data, 1, move, move);
    return move;
  }

  /** The variance that each entry would have if all the others were seen. */
  variances(): Float64Array {
    return this.diagonalVariances();
  }

  /** The inverse of the precision's diagonal, without the factor of one mode if that is given. */
  private diagonalVariances(skipped = -1): Float64Array {
    return this.covariances.reduce(
      (before, { precisions }, mode) =>
        outerRows(
          before,
          asRow(precisions.map((precision) => (mode === skipped ? 1 : 1 / precision))),
        ),
      new Matrix(1, 1, filled(1, 1)),
    ).data;
  }

  /** The result lasts until the next call. */
  private alongModes(a: Tensor, product: Product, skipped = -1): Tensor {
    return this.covariances
      .filter((_, mode) => mode !== skipped)
      .reduce((last, one, k) => product(one, last, this.scratch[k % 2]), a);
  }

  /** The change of the gaps after which the precision times the draw equals `target` in them. */
  private moveOfGaps(target: Float64Array, limits: Limits): Float64Array {
    const { draw, gaps } = this;
    const timesPrecision = (x: Float64Array): Float64Array =>
      this.alongModes(new Tensor(draw.shape, x), (one, a, out) => one.timesInverse(a, out)).data;
    backend().combine(1, target, -1, timesPrecision(draw.data), target);
    const system = {
      multiply: (x: Float64Array, out: Float64Array) =>
        entrywise(timesPrecision(x), gaps.data, out),
      precondition: this.preconditioner(),
    };
    return finish(conjugateGradient(system, entrywise(target, gaps.data, target)), limits);
  }

  /** The inverse of the precision's diagonal; and in an empty fibre, of its whole block. */
  private preconditioner(): (x: Float64Array) => Float64Array {
    const { mode, marks, count } = this.fibres;
    const { shape } = this.draw;
    const own = this.covariances[mode];
    const [variances, out] = [this.variances(), new Float64Array(marks.length)];
    if (!own.timesCovariance || count < FEW_FIBRES * marks.length)
      return (x) => entrywise(x, variances, out);
    const inFibres = entrywise(this.diagonalVariances(mode), marks);
    const elsewhere = entrywise(variances, marks);
    backend().combine(1, variances, -1, elsewhere, elsewhere);
    return (x) => {
      const spread = own.timesCovariance?.(new Tensor(shape, x), this.scratch[0]).data ?? x;
      backend().combine(
        1,
        entrywise(spread, inFibres, spread),
        1,
        entrywise(x, elsewhere, out),
        out,
      );
      return out;
    };
  }
}
