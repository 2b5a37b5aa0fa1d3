// Keeps inverse(X X' + lambda I) exact as rows join X. The coefficients are I less lambda times it.

import { backend } from '../backend/index.js';
import { isIndex, isList, isRecord } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import { Matrix, type MatrixLike } from '../core/matrix.js';
import { Random } from '../core/random.js';
import {
  asRow,
  gram,
  rowRange,
  scaled,
  shiftDiagonal,
  sumSquares,
  takeColumns,
  timesTranspose,
  unitRows,
} from '../linalg/dense.js';
import { defineMethod } from '../method/define.js';
import { seedOption } from '../method/driver.js';
import { checkDense, checkVector } from '../method/input.js';
import { type Given, numeric, type Resolved, resolveOptions } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { lowRankAffinity } from './affinity.js';
import { type ClusterModel, clusterGraph } from './model.js';
import { clustersOption, pairwiseSamples } from './samples.js';

const options = {
  lambda: numeric(
    'The ridge, for samples of length 1.',
    'a finite number from 1e-6',
    (x) => x >= 1e-6 && x < Infinity,
  ).default(0.1),
};
const clusterOptions = { clusters: clustersOption, seed: seedOption };

/** All of a stream, as plain data. */
export interface IncrementalLsrState {
  kind: 'incrementalLsr';
  version: 1;
  options: Resolved<typeof options>;
  /** Of a sample; 0 before the first. */
  columns: number;
  /** At length 1, one after another. */
  samples: Float64Array;
  /** The inverse of the lower Cholesky factor of X X' + lambda I, by rows, without its zeros. */
  factor: Float64Array;
}

function checkState(state: unknown): IncrementalLsrState {
  if (!isRecord(state) || state.kind !== 'incrementalLsr' || state.version !== 1)
    throw unexpected('state', 'the state of an incrementalLsr stream, in version 1', state);
  const { columns } = state;
  if (!isIndex(columns, 2 ** 31)) throw unexpected('state.columns', 'a count', columns);
  const [samples, factor] = ['samples', 'factor'].map((name) =>
    checkVector(`state.${name}`, state[name], { anyScale: true }).slice(),
  );
  const count = samples.length && samples.length / columns;
  if (!Number.isInteger(count) || factor.length !== (count * (count + 1)) / 2)
    throw new LowRankError('SHAPE_MISMATCH', 'state.factor does not fit state.samples');
  return {
    kind: 'incrementalLsr',
    version: 1,
    options: resolveOptions('incrementalLsr', options, state.options),
    columns,
    samples,
    factor,
  };
}

/** Least-squares self-representation of a stream. It holds every sample, and their number squared. */
export class IncrementalLsr {
  readonly #options: Resolved<typeof options>;
  #count: number;
  /** These two have room for more samples. */
  #samples: Matrix;
  #factor: Matrix;

  private constructor({ options: settings, columns, samples, factor }: IncrementalLsrState) {
    const count = samples.length && samples.length / columns;
    [this.#options, this.#count, this.#samples] = [
      settings,
      count,
      new Matrix(count, columns, samples),
    ];
    this.#factor = Matrix.generate(count, count, (i, j) =>
      j <= i ? factor[(i * (i + 1)) / 2 + j] : 0,
    );
  }

  /** Goes on from the `state` of another stream. */
  static restore(state: IncrementalLsrState): IncrementalLsr {
    return new IncrementalLsr(checkState(state));
  }

  /** How many there are. */
  get samples(): number {
    return this.#count;
  }

  /** A copy. */
  get state(): IncrementalLsrState {
    const count = this.#count;
    const factor = new Float64Array((count * (count + 1)) / 2);
    for (let i = 0; i < count; i++)
      factor.set(this.#factor.row(i).subarray(0, i + 1), (i * (i + 1)) / 2);
    const { cols: columns, data } = rowRange(this.#samples, count);
    return {
      kind: 'incrementalLsr',
      version: 1,
      options: { ...this.#options },
      columns,
      samples: data.slice(),
      factor,
    };
  }

  /** Row i makes sample i from all of them. */
  get coefficients(): Matrix {
    const inverse = gram(takeColumns(rowRange(this.#factor, this.#count), this.#count));
    return shiftDiagonal(scaled(inverse, -this.#options.lambda), 1);
  }

  update(sample: ArrayLike<number>): void {
    if (!isList(sample)) throw unexpected('sample', 'a list of numbers', sample);
    this.updateMany(asRow(checkVector('sample', sample)));
  }

  /** `update` on each row in turn. If any is bad, it takes none. */
  updateMany(samples: MatrixLike): void {
    const units = unitRows(checkDense('samples', samples));
    if (this.#count > 0 && units.cols !== this.#samples.cols)
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `a sample must have ${this.#samples.cols} entries; got ${units.cols}`,
      );
    this.#makeRoom(this.#count + units.rows, units.cols);
    for (let i = 0; i < units.rows; i++) {
      const [count, sample, { lambda }] = [this.#count++, rowRange(units, 1, i), this.#options];
      const factor = rowRange(this.#factor, count);
      const products = new Matrix(1, factor.cols);
      products.data.set(timesTranspose(sample, rowRange(this.#samples, count)).data);
      const reach = timesTranspose(products, factor);
      const pivot = Math.sqrt(
        Math.max(sumSquares(sample.data) - sumSquares(reach.data), 0) + lambda,
      );
      const row = rowRange(this.#factor, 1, count);
      backend().gemm(-1 / pivot, reach, false, factor, false, 0, row);
      row.data[count] = 1 / pivot;
      this.#samples.row(count).set(sample.data);
    }
  }

  /** Clusters the samples so far. */
  cluster(given?: Given<typeof clusterOptions>): ClusterModel {
    if (this.#count === 0) throw new LowRankError('INVALID_INPUT', 'the stream has no samples yet');
    const units = pairwiseSamples(rowRange(this.#samples, this.#count), 8);
    const { clusters, seed } = resolveOptions('cluster', clusterOptions, given, units);
    return clusterGraph(units, lowRankAffinity(this.coefficients), clusters, new Random(seed), {});
  }

  #makeRoom(count: number, columns: number): void {
    if (count <= this.#factor.rows && columns === this.#samples.cols) return;
    const room = Math.max(count, Math.ceil(1.25 * this.#count));
    const [samples, factor] = [new Matrix(room, columns), new Matrix(room, room)];
    samples.data.set(rowRange(this.#samples, this.#count).data);
    for (let i = 0; i < this.#count; i++) factor.row(i).set(this.#factor.row(i).subarray(0, i + 1));
    [this.#samples, this.#factor] = [samples, factor];
  }
}

/** Starts a stream that keeps the least-squares self-representation of its samples exact. */
export const incrementalLsr = defineMethod({
  name: 'incrementalLsr',
  summary:
    'Keeps the least-squares self-representation exact as samples arrive, and clusters them on demand.',
  citation: `${KIM}, Algorithm 13`,
  returns:
    'An [IncrementalLsr](clustering.md#streams), with `update(sample)`, `coefficients` and `cluster(options)`.',
  notes: [
    'The thesis needs an inverse that it does not say how to keep; here its Cholesky factor gains a row. An update costs the square of the samples so far, not the stated linear time.',
  ],
  streaming: true,
  inputs: [],
  options,
  solve: (_, settings): IncrementalLsr =>
    IncrementalLsr.restore({
      kind: 'incrementalLsr',
      version: 1,
      options: settings,
      columns: 0,
      samples: new Float64Array(0),
      factor: new Float64Array(0),
    }),
});
