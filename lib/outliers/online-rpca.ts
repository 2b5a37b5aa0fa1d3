// Admit each sample, at length 1, with the chance that is its share of energy in the current subspace;
// the admitted samples of a batch give the next subspace.

import { isIndex, isList, isRecord } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import { Matrix, type MatrixLike } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { asRow, rowDots, timesTranspose, transposed, unitRows } from '../linalg/dense.js';
import { thinQr } from '../linalg/qr.js';
import { defineMethod } from '../method/define.js';
import { seedOption } from '../method/driver.js';
import { checkDense, checkVector, matrixOption } from '../method/input.js';
import { choice, integer, type Resolved, resolveOptions } from '../method/option.js';
import { FENG } from '../method/sources.js';
import { dhrPca } from './dhr-pca.js';
import { calibrate } from './gauge.js';
import { OutlierModel } from './model.js';
import { weightedPca } from './pca.js';
import { leastSamples } from './samples.js';

const options = {
  rank: integer('The dimension of the subspace.', 1),
  batchSize: integer(
    'Samples between updates of the subspace. It holds this many, and no more.',
    5,
  ).default(1000),
  weighting: choice(
    'Whether admitted samples count equally, or as printed by the inverse of their chance.',
    ['equal', 'inverse'],
  ).default('equal'),
  seed: seedOption,
};

/** All of a stream, as plain data. */
export interface OnlineRpcaState {
  kind: 'onlineRpca';
  version: 1;
  options: Resolved<typeof options>;
  /** Of a sample; 0 before the first. */
  columns: number;
  /** How many have been finished. */
  batches: number;
  /** `rank` rows, or none before there is a subspace. */
  components: Float64Array;
  /** The samples of the batch so far, and those of the last, one after another. */
  waiting: Float64Array;
  last: Float64Array;
}

function checkState(state: unknown): OnlineRpcaState {
  if (!isRecord(state) || state.kind !== 'onlineRpca' || state.version !== 1)
    throw unexpected('state', 'the state of an onlineRpca stream, in version 1', state);
  const settings = resolveOptions('onlineRpca', options, state.options);
  const { columns, batches } = state;
  if (!isIndex(columns, 2 ** 31) || !isIndex(batches, 2 ** 53))
    throw unexpected('state.columns and state.batches', 'counts', [columns, batches]);
  const rowsOf = (name: string, counts: (rows: number) => boolean): Float64Array => {
    const values = checkVector(`state.${name}`, state[name], { anyScale: true });
    const rows = values.length && values.length / columns;
    if (Number.isInteger(rows) && counts(rows)) return values.slice();
    throw new LowRankError('SHAPE_MISMATCH', `state.${name} does not fit the rest of the state`);
  };
  const { rank, batchSize } = settings;
  const components = rowsOf('components', (rows) => rows === 0 || rows === rank);
  const [waiting, last] = [
    rowsOf('waiting', (rows) => rows < batchSize),
    rowsOf('last', (rows) => rows <= batchSize),
  ];
  return {
    kind: 'onlineRpca',
    version: 1,
    options: settings,
    columns,
    batches,
    components,
    waiting,
    last,
  };
}

/** PCA of a stream in which whole samples are outliers, in memory of two batches. */
export class OnlineRpca {
  readonly #state: OnlineRpcaState;
  /** `waiting` is the start of this. */
  #room: Float64Array = new Float64Array(0);
  #model: OutlierModel | undefined;

  private constructor(state: OnlineRpcaState) {
    this.#state = state;
  }

  /** Goes on from the `state` of another stream, with the same results. */
  static restore(state: OnlineRpcaState): OnlineRpca {
    return new OnlineRpca(checkState(state));
  }

  /** A copy. */
  get state(): OnlineRpcaState {
    return structuredClone({ ...this.#state, waiting: this.#state.waiting.slice() });
  }

  /** One orthonormal row per dimension; no rows before there is a subspace. */
  get components(): Matrix {
    return this.#rows('components').clone();
  }

  /** The subspace, with the verdict on the last batch; it scores and transforms new samples. */
  get model(): OutlierModel {
    const last = this.#rows('last');
    if (last.rows === 0 || this.components.rows === 0)
      throw new LowRankError(
        'INVALID_INPUT',
        'the stream has not finished a batch yet; give it more samples, or call flush()',
      );
    const flat = { centre: new Float64Array(last.cols), axes: transposed(this.components) };
    return (this.#model ??= new OutlierModel(calibrate(last, flat)));
  }

  update(sample: ArrayLike<number>): void {
    if (!isList(sample)) throw unexpected('sample', 'a list of numbers', sample);
    this.updateMany(asRow(checkVector('sample', sample)));
  }

  /** `update` on each row in turn. If any is bad, it takes none. */
  updateMany(samples: MatrixLike): void {
    const [state, data] = [this.#state, checkDense('samples', samples)];
    const { rank, batchSize } = state.options;
    if (state.columns === 0 ? data.cols < rank : data.cols !== state.columns) {
      const expected =
        state.columns === 0
          ? `at least as many entries as the rank, ${rank}`
          : `${state.columns} entries`;
      throw new LowRankError('SHAPE_MISMATCH', `a sample must have ${expected}; got ${data.cols}`);
    }
    if (this.#room.length === 0)
      (this.#room = new Matrix(batchSize, data.cols).data).set(state.waiting);
    state.columns = data.cols;
    for (let i = 0; i < data.rows; i++) {
      this.#room.set(data.row(i), state.waiting.length);
      state.waiting = this.#room.subarray(0, state.waiting.length + data.cols);
      if (state.waiting.length === this.#room.length) this.flush();
    }
  }

  /** Ends the batch now, unless it has too few samples for a subspace. */
  flush(): void {
    const [state, batch] = [this.#state, this.#rows('waiting')];
    const { rank, weighting, seed } = state.options;
    if (batch.rows < leastSamples(rank)) return;
    const random = new Random((seed + state.batches++) % 2 ** 32);
    if (state.components.length === 0)
      state.components = dhrPca(batch, { rank, centre: false, seed }).components.data;

    const directions = unitRows(batch);
    const inside = timesTranspose(directions, this.#rows('components'));
    const weights = rowDots(inside, inside).map((chance) =>
      random.uniform() < chance ? (weighting === 'equal' ? 1 : 1 / chance) : 0,
    );
    if (weights.filter(Boolean).length >= rank)
      state.components = transposed(
        weightedPca(directions, weights, rank, { centre: new Float64Array(batch.cols), random })
          .axes,
      ).data;
    [state.last, state.waiting, this.#model] = [batch.data.slice(), new Float64Array(0), undefined];
  }

  #rows(name: 'components' | 'waiting' | 'last'): Matrix {
    const { columns, [name]: values } = this.#state;
    return new Matrix(values.length && values.length / columns, columns, values);
  }
}

/** Starts a stream that finds a subspace among samples of which many are outliers. */
export const onlineRpca = defineMethod({
  name: 'onlineRpca',
  summary:
    'PCA as a stream in which whole samples are outliers: it admits each by how well it fits.',
  citation: `${FENG}, Algorithm 2`,
  returns: 'An [OnlineRpca](outliers.md#streams), with `update(sample)`, `components` and `model`.',
  notes: [
    'The printed weights cancel the rejection, and leave a noisy PCA of every sample; equal weights restore it.',
    'It refines a good start and cannot mend a bad one. It does not centre, and it needs inliers that hold most of their energy in the subspace.',
  ],
  streaming: true,
  inputs: [],
  options: {
    ...options,
    start: matrixOption('A subspace to start from.', 'a matrix with one row per dimension').auto(
      '`dhrPca` of the first batch',
    ),
  },
  solve(_, { start, ...settings }): OnlineRpca {
    const { rank, batchSize } = settings;
    if (batchSize < leastSamples(rank))
      throw unexpected(
        'batchSize',
        `at least ${leastSamples(rank)} at rank ${rank}`,
        batchSize,
        'INVALID_OPTION',
      );
    if (start && (start.rows !== rank || start.cols < rank))
      throw unexpected('start', `${rank} rows of ${rank} entries or more`, start, 'INVALID_OPTION');
    const none = new Float64Array(0);
    const components = start ? transposed(thinQr(transposed(start)).q).data : none;
    return OnlineRpca.restore({
      kind: 'onlineRpca',
      version: 1,
      options: settings,
      columns: start?.cols ?? 0,
      batches: 0,
      components,
      waiting: none,
      last: none,
    });
  },
});
