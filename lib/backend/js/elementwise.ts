import { Matrix } from '../../core/matrix.js';
import { type EntryPenalty, shrinker } from '../../core/shrinkage.js';
import type {
  Factors,
  LossName,
  SplitSettings,
  SplitState,
  SplitSums,
  Summary,
} from '../backend.js';
import { probit } from '../../core/normal-tail.js';
import { dotAt, gemm } from './products.js';

export function summarize(x: Float64Array): Summary {
  let sumSquares = 0;
  let sumAbs = 0;
  let maxAbs = 0;
  let missing = 0;
  for (let p = 0; p < x.length; p++) {
    const magnitude = Math.abs(x[p]);
    if (Number.isNaN(magnitude)) {
      missing++;
      continue;
    }
    sumSquares += magnitude * magnitude;
    sumAbs += magnitude;
    if (magnitude > maxAbs) maxAbs = magnitude;
  }
  return { sumSquares, sumAbs, maxAbs, missing };
}

export function dot(x: Float64Array, y: Float64Array): number {
  return dotAt(x, 0, y, 0, x.length);
}

export function combine(
  a: number,
  x: Float64Array,
  b: number,
  y: Float64Array,
  out: Float64Array | null,
): number {
  let squares = 0;
  for (let p = 0; p < x.length; p++) {
    const value = a * x[p] + b * y[p];
    if (out) out[p] = value;
    squares += value * value;
  }
  return squares;
}

export function multiplyEntries(x: Float64Array, y: Float64Array, out: Float64Array): void {
  for (let p = 0; p < x.length; p++) out[p] = x[p] * y[p];
}

export function clamp(x: Float64Array, bounds: Float64Array, out: Float64Array): void {
  for (let p = 0; p < x.length; p++) out[p] = Math.min(Math.max(x[p], -bounds[p]), bounds[p]);
}

export function loss(
  kind: LossName,
  predicted: Float64Array,
  observed: Float64Array,
  slope: Float64Array | null,
): number {
  let total = 0;
  for (let p = 0; p < predicted.length; p++) {
    const margin = predicted[p] * observed[p];
    let derivative: number;
    if (kind === 'square') {
      derivative = predicted[p] - observed[p];
      total += (derivative * derivative) / 2;
    } else if (kind === 'squaredHinge') {
      const shortfall = Math.max(1 - margin, 0);
      derivative = -2 * observed[p] * shortfall;
      total += shortfall * shortfall;
    } else if (kind === 'probit') {
      const [value, hazard] = probit(margin);
      derivative = -observed[p] * hazard;
      total += value;
    } else {
      const decay = Math.exp(-Math.abs(margin));
      derivative = (-observed[p] * (margin > 0 ? decay : 1)) / (1 + decay);
      total += Math.log1p(decay) + Math.max(-margin, 0);
    }
    if (slope) slope[p] = derivative;
  }
  return total;
}

export function splitStep(
  { data, sparse, target }: SplitState,
  model: Factors | Matrix,
  {
    threshold,
    dualStep,
    carry,
    penalty = { kind: 'absolute' },
    dualFirst,
    nonNegative,
  }: SplitSettings,
): SplitSums {
  const lowRank = 'left' in model ? new Matrix(data.rows, data.cols) : model;
  if ('left' in model) gemm(1, model.left, false, model.right, true, 0, lowRank);
  const shrink = shrinker(penalty, threshold);
  const sums = { residualSquares: 0, changeSquares: 0, multiplierSquares: 0, absoluteError: 0 };
  for (let i = 0; i < data.rows; i++) {
    // Summing by rows keeps the rounding error small on a large matrix.
    let [residualSquares, changeSquares, multiplierSquares, absoluteError] = [0, 0, 0, 0];
    for (let p = i * data.cols; p < (i + 1) * data.cols; p++) {
      const observed = !Number.isNaN(data.data[p]);
      const x = observed ? data.data[p] : 0;
      const oldSparse = sparse.data[p];
      const error = x - lowRank.data[p];
      let multiplier = target.data[p] + oldSparse - x;
      let residual = error - oldSparse;
      if (dualFirst) multiplier += dualStep * residual;
      const shifted = error + (dualFirst ? carry * multiplier : multiplier);
      let newSparse = observed ? shrink(shifted) : shifted;
      if (nonNegative) newSparse = Math.min(newSparse, x);
      if (!dualFirst) multiplier += dualStep * (residual = error - newSparse);
      sparse.data[p] = newSparse;
      target.data[p] = x - newSparse + carry * multiplier;
      residualSquares += residual * residual;
      changeSquares += (newSparse - oldSparse) * (newSparse - oldSparse);
      multiplierSquares += multiplier * multiplier;
      if (observed) absoluteError += Math.abs(error);
    }
    sums.residualSquares += residualSquares;
    sums.changeSquares += changeSquares;
    sums.multiplierSquares += multiplierSquares;
    sums.absoluteError += absoluteError;
  }
  return sums;
}

export function shrink(
  x: Float64Array,
  threshold: number,
  penalty: EntryPenalty,
  out: Float64Array,
): number {
  const map = shrinker(penalty, threshold);
  let total = 0;
  for (let p = 0; p < x.length; p++) {
    const size = Math.abs((out[p] = map(x[p])));
    if (penalty.kind === 'absolute') total += size;
    else total += penalty.kind === 'geman' ? size / (size + penalty.shape) : size ** penalty.shape;
  }
  return total;
}
