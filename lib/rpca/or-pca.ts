// Stochastic descent on |Z - C L - E|^2 / 2 + ridge (|L|^2 + |C|^2) / 2 + threshold |E|_1, one sample at a time.

import { backend } from '../backend/index.js';
import { isIndex, isList, isRecord, requireLength } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import { Matrix, type MatrixLike } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { asRow, diagonal, filled, shiftDiagonal, times, transposed } from '../linalg/dense.js';
import { thinSvd } from '../linalg/svd.js';
import { defineMethod } from '../method/define.js';
import { seedOption } from '../method/driver.js';
import { checkDense, checkVector } from '../method/input.js';
import { integer, numeric, positive, type Resolved, resolveOptions } from '../method/option.js';
import { FENG } from '../method/sources.js';
import { refitRows } from '../optim/robust-regression.js';
import { robustDeviation, spreadSample, typicalEntry } from '../optim/robust-scale.js';

const options = {
  rank: integer('The dimension of the subspace.', 1),
  forgetting: numeric(
    'The weight of the past at each sample. At 1 it never forgets, as in the thesis.',
    'a number above 0, up to 1',
    (x) => x > 0 && x <= 1,
  ).auto('a memory of 10 samples per dimension, and at least 30'),
  threshold: positive('Errors past this size are sparse.').auto('it follows the usual error'),
  ridge: positive('The weight of the nuclear norm.').auto('`threshold`'),
  seed: seedOption,
};

const MAX_ROUNDS = 50;
/** The most by which one sample moves the automatic threshold. */
const THRESHOLD_STEP = 1.15;
/** Of a typical entry. */
const LEAST_THRESHOLD = 1e-7;
/** An entry's own clip, in its median errors. */
const ENTRY_REACH = 1.5;
const ERRORS_SAMPLED = 512;

/** All of a stream, as plain data. The arrays are empty until a sample has had an entry that is not 0. */
export interface OrPcaState {
  kind: 'orPca';
  version: 1;
  options: Resolved<typeof options>;
  samples: number;
  /** The automatic threshold. */
  usualError: number;
  /** The running median error of each entry. */
  entryErrors: Float64Array;
  /** L, the sum of c' c, and the sum of c' (z - e): `rank` rows each. */
  basis: Float64Array;
  squares: Float64Array;
  products: Float64Array;
}

export interface SampleSplit {
  lowRank: Float64Array;
  /** 0 where the sample is missing. */
  sparse: Float64Array;
}

function checkState(state: unknown): OrPcaState {
  if (!isRecord(state) || state.kind !== 'orPca' || state.version !== 1)
    throw unexpected('state', 'the state of an orPca stream, in version 1', state);
  const settings = resolveOptions('orPca', options, state.options);
  const [basis, squares, products, entryErrors] = [
    'basis',
    'squares',
    'products',
    'entryErrors',
  ].map((name) => checkVector(`state.${name}`, state[name], { anyScale: true }).slice());
  const { samples, usualError } = state;
  if (!isIndex(samples, 2 ** 53)) throw unexpected('state.samples', 'a count', samples);
  if (typeof usualError !== 'number' || !(usualError > 0 && usualError < Infinity))
    throw unexpected('state.usualError', 'a number above 0', usualError);
  requireLength('state.basis', basis, settings.rank * entryErrors.length);
  requireLength('state.squares', squares, basis.length === 0 ? 0 : settings.rank ** 2);
  requireLength('state.products', products, basis.length);
  return {
    kind: 'orPca',
    version: 1,
    options: settings,
    samples,
    usualError,
    entryErrors,
    basis,
    squares,
    products,
  };
}

/** Robust PCA of a stream, in memory that does not grow. */
export class OrPca {
  readonly #state: OrPcaState;

  private constructor(state: OrPcaState) {
    this.#state = state;
  }

  /** Goes on from the `state` of another stream, with the same results. */
  static restore(state: OrPcaState): OrPca {
    return new OrPca(checkState(state));
  }

  /** A copy. */
  get state(): OrPcaState {
    return structuredClone(this.#state);
  }

  /** How many it has learnt from. */
  get samples(): number {
    return this.#state.samples;
  }

  /** One orthonormal row per dimension, strongest first. It has no columns before the first sample. */
  get components(): Matrix {
    const basis = this.#rows('basis');
    return basis.cols === 0 ? basis : transposed(thinSvd(basis).v);
  }

  /** Splits a sample, and learns from it. NaN is missing. */
  update(sample: ArrayLike<number>): SampleSplit {
    if (!isList(sample)) throw unexpected('sample', 'a list of numbers', sample);
    const row = this.#check('sample', asRow(checkVector('sample', sample, { missing: true })));
    return this.#learn(row);
  }

  /** `update` on each row in turn. If any is bad, it learns from none. */
  updateMany(samples: MatrixLike): { lowRank: Matrix; sparse: Matrix } {
    return this.#eachRow(samples, (row) => this.#learn(row));
  }

  /** Splits samples by the subspace as it now is, and learns nothing: a second pass for a finished batch. */
  separate(samples: MatrixLike): { lowRank: Matrix; sparse: Matrix } {
    if (this.samples === 0)
      throw new LowRankError('INVALID_INPUT', 'the stream has not learnt from any sample yet');
    return this.#eachRow(samples, (row) => this.#split(row));
  }

  #eachRow(
    samples: MatrixLike,
    split: (row: Matrix) => SampleSplit,
  ): { lowRank: Matrix; sparse: Matrix } {
    const data = this.#check('samples', checkDense('samples', samples, { missing: true }));
    const [lowRank, sparse] = [new Matrix(data.rows, data.cols), new Matrix(data.rows, data.cols)];
    for (let i = 0; i < data.rows; i++) {
      const parts = split(asRow(data.row(i)));
      lowRank.row(i).set(parts.lowRank);
      sparse.row(i).set(parts.sparse);
    }
    return { lowRank, sparse };
  }

  #check(name: string, data: Matrix): Matrix {
    const { rows: rank, cols } = this.#rows('basis');
    if (cols === 0 ? data.cols >= rank : data.cols === cols) return data;
    const expected =
      cols === 0
        ? `at least as many entries as the rank, ${rank}`
        : `${cols} entries, as the first had`;
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `${name}: a sample must have ${expected}; got ${data.cols}`,
    );
  }

  #rows(name: 'basis' | 'squares' | 'products'): Matrix {
    const { rank } = this.#state.options;
    return new Matrix(rank, this.#state[name].length / rank, this.#state[name]);
  }

  #weights(): { threshold: number; ridge: number } {
    const { threshold = this.#state.usualError, ridge = threshold } = this.#state.options;
    return { threshold, ridge };
  }

  /** Minimising over the errors leaves Huber's loss, which reweighting solves far faster than alternating does. */
  #split(row: Matrix): SampleSplit & { coefficients: Matrix } {
    const [basis, { threshold, ridge }] = [this.#rows('basis'), this.#weights()];
    const reweighting = {
      basis,
      precision: diagonal(filled(basis.rows, ridge)),
      loss: 'huber',
      scale: threshold,
    } as const;
    const coefficients = refitRows(row, reweighting, new Matrix(1, basis.rows), MAX_ROUNDS);
    const lowRank = times(coefficients, basis).data;
    const sparse = new Float64Array(row.cols);
    for (let j = 0; j < sparse.length; j++) {
      const error = row.data[j] - lowRank[j] || 0;
      sparse[j] = error - Math.min(Math.max(error, -threshold), threshold);
    }
    return { coefficients, lowRank, sparse };
  }

  #start(cols: number, size: number): void {
    const state = this.#state;
    const { rank, seed } = state.options;
    const basis = new Random(seed).normalMatrix(rank, cols, 0.3 * Math.sqrt(size)).data;
    Object.assign(state, {
      basis,
      squares: new Matrix(rank, rank).data,
      products: new Float64Array(basis.length),
      usualError: size,
      entryErrors: filled(cols, size),
    });
  }

  #learn(row: Matrix): SampleSplit {
    const state = this.#state;
    const size = typicalEntry(row);
    // A blank sample says nothing, and a run of them must not wipe the memory.
    if (size === 0)
      return { lowRank: new Float64Array(row.cols), sparse: new Float64Array(row.cols) };
    if (state.basis.length === 0) this.#start(row.cols, size);
    const { coefficients, lowRank, sparse } = this.#split(row);
    this.#absorb(coefficients, this.#clean(row.data, lowRank));

    const error = robustDeviation(
      spreadSample(row.cols, (j) => row.data[j] - lowRank[j], ERRORS_SAMPLED),
    );
    const wanted = Math.max(error, LEAST_THRESHOLD * size) / state.usualError;
    state.usualError *= Math.min(Math.max(wanted ** 0.2, 1 / THRESHOLD_STEP), THRESHOLD_STEP);
    state.samples++;
    return { lowRank, sparse };
  }

  /**
   * The sample with its errors clipped. An entry that the basis keeps missing gets a wider clip, or it would be
   * left behind as the threshold falls.
   */
  #clean(sample: Float64Array, lowRank: Float64Array): Matrix {
    const { entryErrors, options } = this.#state;
    const { threshold } = this.#weights();
    const reach = options.threshold === undefined ? ENTRY_REACH : 0;
    const cleaned = lowRank.slice();
    for (let j = 0; j < sample.length; j++) {
      const error = sample[j] - lowRank[j];
      if (Number.isNaN(error)) continue;
      const limit = Math.max(threshold, reach * entryErrors[j]);
      cleaned[j] += Math.min(Math.max(error, -limit), limit);
      entryErrors[j] = Math.max(
        entryErrors[j] * (Math.abs(error) > entryErrors[j] ? THRESHOLD_STEP : 1 / THRESHOLD_STEP),
        threshold / 2,
      );
    }
    return asRow(cleaned);
  }

  /** Updates the sums, and takes one Gauss-Seidel sweep on (squares + ridge) basis = products. */
  #absorb(coefficients: Matrix, cleaned: Matrix): void {
    const [basis, squares, products] = (['basis', 'squares', 'products'] as const).map((name) =>
      this.#rows(name),
    );
    const { rank, forgetting = 1 - 1 / Math.max(10 * rank, 30) } = this.#state.options;
    backend().gemm(1, coefficients, true, coefficients, false, forgetting, squares);
    backend().gemm(1, coefficients, true, cleaned, false, forgetting, products);
    const system = shiftDiagonal(squares, this.#weights().ridge);
    for (let k = 0; k < rank; k++) {
      const { data } = times(asRow(system.row(k)), basis, cleaned);
      backend().combine(1, products.row(k), -1, data, data);
      backend().combine(1, basis.row(k), 1 / system.get(k, k), data, basis.row(k));
    }
  }
}

/** Starts a stream that splits each sample into low-rank plus sparse, and tracks their subspace. */
export const orPca = defineMethod({
  name: 'orPca',
  summary:
    'Robust PCA as a stream: it splits each sample as it arrives, and tracks a drifting subspace.',
  citation: `${FENG}, Algorithms 3-5`,
  returns: 'An [OrPca](robust-pca.md#streams), with `update(sample)`, `components` and `state`.',
  notes: [
    'The thesis fixes `threshold` and `ridge` at 1 / sqrt(entries), which suits only one scale of data, and never forgets, so it loses a subspace that keeps turning.',
    'Each sample is split by reweighted least squares, which has the minimiser of the printed alternation and is ten times faster. The thesis reports an expressed variance of 0.8 at rank 80 with 30% corrupt, which its settings do not reach.',
  ],
  streaming: true,
  inputs: [],
  options,
  solve(_, settings): OrPca {
    const none = new Float64Array(0);
    return OrPca.restore({
      kind: 'orPca',
      version: 1,
      options: settings,
      samples: 0,
      usualError: 1,
      entryErrors: none,
      basis: none,
      squares: none,
      products: none,
    });
  },
});
