// Stacking (Breiman, 1996): the weighted mean of some candidates that errs least on held entries.
// Each shape of gap has its own weights, and so has each column, as far as its entries bear that out.

import { Matrix } from '../core/matrix.js';
import { addScaled, diagonalOf, entrywise, sum, sumSquares } from '../linalg/dense.js';
import { magnitudeQuantile, rowQuantiles } from '../optim/robust-scale.js';
import { GAP_SHAPES } from './gaps.js';
import type { Held } from './held.js';

/** The held entries of all folds. */
interface Evidence {
  /** A row per entry, and a column per candidate. */
  errors: Matrix;
  /** What each entry counts for, so that together they stand for the real gaps. */
  importance: Float64Array;
  /** Each entry's shape of gap times the number of columns, plus its column. */
  groups: Int32Array;
  columns: number;
  /** One over the size of each entry's box: the entries of a box err together. */
  independence: Float64Array;
  /** 0 or 1. What is learnt from one half of the boxes is checked on the other. */
  halves: Uint8Array;
}

/** A column's own weights count for half once it has this many boxes; a shape's, likewise. */
const [COLUMN_DOUBT, SHAPE_DOUBT] = [100, 10];
/** A candidate stays only if the blend's mean squared error rises by this share without it. */
const WORTH_KEEPING = 0.003;

/** The w that minimises w' products w among those from 0 that add up to 1, over the `members`. */
function bestWeights(products: Matrix, members: readonly number[]): Float64Array {
  const { cols, data } = products;
  const weights = new Float64Array(cols);
  const first = members.reduce((a, b) => (data[b * cols + b] < data[a * cols + a] ? b : a));
  weights[first] = 1;
  const gradient = products.row(first).slice();
  // Each step trades weight between two members, by the best amount.
  for (let sweep = 0, moved = 1; sweep < 100 && moved > 1e-9; sweep++) {
    moved = 0;
    for (const a of members) {
      for (const b of members) {
        const curvature = data[a * cols + a] + data[b * cols + b] - 2 * data[a * cols + b];
        if (b <= a || !(curvature > 1e-9 * data[a * cols + a])) continue;
        const ideal = (gradient[b] - gradient[a]) / curvature;
        const step = Math.min(Math.max(ideal, -weights[a]), weights[b]);
        weights[a] += step;
        weights[b] -= step;
        for (const k of members) gradient[k] += step * (data[a * cols + k] - data[b * cols + k]);
        moved += Math.abs(step);
      }
    }
  }
  return weights;
}

/** The sums of the products of the candidates' errors in one group, and what they rest on. */
interface Tally {
  products: Matrix;
  boxes: number;
}

const joined = (tallies: readonly Tally[]): Tally =>
  tallies.reduce((a, b) => ({
    products: addScaled(1, a.products, 1, b.products),
    boxes: a.boxes + b.boxes,
  }));

/** The best candidate's sum of squares. */
const levelOf = ({ products }: Tally): number => Math.min(...diagonalOf(products));

/** The products over their level, drawn towards `prior` as if that were so many more boxes. */
function pooled(own: Tally, prior: Matrix | undefined, doubt: number): Matrix {
  const level = levelOf(own);
  const trust = prior ? own.boxes / (own.boxes + doubt) : 1;
  if (!(level > 0)) return prior ?? own.products;
  return addScaled(trust / level, own.products, 1 - trust, prior ?? own.products);
}

class Blender {
  /** By half, then by group. */
  private readonly tallies: Tally[][];
  /** What each shape's squared errors count for, so that hard gaps do not drown easy ones. */
  private readonly emphasis: number[];

  constructor(private readonly evidence: Evidence) {
    const { errors, importance, groups, columns, independence, halves } = evidence;
    const size = errors.cols;
    this.tallies = [0, 1].map(() =>
      Array.from({ length: GAP_SHAPES.length * columns }, () => ({
        products: new Matrix(size, size),
        boxes: 0,
      })),
    );
    const shares = new Float64Array(GAP_SHAPES.length);
    for (let p = 0; p < errors.rows; p++) {
      const tally = this.tallies[halves[p]][groups[p]];
      tally.boxes += independence[p];
      shares[Math.floor(groups[p] / columns)] += importance[p];
      for (let a = 0; a < size; a++) {
        const own = importance[p] * errors.data[p * size + a];
        for (let b = 0; b < size; b++)
          tally.products.data[a * size + b] += own * errors.data[p * size + b];
      }
    }
    this.emphasis = GAP_SHAPES.map((_, shape) => {
      const all = joined(this.tallies.flatMap((half) => this.ofShape(half, shape)));
      const [level, trust] = [levelOf(all), all.boxes / (all.boxes + SHAPE_DOUBT)];
      return level > 0 ? (trust ** 2 * shares[shape]) / sum(shares) / level : 0;
    });
  }

  /** A row of weights for each group, from the entries of one half or of both. */
  weights(members: readonly number[], half?: number): Matrix {
    const [first, second] = this.tallies;
    const tallies =
      half === undefined ? first.map((tally, g) => joined([tally, second[g]])) : this.tallies[half];
    const shapes = GAP_SHAPES.map((_, shape) => joined(this.ofShape(tallies, shape)));
    const overall = shapes.reduce(
      (total, { products }, shape) => addScaled(1, total, this.emphasis[shape], products),
      new Matrix(this.evidence.errors.cols, this.evidence.errors.cols),
    );
    const prior = pooled({ products: overall, boxes: 1 }, undefined, 0);
    const weights = new Matrix(tallies.length, overall.cols);
    shapes.forEach((all, shape) => {
      const products = pooled(all, prior, SHAPE_DOUBT);
      const shared = bestWeights(products, members);
      this.ofShape(tallies, shape).forEach((own, column, { length }) => {
        const isOwn = length > 1 && own.boxes > 0;
        weights
          .row(shape * length + column)
          .set(isOwn ? bestWeights(pooled(own, products, COLUMN_DOUBT), members) : shared);
      });
    });
    return weights;
  }

  /** The error of a blend whose weights come from the other half. The best candidate has about 1. */
  loss(members: readonly number[]): number {
    let total = 0;
    for (const half of [0, 1]) {
      const weights = this.weights(members, 1 - half);
      this.tallies[half].forEach(({ products }, g) => {
        const [w, emphasis] = [
          weights.row(g),
          this.emphasis[Math.floor(g / this.evidence.columns)],
        ];
        for (const a of members)
          for (const b of members) total += emphasis * w[a] * w[b] * products.get(a, b);
      });
    }
    return total;
  }

  /** Leaves out the members that add too little. The last, which cost the most, are tried first. */
  prune(members: readonly number[]): number[] {
    let [kept, best] = [[...members], this.loss(members)];
    for (const member of members.toReversed()) {
      const others = kept.filter((other) => other !== member);
      const loss = others.length > 0 ? this.loss(others) : Infinity;
      if (loss <= (1 + WORTH_KEEPING) * best) [kept, best] = [others, Math.min(loss, best)];
    }
    return kept;
  }

  private ofShape(tallies: readonly Tally[], shape: number): Tally[] {
    const { columns } = this.evidence;
    return tallies.slice(shape * columns, (shape + 1) * columns);
  }
}

/** Huber's weights, by each entry's typical error: a few wild entries must not choose the blend. */
function tamingWeights(errors: Matrix, shapes: Uint8Array): Float64Array {
  const sizes = rowQuantiles(errors, 0.5, 'magnitudes');
  const bars = GAP_SHAPES.map((_, shape) => {
    const own = sizes.filter((_, p) => shapes[p] === shape);
    // Where nearly all errors are tiny, as in a table of zeros, the large ones are the point.
    return Math.max(magnitudeQuantile(own, 0.95), 2 * Math.sqrt(sumSquares(own) / own.length) || 0);
  });
  return sizes.map((size, p) =>
    size > bars[shapes[p]] && bars[shapes[p]] > 0 ? bars[shapes[p]] / size : 1,
  );
}

/** With `byShape`, each shape of gap has its own weights; with `columnMode`, each column too. */
export function blenderFor(
  held: Held,
  errors: readonly Float64Array[],
  byShape: boolean,
  columnMode?: number,
): Blender {
  const columns = columnMode === undefined ? 1 : held.shape[columnMode];
  const groups = held.columnOf.map((column, p) =>
    byShape ? held.shapes[p] * columns + (columns > 1 ? column : 0) : 0,
  );
  const table = Matrix.from(errors).transpose();
  const importance = entrywise(held.importance, tamingWeights(table, held.shapes));
  return new Blender({ ...held, errors: table, importance, groups, columns });
}
