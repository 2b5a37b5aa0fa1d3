import type { CompressedRows, Pattern, RowSorter, Triplets } from '../core/compressed-rows.js';
import type { Matrix } from '../core/matrix.js';
import type { EntryPenalty } from '../core/shrinkage.js';
import type { GapKernels } from './gap-kernels.js';
import type { VisionKernels } from './vision-kernels.js';

/** Sums over the entries that are not NaN, and the number that are. */
export interface Summary {
  sumSquares: number;
  sumAbs: number;
  maxAbs: number;
  missing: number;
}

/**
 * For prediction x and observation o: (x - o)^2 / 2, log(1 + exp(-x o)), max(0, 1 - x o)^2 and
 * -log Phi(x o).
 */
export type LossName = 'square' | 'logistic' | 'squaredHinge' | 'probit';

export const ROBUST_LOSSES = ['lsp', 'geman', 'laplace', 'mcp', 'scad', 'l1'] as const;
export type RobustLossName = (typeof ROBUST_LOSSES)[number];

/** theta phi(|error| / theta), for a concave phi of slope about 1 at 0. */
export interface RobustLoss {
  name: RobustLossName;
  /** The error at which it starts to flatten. */
  theta: number;
  /** Within this of 0, its corner is rounded as Huber's is. */
  rounding?: number;
}

/** |x|^p and log |x|, with 0 for 0. For s = p max(x, 0): exp(-s), and the chance that a standard normal is above sqrt(s). */
export type EntryFunction = 'power' | 'log' | 'decay' | 'normalTail';

export interface Factors {
  readonly left: Matrix;
  readonly right: Matrix;
}

/** From 1 to 32 row numbers for each entry, one entry after another. */
export interface RowPicks {
  rows: Int32Array;
  depth: number;
}

/** What the systems of `solveRows` are made from. Anything left out is 1 for weights, else 0. */
export interface RowSystems {
  /** y_j, for each column j of the sparse matrix. */
  factor: Matrix;
  /** Symmetric, and shared by all rows. */
  precision: Matrix;
  /** One per entry. */
  weights?: Float64Array;
  /** One per column, taken off each of its entries. */
  offsets?: Float64Array;
  /** These have the shape of `out`. */
  shifts?: Matrix;
  noise?: Matrix;
  /** More rows of `factor`, which multiply an entry's y entry by entry. They cancel `offsets`. */
  further?: RowPicks;
}

/** For an error u in units of the scale: u^2 up to 1 and 2 |u| - 1 beyond, log(1 + u^2), and u^2 / (1 + u^2). */
export type Weighting = 'huber' | 'cauchy' | 'gemanMcClure';

export interface Reweighting {
  /** One row per coefficient. */
  basis: Matrix;
  precision: Matrix;
  loss: Weighting;
  scale: number;
}

/** Comparisons are visited in runs of this many. */
export const COMPARISON_BLOCK = 16;

export interface Ascent {
  /** `rebuild` adds each dual's part to the factor; `ascend` moves each dual to its best, and the factor with it. */
  pass: 'rebuild' | 'ascend';
  side: keyof Factors;
  loss: 'logistic' | 'squaredHinge';
  lambda: number;
  /** How many of the first columns of `left` never move. */
  fixed: number;
  /** The runs to visit, in order. */
  blocks: Int32Array;
}

export interface Coding {
  /** The products of the atoms with each other, and in a row per target, with that. */
  gram: Matrix;
  correlations: Matrix;
}

export interface LineLayout {
  delimiter: string;
  /** How many each line has, and the places of three of them. */
  fields: number;
  rowField: number;
  colField: number;
  valueField: number;
  /** Whether a point is known to mark decimals. */
  hasPoint: boolean;
}

export interface InverseOutputs {
  sum: Matrix;
  /** Row i is the diagonal of the i-th inverse. */
  diagonals: Matrix;
  /** Row i of `solved` is the i-th inverse times row i of `given`. */
  systems?: { given: Matrix; solved: Matrix };
}

/** The state of an augmented-Lagrangian split of `data` into low-rank plus sparse. */
export interface SplitState {
  readonly data: Matrix;
  readonly sparse: Matrix;
  /** data - sparse + Y, for the scaled multiplier Y, which therefore needs no array of its own. */
  readonly target: Matrix;
}

export interface SplitSettings {
  /** The weight of the penalty, which by default is |x|. */
  threshold: number;
  penalty?: EntryPenalty;
  /** 1 to move the multiplier, 0 to hold it. */
  dualStep: number;
  /** This step's penalty over the next one's, which rescales the multiplier. */
  carry: number;
  /** Move and rescale the multiplier before `sparse`, which then belongs to the next step. */
  dualFirst?: boolean;
  /** Keep data - sparse from falling below 0. */
  nonNegative?: boolean;
}

export interface SplitSums {
  residualSquares: number;
  changeSquares: number;
  multiplierSquares: number;
  /** The sum of |data - lowRank| over the observed entries. */
  absoluteError: number;
}

/**
 * Everything that touches each entry. Results go into arrays that the caller made, and these
 * must not overlap the inputs unless a kernel says so. Where `beta` is 0, `out` is not read.
 */
export interface Backend extends RowSorter, GapKernels, VisionKernels {
  readonly name: 'native' | 'js';

  /** out = alpha a b + beta out, with either operand transposed. */
  gemm(
    alpha: number,
    a: Matrix,
    transposeA: boolean,
    b: Matrix,
    transposeB: boolean,
    beta: number,
    out: Matrix,
  ): void;
  /** out = a a', or a' a if `transposed`. */
  gram(a: Matrix, transposed: boolean, out: Matrix): void;
  /** out = x inverse(lower), or x inverse(lower') if `transposed`. `out` may be `x`. */
  divideByTriangle(x: Matrix, lower: Matrix, transposed: boolean, out: Matrix): void;
  transpose(a: Matrix, out: Matrix): void;
  /** Column `to + j` of target = column `from + j` of source, times `weights[j]`. */
  copyColumns(
    source: Matrix,
    from: number,
    weights: Float64Array,
    target: Matrix,
    to: number,
  ): void;
  /** The dot product of each row of `a` with the same row of `b`. */
  rowDots(a: Matrix, b: Matrix, out: Float64Array): void;
  scaleRows(a: Matrix, weights: Float64Array, out: Matrix): void;
  /** Row k of `out` gets row `picks[k]` of `a`, in its place or added to it. */
  gatherRows(a: Matrix, picks: Int32Array, adds: boolean, out: Matrix): void;
  /** Each row of `out` is the outer product of those of `a` and `b`, by rows. */
  outerRows(a: Matrix, b: Matrix, out: Matrix): void;
  /** Moves into `taken` the entries whose size is above the bars of both their row and their column. NaN becomes 0. */
  takeAbove(a: Matrix, rowBars: Float64Array, colBars: Float64Array, taken: Matrix): void;
  /** Puts each row in rising order, with NaN last. */
  sortEntries(a: Matrix): void;

  /** The thin a = u diag(s) v', with s falling. */
  svd(a: Matrix, u: Matrix, s: Float64Array, v: Matrix): void;
  /** Householder a = q r, with no negative entry on r's diagonal. `q` is thin or square. */
  qr(a: Matrix, q: Matrix, r: Matrix): void;
  /** Rising eigenvalues, and eigenvectors as columns, from the lower triangle of `a`. */
  eigh(a: Matrix, values: Float64Array, vectors: Matrix): void;
  /** a = lower lower', from the lower triangle of `a`; false if it is not positive definite. */
  cholesky(a: Matrix, lower: Matrix): boolean;

  /** out = alpha a x + beta out, or with a' if `transposed`. */
  sparseProduct(
    alpha: number,
    a: CompressedRows,
    transposed: boolean,
    x: Matrix,
    beta: number,
    out: Matrix,
  ): void;
  /** `out` has the transposed shape, and room for the entries. */
  transposeSparse(a: CompressedRows, out: CompressedRows): void;
  /** The entries of left right' at the positions of `pattern`. */
  sampledProduct(pattern: Pattern, factors: Factors, out: Float64Array): void;
  /** For each entry, the sum of the entrywise product of its rows of `factor`: a CP tensor, sampled. */
  multiplyRows(factor: Matrix, picks: RowPicks, out: Float64Array): void;
  /** For each triple (i, j, k), row i of `left` times row j less row k of `right`. */
  compareRows(triples: Int32Array, factors: Factors, margins: Float64Array): void;
  /** One pass of dual coordinate ascent on the loss of those margins plus lambda |factor|^2 / 2, for one factor. */
  ascendComparisons(
    triples: Int32Array,
    factors: Factors,
    ascent: Ascent,
    duals: Float64Array,
  ): void;
  /**
   * One ridge regression per row i of `a`, over that row's entries:
   *
   *     R' R = precision + sum_j w_ij y_j y_j'
   *     out_i = inverse(R) (inverse(R') (shifts_i + sum_j w_ij (a_ij - offsets_j) y_j) + noise_i)
   *
   * Standard normal noise makes it a draw from the Gaussian posterior. A singular system gets a
   * ridge of 1e-9 of its mean diagonal, which gives about the least-norm answer; an empty one gives 0.
   */
  solveRows(a: CompressedRows, systems: RowSystems, out: Matrix): void;

  /**
   * One round of robust regression per row of `data`, over its entries that are not NaN. It weights
   * them by their errors under that row of `x`, then replaces the row as `solveRows` would. Returns the
   * loss before the round.
   */
  reweightRows(data: Matrix, reweighting: Reweighting, x: Matrix): number;
  /**
   * For each row b of the correlations, the c that minimises c' (gram + ridge I) c / 2 - b' c + lambda |c|_1,
   * exactly, by following it as the weight of the l1 norm falls. A ridge is above 0, and NaN in b bars an atom.
   */
  elasticNets(coding: Coding, lambdas: Float64Array, ridges: Float64Array, codes: Matrix): void;
  /** Orthogonal matching pursuit with up to `nonzeros` atoms for each target. */
  matchingPursuits(coding: Coding, nonzeros: number, codes: Matrix): void;
  /** Inverts base + diag(row i of shifts) for every i; false if one is not positive definite. */
  shiftedInverses(base: Matrix, shifts: Matrix, out: InverseOutputs): boolean;

  /** The entry of each row at place floor(share count) in rising order, without NaN; 0 for none. */
  rowQuantiles(a: Matrix, share: number, magnitudes: boolean, out: Float64Array): void;
  /** The t that minimises |x - t y|_1. */
  absoluteFit(x: Float64Array, y: Float64Array): number;

  /**
   * The sum over pairs of rows of the largest entry of their difference, smoothed: the most of
   * u'(w_i - w_j) - mu |u|^2 / 2 over |u|_1 <= 1. It also writes the gradient.
   */
  pairwiseMaxNorm(w: Matrix, mu: number, gradient: Matrix): number;

  /**
   * Reads whole lines of ratings whose ids are whole numbers of up to seven digits with no leading
   * zero, and that have no quotes, padding or gaps. It writes the ids themselves as the indices.
   * Returns the number of lines, or 0 if any is not so plain or they do not fit.
   */
  readPlainLines(text: Uint8Array, layout: LineLayout, out: Triplets): number;

  summarize(x: Float64Array): Summary;
  dot(x: Float64Array, y: Float64Array): number;
  /** The squared norm of a x + b y, which is stored in `out` if given. `out` may be `x` or `y`. */
  combine(a: number, x: Float64Array, b: number, y: Float64Array, out: Float64Array | null): number;
  /** out = x y, entry by entry. `out` may be an input. */
  multiplyEntries(x: Float64Array, y: Float64Array, out: Float64Array): void;
  /** `out` may be `x`. */
  applyFunction(kind: EntryFunction, x: Float64Array, p: number, out: Float64Array): void;
  /** out = x, held between -bounds and bounds. `out` may be an input. */
  clamp(x: Float64Array, bounds: Float64Array, out: Float64Array): void;
  /** out = the proximal map of `threshold` times the penalty. Returns the penalty of `out`, which may be `x`. */
  shrink(x: Float64Array, threshold: number, penalty: EntryPenalty, out: Float64Array): number;
  /** The total loss, with its derivatives stored in `slope` if given. `slope` may be an input. */
  loss(
    kind: LossName,
    predicted: Float64Array,
    observed: Float64Array,
    slope: Float64Array | null,
  ): number;
  /** The total loss. `slopes`, which may be `errors`, gets its derivatives by the errors if `signed`, else by their sizes. */
  robustLoss(
    errors: Float64Array,
    loss: RobustLoss,
    signed: boolean,
    slopes: Float64Array | null,
  ): number;
  /**
   * Everything in an augmented-Lagrangian step but the low-rank update L:
   *
   *     sparse = shrink(data - L + Y, threshold)
   *     Y += dualStep (data - L - sparse)
   *     target = data - sparse + carry Y
   *
   * A NaN in `data` is a zero whose threshold is 0, so `sparse` absorbs it at no cost.
   */
  splitStep(state: SplitState, lowRank: Factors | Matrix, settings: SplitSettings): SplitSums;
}
