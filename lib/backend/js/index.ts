import { plainSorter } from '../../core/compressed-rows.js';
import type { Backend } from '../backend.js';
import { reduceBundle } from './bundle.js';
import { ascendComparisons, compareRows } from './comparisons.js';
import {
  clamp,
  combine,
  dot,
  loss,
  multiplyEntries,
  shrink,
  splitStep,
  summarize,
} from './elementwise.js';
import { elasticNets } from './elastic-net.js';
import { maskMotion, temperErrors } from './masks.js';
import { matchingPursuits } from './matching-pursuit.js';
import { cholesky, eigh, qr, svd } from './factorizations.js';
import { conditionRows, conditionSeries } from './gaps.js';
import { pairwiseMaxNorm } from './pairwise.js';
import { fitPixels } from './pixels.js';
import { readPlainLines } from './plain-lines.js';
import { copyColumns, divideByTriangle, gemm, gram, transpose } from './products.js';
import { robustLoss } from './robust-loss.js';
import { reweightRows, solveRows } from './row-systems.js';
import {
  applyFunction,
  gatherRows,
  outerRows,
  rowDots,
  scaleRows,
  sortEntries,
  takeAbove,
} from './rows.js';
import { absoluteFit, rowQuantiles } from './selection.js';
import { shiftedInverses } from './shifted-inverses.js';
import { multiplyRows, sampledProduct, sparseProduct, transposeSparse } from './sparse.js';

/** The fallback, the benchmark's comparison and the oracle of the kernel tests. */
export const jsBackend: Backend = {
  name: 'js',
  gemm,
  gram,
  divideByTriangle,
  transpose,
  copyColumns,
  rowDots,
  scaleRows,
  gatherRows,
  outerRows,
  takeAbove,
  sortEntries,
  elasticNets,
  matchingPursuits,
  applyFunction,
  svd,
  qr,
  eigh,
  cholesky,
  sparseProduct,
  sampledProduct,
  transposeSparse,
  multiplyRows,
  solveRows,
  reweightRows,
  shiftedInverses,
  conditionRows,
  conditionSeries,
  rowQuantiles,
  absoluteFit,
  compareRows,
  ascendComparisons,
  fitPixels,
  maskMotion,
  temperErrors,
  reduceBundle,
  pairwiseMaxNorm,
  readPlainLines,
  ...plainSorter,
  shrink,
  summarize,
  dot,
  combine,
  multiplyEntries,
  clamp,
  loss,
  robustLoss,
  splitStep,
};
