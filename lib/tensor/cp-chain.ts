// A Gibbs sampler for a CP model of data of unit size.

import type { RowPicks } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { CompressedRows } from '../core/compressed-rows.js';
import { Matrix } from '../core/matrix.js';
import { pickIndices } from '../core/memory.js';
import type { Random } from '../core/random.js';
import { diagonal, joinColumns } from '../linalg/dense.js';
import { indicesWhere } from '../optim/coverage.js';
import { type ColumnPrior, drawPrior, FIRST_PRIOR, rowPrecision, rowShift } from './cp-prior.js';
import { modeStarts, picksOf, sampleCp, unstack } from './cp.js';
import { type Entries, pickEntries } from '../validation/entries.js';
import { groupEntries } from './entries.js';

/** Keeps the systems solvable on data with no noise. */
const LEAST_NOISE = 1e-14;

export interface ChainState {
  stack: Matrix;
  /** By mode, then column. */
  priors: ColumnPrior[][];
  /** The variance of the noise. */
  noise: number;
}

/** Every second row of one mode. Given the others, these are independent. */
interface HalfMode {
  mode: number;
  parity: number;
  entries: CompressedRows;
  further: RowPicks;
}

function halfMode(all: Entries, mode: number, parity: number): HalfMode {
  const { shape } = all;
  const rows = (shape[mode] + 1 - parity) >> 1;
  const places = indicesWhere(all.indices[mode], (index) => index % 2 === parity);
  const { rowStart, order } = groupEntries(
    places.map((p) => all.indices[mode][p] >> 1),
    rows,
  );
  const { indices, values } = pickEntries(all, pickIndices(places, order));
  const [first, ...rest] = [...shape.keys()].filter((other) => other !== mode);
  const colIndex = picksOf(shape, indices, [first]).rows;
  const entries = { rows, cols: modeStarts(shape)[shape.length], rowStart, colIndex, values };
  return { mode, parity, entries, further: picksOf(shape, indices, rest) };
}

/** A copy with more columns, which start small. */
export function widened(
  state: ChainState | undefined,
  shape: readonly number[],
  rank: number,
  random: Random,
): ChainState {
  const rows = modeStarts(shape)[shape.length];
  const { stack = new Matrix(rows, 0), priors = shape.map(() => []), noise = 1 } = state ?? {};
  const added = rank - stack.cols;
  const size = ((0.1 * noise) / Math.max(added, 1)) ** (0.5 / shape.length);
  return {
    stack: joinColumns(stack, random.normalMatrix(rows, added, size)),
    priors: priors.map((known) => [...known, ...Array<ColumnPrior>(added).fill(FIRST_PRIOR)]),
    noise,
  };
}

export class CpChain {
  private readonly halves: HalfMode[];
  private readonly picks: RowPicks;
  private readonly fitted: Float64Array;

  constructor(
    private readonly entries: Entries,
    private readonly isOrdered: boolean,
    private readonly random: Random,
  ) {
    const { shape, indices, values } = entries;
    this.halves = shape.flatMap((_, mode) =>
      [0, 1].map((parity) => halfMode(entries, mode, parity)),
    );
    this.picks = picksOf(shape, indices);
    this.fitted = new Float64Array(values.length);
  }

  /** Moves `state` on. Unless it `draws`, it takes each row's mode, and leaves the priors and the noise alone. */
  sweep(state: ChainState, draws: boolean): void {
    const { random, entries, fitted } = this;
    const factors = unstack(state.stack, entries.shape);
    for (const half of this.halves) {
      const { mode, parity } = half;
      if (draws && parity === 0)
        state.priors[mode] = state.priors[mode].map((last, column) =>
          drawPrior(factors[mode], column, last, this.isOrdered, random),
        );
      this.updateRows(state, half, factors[mode], draws);
    }
    if (!draws) return;
    const squares = backend().combine(
      1,
      sampleCp(state.stack, this.picks, fitted),
      -1,
      entries.values,
      null,
    );
    state.noise = Math.max(squares / (2 * random.gamma(fitted.length / 2 + 1)), LEAST_NOISE);
  }

  private updateRows(
    { stack, priors, noise }: ChainState,
    { mode, parity, entries, further }: HalfMode,
    factor: Matrix,
    draws: boolean,
  ): void {
    const { random } = this;
    const [prior, out] = [priors[mode], new Matrix(entries.rows, stack.cols)];
    const systems = {
      factor: stack,
      further,
      precision: diagonal(Float64Array.from(prior, (column) => noise * rowPrecision(column))),
      shifts: Matrix.generate(
        out.rows,
        out.cols,
        (k, column) => noise * rowShift(factor, 2 * k + parity, column, prior[column], random),
      ),
      noise: draws ? random.normalMatrix(out.rows, out.cols, Math.sqrt(noise)) : undefined,
    };
    backend().solveRows(entries, systems, out);
    for (let k = 0; k < out.rows; k++) factor.row(2 * k + parity).set(out.row(k));
  }
}
