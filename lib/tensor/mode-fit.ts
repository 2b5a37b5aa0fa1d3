// The iterate of a proximal method on sparse plus low-rank tensors: one thin SVD for each mode, now and a
// step ago. A step writes over the older one, so the long factors are held twice and no more.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import type { Random } from '../core/random.js';
import { volume } from '../core/tensor.js';
import type { Workspace } from '../core/workspace.js';
import { startingBlock } from '../linalg/basis.js';
import { gram, scaleColumns, scaled, takeColumns, times } from '../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../linalg/eigh.js';
import { countAbove, LowRank } from '../linalg/low-rank.js';
import { thinQr } from '../linalg/qr.js';
import { integer } from '../method/option.js';
import type { Entries } from '../validation/entries.js';
import type { ModeTerm } from './mode-model.js';
import { addProduct, type Term, transposedProduct } from './terms.js';
import { Unfolding, withoutMode } from './unfolding.js';

/** Vectors beyond the rank, by which it can grow. */
const SPARE = 2;
const FIRST_PASSES = 5;
/** The Gram matrix resolves no singular value under this share of the largest. */
const RESOLUTION = 1e-7;
const [LEAST_DEFAULT_RANK, MOST_DEFAULT_RANK, DEFAULT_NUMBERS] = [5, 60, 1.5e8];

export const maxRankOption = integer('The highest rank along any mode.', 1).auto(
  `as much as fits in 1.2 GB, from ${LEAST_DEFAULT_RANK} to ${MOST_DEFAULT_RANK}`,
);

export interface Layout {
  modes: readonly number[];
  /** `sum`: each mode has a tensor of its own. `mean`: each has an estimate of the one tensor. */
  joins: 'sum' | 'mean';
  maxRank: number | undefined;
  /** Fits that follow each other share one, so that their long factors are never held together. */
  workspace: Workspace;
}

export interface Move {
  /** The point is (1 + momentum) now - momentum before. */
  momentum: number;
  /** At the observed entries; `size` times it is taken off the point. */
  slope: Float64Array;
  size: number;
  /** Added to the point. */
  extra?: readonly Term[];
  shrink(values: Float64Array, mode: number): Float64Array;
}

interface Track {
  unfolding: Unfolding;
  now: LowRank;
  before: LowRank;
  /** The left vectors and the spare ones. */
  guess?: Matrix;
}

export class ModeFit {
  /** At the observed entries. */
  predicted: Float64Array;
  readonly maxRank: number;
  readonly tracks: readonly Track[];
  private predictedBefore: Float64Array;
  private readonly weight: number;
  private parity = 0;

  constructor(
    private readonly entries: Entries,
    private readonly layout: Layout,
    private readonly random: Random,
  ) {
    const { shape, values } = entries;
    const { modes, joins } = layout;
    const lengths = modes.map((mode) =>
      Math.min(volume(withoutMode(shape, mode)), joins === 'sum' ? values.length : Infinity),
    );
    const perRank = lengths.reduce((total, length) => total + 2 * length, Math.max(...lengths));
    const fitting = Math.floor(DEFAULT_NUMBERS / perRank);
    this.maxRank =
      layout.maxRank ?? Math.min(Math.max(fitting, LEAST_DEFAULT_RANK), MOST_DEFAULT_RANK);
    requireMemory(
      `the factors of a ${shape.join(' x ')} tensor at rank ${this.maxRank} (bayesianCp takes any volume)`,
      perRank * Math.min(this.maxRank, Math.max(...shape)),
    );
    this.tracks = modes.map((mode) => {
      const unfolding = new Unfolding(
        entries,
        mode,
        joins === 'sum' ? 'observedFibres' : 'allFibres',
      );
      const zero = LowRank.zero(shape[mode], unfolding.matrix.rows);
      return { unfolding, now: zero, before: zero };
    });
    this.weight = joins === 'sum' ? 1 : 1 / modes.length;
    [this.predicted, this.predictedBefore] = [0, 1].map(() => new Float64Array(values.length));
  }

  /** Its long factors are valid for one more step. */
  modeTerms(): ModeTerm[] {
    return this.tracks.map(({ unfolding: { mode, fibres }, now: { u, s, v } }) => ({
      mode,
      fibres,
      lowRank: new LowRank(
        u,
        s.map((value) => this.weight * value),
        v,
      ),
    }));
  }

  /** (1 + momentum) now - momentum before. */
  terms(momentum: number): Term[] {
    return this.tracks.flatMap(({ unfolding: { mode }, now, before }) =>
      (
        [
          [now, 1 + momentum],
          [before, -momentum],
        ] as const
      )
        .filter(([{ rank }, share]) => rank > 0 && share !== 0)
        .map(([{ u, s, v }, share]) => ({
          mode,
          left: scaled(scaleColumns(u, s), share * this.weight),
          right: v,
        })),
    );
  }

  /** The same at the observed entries. */
  extrapolate(momentum: number, out: Float64Array): Float64Array {
    backend().combine(1 + momentum, this.predicted, -momentum, this.predictedBefore, out);
    return out;
  }

  /** Before any step: the largest singular value of each unfolding of `slope`. */
  largestValues(slope: Float64Array): number[] {
    const largest: number[] = [];
    const shrink = (values: Float64Array): Float64Array => (
      largest.push(values[0]),
      new Float64Array(0)
    );
    this.step({ momentum: 0, slope, size: 1, shrink }, FIRST_PASSES);
    return largest;
  }

  /** Shrinks the singular values of each unfolding of the moved point, which are found by the power method. */
  step(move: Move, passes = 1): void {
    const { shape } = this.entries;
    const all = [...this.terms(move.momentum), ...(move.extra ?? [])];
    const prepared = this.tracks.map((track) => {
      const { unfolding } = track;
      const terms =
        this.layout.joins === 'sum' ? all.filter(({ mode }) => mode === unfolding.mode) : all;
      unfolding.load(move.slope);
      const basis = this.leftBasis(track, terms, move.size, passes);
      return { basis, addTerms: transposedProduct(shape, terms, unfolding.mode, basis) };
    });

    this.parity = 1 - this.parity;
    [this.predicted, this.predictedBefore] = [this.predictedBefore.fill(0), this.predicted];
    this.tracks.forEach((track, k) => {
      const { unfolding } = track;
      const { basis, addTerms } = prepared[k];
      const block = this.coimage(unfolding, basis, move.size, addTerms);
      const { values, vectors } = largestEigenpairs(symmetricEigen(gram(block)), block.cols);
      const found = values.map((square) =>
        square > RESOLUTION ** 2 * values[0] ? Math.sqrt(square) : 0,
      );
      const shrunk = move.shrink(found, unfolding.mode);
      const rank = Math.min(countAbove(shrunk, 0), this.maxRank);
      const v = this.longBlock(`${k} ${this.parity}`, unfolding, rank);
      times(
        block,
        scaleColumns(
          vectors,
          found.slice(0, rank).map((value) => 1 / value),
        ),
        v,
      );
      track.guess = times(basis, vectors);
      [track.now, track.before] = [
        new LowRank(takeColumns(track.guess, rank), shrunk.slice(0, rank), v),
        track.now,
      ];
      unfolding.addSamples(
        v,
        scaled(scaleColumns(track.now.u, track.now.s), this.weight),
        this.predicted,
      );
    });
  }

  private leftBasis(
    { unfolding, now, guess }: Track,
    terms: readonly Term[],
    size: number,
    passes: number,
  ): Matrix {
    const { shape } = this.entries;
    const { mode, matrix } = unfolding;
    const width = Math.min(now.rank + SPARE, this.maxRank + 1, matrix.rows, matrix.cols);
    let basis = thinQr(startingBlock(matrix.cols, width, this.random, guess)).q;
    for (let pass = 0; pass < passes && width < matrix.cols; pass++) {
      const block = this.coimage(
        unfolding,
        basis,
        size,
        transposedProduct(shape, terms, mode, basis),
      );
      const image = new Matrix(matrix.cols, width);
      backend().sparseProduct(-size, matrix, true, block, 0, image);
      addProduct(shape, terms, mode, block, image);
      basis = thinQr(image).q;
    }
    return basis;
  }

  private coimage(
    unfolding: Unfolding,
    basis: Matrix,
    size: number,
    addTerms: (out: Matrix) => void,
  ): Matrix {
    const block = this.longBlock('coimage', unfolding, basis.cols);
    backend().sparseProduct(-size, unfolding.matrix, false, basis, 0, block);
    addTerms(block);
    return block;
  }

  /** It claims the widest at once, as growing would hold the old and the new. Pages that are not written cost nothing. */
  private longBlock(name: string, { matrix: { rows, cols } }: Unfolding, width: number): Matrix {
    this.layout.workspace.matrix(name, rows, Math.min(this.maxRank + 1, cols));
    return this.layout.workspace.matrix(name, rows, width);
  }
}
