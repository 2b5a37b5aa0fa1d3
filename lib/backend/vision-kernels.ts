import type { Pattern } from '../core/compressed-rows.js';
import type { Matrix } from '../core/matrix.js';

export interface PixelFit {
  kind: 'sbl' | 'l1';
  /** Three columns, and a row for each row of the values. */
  lights: Matrix;
  lambda: number;
  ridge: number;
  rounds: number;
}

/** Of normal noise: its deviation over its mean size. */
export const DEVIATION_PER_MEAN = Math.sqrt(Math.PI / 2);

/** A pixel passes a bar if its size is above both the floor and this many of its own deviations. */
export interface Bar {
  floor: number;
  deviations: number;
}

export interface Masking {
  width: number;
  /** Past the first a pixel may be moving; past the second it proves that its region is. */
  weak: Bar;
  strong: Bar;
  /** The radius of the gaps that are bridged; 0 leaves the weak pixels as they are. */
  smoothing: number;
  /** How far each still pixel moves its deviation towards what this frame shows. */
  rate: number;
}

/** One entry for each pixel. */
export interface MaskState {
  deviations: Float64Array;
  /** The height of the weak bar. */
  limits: Float64Array;
  /** 1 where something moves, else 0. */
  mask: Float64Array;
}

export interface Absorption {
  /** After more masked frames on end than this, a pixel's error counts `absorbed` times. */
  after: number;
  absorbed: number;
  /** Until then it counts as this share of its limit. */
  covered: number;
}

/** Camera v shows point x at M (x - c), over the last entry of that. */
export interface Bundle {
  /** A row per point and a column per view. */
  seen: Pattern;
  /** A row of x and y for each entry of `seen`. */
  places: Matrix;
  /** A row of 12 per view: M by rows, then c. */
  cameras: Matrix;
  points: Matrix;
}

/** The cameras' steps solve system steps = pull, with six entries each: a turn, then a move. */
export interface ReducedBundle {
  /** Its lower triangle; the rest is 0. */
  system: Matrix;
  pull: Float64Array;
  /** A point moves by its shift, less each of its sightings' 3 x 6 `couplings` times that camera's step. */
  shifts: Matrix;
  couplings: Matrix;
}

/** The kernels for pixels and cameras. */
export interface VisionKernels {
  /**
   * Rounds of robust regression on each column y of `values`, over its entries that are not NaN. With
   * weights d = 1 / (variance + lambda) and the rows a of `lights`, a round solves for x, and then:
   *
   *     sbl: variance = t lambda + t^2 ((y - a'x)^2 + a' inverse(system) a), where t = variance d
   *     l1:  variance = max(|y - a'x| - lambda, 0)
   *
   * It solves once more into that column of `x`. Returns the sum of the columns' relative changes.
   */
  fitPixels(values: Matrix, fit: PixelFit, variances: Matrix, x: Matrix): number;
  /**
   * Writes the limits and the mask of a frame. `difference` has a row per pixel, whose size is its root mean square.
   * The weak pixels take a vote, regions with no strong pixel go, gaps are bridged and holes are filled.
   */
  maskMotion(difference: Matrix, masking: Masking, state: MaskState): void;
  /**
   * Turns the errors, a row per pixel, into what a background should learn from. Those of still pixels are held within
   * their limits. `runs` counts for how many frames on end each pixel has been masked.
   */
  temperErrors(
    errors: Matrix,
    state: Pick<MaskState, 'limits' | 'mask'>,
    absorption: Absorption,
    runs: Int32Array,
  ): void;
  /** The Levenberg-Marquardt system of a Cauchy loss of the reprojection errors, with the points eliminated. */
  reduceBundle(bundle: Bundle, scale: number, damping: number, out: ReducedBundle): void;
}
