import { packagePath, requireModule } from '../../core/package.js';
import type { EntryPenalty } from '../../core/shrinkage.js';
import type { LossName, SplitSums, Summary, Weighting } from '../backend.js';

export type FlatMatrix = [data: Float64Array, rows: number, cols: number];
export type FlatPattern = [rowStart: Int32Array, colIndex: Int32Array, rows: number, cols: number];
export type FlatTriplets = [count: number, Int32Array, Int32Array, Float64Array];
export type FlatBar = [floor: number, deviations: number];
type Three<T> = [T, T, T];
type FlatEntries = [count: number, Int32Array, Float64Array];
type FlatTriples = [number, Int32Array, 3, ...FlatMatrix, ...FlatMatrix];
type Optional = Float64Array | null;
type FlatOperand = [...FlatMatrix, transposed: boolean];

export interface AddonDescription {
  /** Those that this processor can run; the last is in use. */
  instructionSets: string[];
  blasConfig: string;
  blasKernel: string;
}

/** The C++ side takes only primitives and typed arrays; native/binding/arguments.h says why. */
export interface Addon {
  describe(): AddonDescription;
  setThreads(threads: number): void;
  /** See claimCore in native/runtime/thread_pool.h. */
  setBackground(background: boolean): void;
  setInstructionSet(name: string): void;
  /** Makes the first writes to a large array about twice as fast. */
  adviseHugePages(bytes: Uint8Array): void;

  gemm(...args: [number, ...FlatOperand, ...FlatOperand, number, ...FlatMatrix]): void;
  gram(...args: [...FlatOperand, ...FlatMatrix]): void;
  divideByTriangle(...args: [...FlatMatrix, ...FlatMatrix, ...FlatOperand]): void;
  transpose(...args: [...FlatMatrix, ...FlatMatrix]): void;
  copyColumns(...args: [...FlatMatrix, number, Float64Array, ...FlatMatrix, number]): void;
  rowDots(...args: [...FlatMatrix, Float64Array, Float64Array]): void;
  scaleRows(...args: [...FlatMatrix, Float64Array, Float64Array]): void;
  gatherRows(...args: [...FlatMatrix, ...FlatMatrix, Int32Array, boolean]): void;
  outerRows(...args: [...FlatMatrix, ...FlatMatrix, ...FlatMatrix]): void;
  takeAbove(...args: [...FlatMatrix, ...Three<Float64Array>]): void;
  elasticNets(
    ...args: [...FlatMatrix, Float64Array, Float64Array, Float64Array, Float64Array]
  ): void;
  matchingPursuits(...args: [...FlatMatrix, Float64Array, Float64Array, number]): void;
  sortEntries(...args: FlatMatrix): void;
  applyFunction(kind: string, x: Float64Array, p: number, out: Float64Array): void;
  svd(...args: [...FlatMatrix, ...FlatMatrix, Float64Array, ...FlatMatrix]): void;
  qr(...args: [...FlatMatrix, ...FlatMatrix, ...FlatMatrix]): void;
  eigh(...args: [...FlatMatrix, Float64Array, ...FlatMatrix]): void;
  cholesky(...args: [...FlatMatrix, ...FlatMatrix]): boolean;
  sparseProduct(
    ...args: [number, ...FlatPattern, Float64Array, boolean, ...FlatMatrix, number, ...FlatMatrix]
  ): void;
  sampledProduct(...args: [...FlatPattern, ...FlatMatrix, ...FlatMatrix, Float64Array]): void;
  transposeSparse(
    ...args: [...FlatPattern, Float64Array, Int32Array, Int32Array, Float64Array]
  ): void;
  solveRows(
    ...args: [
      ...FlatPattern,
      Float64Array,
      ...FlatMatrix,
      Float64Array,
      Optional,
      Optional,
      Optional,
      Optional,
      ...([null] | [Int32Array, number]),
      ...FlatMatrix,
    ]
  ): void;
  readPlainLines(
    ...args: [number, Uint8Array, string, number, number, number, number, boolean, ...FlatTriplets]
  ): number;
  placeEntries(...args: [...FlatTriplets, number, Int32Array, ...FlatEntries]): void;
  sortRows(...args: [number, number, Int32Array, ...FlatEntries]): void;
  multiplyRows(...args: [...FlatMatrix, number, Int32Array, number, Float64Array]): void;
  multiplyEntries(x: Float64Array, y: Float64Array, out: Float64Array): void;
  clamp(x: Float64Array, bounds: Float64Array, out: Float64Array): void;
  shrink(
    x: Float64Array,
    threshold: number,
    penalty: string,
    shape: number,
    out: Float64Array,
  ): number;
  pairwiseMaxNorm(...args: [...FlatMatrix, number, ...FlatMatrix]): number;
  fitPixels(
    ...args: [
      ...FlatMatrix,
      Float64Array,
      Float64Array,
      Float64Array,
      string,
      number,
      number,
      number,
    ]
  ): number;
  maskMotion(
    ...args: [...FlatMatrix, number, ...FlatBar, ...FlatBar, number, number, ...Three<Float64Array>]
  ): void;
  temperErrors(
    ...args: [...FlatMatrix, Float64Array, Float64Array, ...Three<number>, Int32Array]
  ): void;
  reduceBundle(
    ...args: [
      ...FlatPattern,
      ...Three<Float64Array>,
      number,
      number,
      Float64Array,
      ...Three<Float64Array>,
    ]
  ): void;
  compareRows(...args: [...FlatTriples, Float64Array]): void;
  ascendComparisons(
    ...args: [
      ...FlatTriples,
      Int32Array,
      number,
      string,
      string,
      string,
      number,
      number,
      Float64Array,
    ]
  ): void;
  summarize(x: Float64Array): Summary;
  dot(x: Float64Array, y: Float64Array): number;
  combine(a: number, x: Float64Array, b: number, y: Float64Array, out: Float64Array | null): number;
  loss(kind: LossName, x: Float64Array, y: Float64Array, slope: Float64Array | null): number;
  robustLoss(...args: [Float64Array, string, number, number, boolean, Optional]): number;
  splitStep(
    ...args: [
      ...FlatMatrix,
      ...FlatMatrix,
      ...(FlatMatrix | [null]),
      ...FlatMatrix,
      ...FlatMatrix,
      number,
      number,
      number,
      EntryPenalty['kind'],
      number,
      boolean,
      boolean,
    ]
  ): SplitSums;
  reweightRows(
    ...args: [...FlatMatrix, ...FlatMatrix, Float64Array, Weighting, number, ...FlatMatrix]
  ): number;
  shiftedInverses(
    ...args: [
      ...FlatMatrix,
      Float64Array,
      ...FlatMatrix,
      ...FlatMatrix,
      ...([Float64Array, Float64Array] | [null]),
    ]
  ): boolean;
  conditionRows(
    ...args: [
      ...FlatMatrix,
      ...FlatMatrix,
      Float64Array,
      Float64Array,
      number,
      Float64Array,
      Float64Array,
      ...([Float64Array, Float64Array] | [null]),
    ]
  ): boolean;
  conditionSeries(
    ...args: [
      ...FlatMatrix,
      number,
      ...FlatMatrix,
      Float64Array,
      Float64Array,
      Float64Array,
      ...FlatMatrix,
    ]
  ): boolean;
  rowQuantiles(...args: [...FlatMatrix, number, boolean, Float64Array]): void;
  absoluteFit(x: Float64Array, y: Float64Array): number;
}

/** A build from source wins over a prebuilt binary. Throws Node's own error if both, or OpenBLAS, are missing. */
export function loadAddon(): Addon {
  const { LOWRANK_ADDON: named } = process.env;
  if (named !== undefined) return requireModule(named) as Addon;
  return (requireModule('node-gyp-build') as (folder: string) => Addon)(packagePath());
}

/** The command that mends a failure of `loadAddon`. */
export function remedyFor(failure: string): string {
  const [where, runtime, toolchain] =
    process.platform === 'darwin'
      ? ['with Homebrew', 'brew install openblas', 'brew install cmake openblas']
      : [
          'on Debian or Ubuntu',
          'apt-get install libopenblas0',
          'apt-get install g++ make cmake libopenblas-dev',
        ];
  return failure.includes('libopenblas')
    ? `To mend it ${where}, run \`${runtime}\`.`
    : `To mend it ${where}, run \`${toolchain}\`, then \`npm rebuild lowrank\` (in a clone, \`npm run setup\`).`;
}
