// Gibbs sampling of x = row bias + column bias + u'v + noise, on standardised entries.

import type { Factors } from '../../backend/backend.js';
import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { filled, joinColumns, ones, sum, takeColumns } from '../../linalg/dense.js';
import { transposeSparse } from '../../linalg/sparse.js';
import { countStored, sumAlong } from '../../optim/coverage.js';
import { outerAt, residualsOf } from '../entries.js';
import { fitOffsets, subtractOffsets, zeroOffsets } from '../offsets.js';
import { spectralFactors } from '../starts.js';
import { patternFeatures } from './features.js';
import { NoiseLevels } from './noise.js';
import { Prior } from './prior.js';

export interface SamplerSettings {
  rank: number;
  biases: boolean;
  patternFeatures: number;
}

interface Side {
  observed: SparseMatrix;
  /** The factor, then the bias if there is one. */
  vectors: Matrix;
  /** The factor, then 1 if there are biases: what the other side regresses on. */
  design: Matrix;
  bias: Matrix;
  draws: Matrix;
  prior: Prior;
  noise: NoiseLevels;
}

/** Keeps the noise above rounding, where the systems would lose their prior. */
const LEAST_VARIANCE = 1e-10;

export class Sampler {
  /** An entry's noise variance is this over the precisions of its row and its column. */
  variance = 1;
  /** The mean squared error of the last draw on the observed entries. */
  trainingError = 1;
  readonly rows: Side;
  readonly cols: Side;
  /** (factor, 1, bias) and (factor, bias, 1). */
  private readonly draw: Factors;
  private readonly scratch: Float64Array;

  constructor(
    observed: SparseMatrix,
    private readonly settings: SamplerSettings,
    private readonly random: Random,
  ) {
    const { rank, biases } = settings;
    const counts = countStored(observed);
    const features = patternFeatures(observed, counts, settings.patternFeatures, random);
    const offsets = biases ? fitOffsets(observed) : zeroOffsets(observed);
    const { left, right } = spectralFactors(subtractOffsets(observed, offsets), rank, random);
    const side = (name: 'rows' | 'cols', view: SparseMatrix, factor: Matrix): Side => {
      const bias = takeColumns(new Matrix(view.rows, 1, offsets[name]), Number(biases));
      const vectors = joinColumns(factor, bias);
      return {
        observed: view,
        vectors,
        design: joinColumns(factor, takeColumns(ones(view.rows), Number(biases))),
        bias,
        draws: new Matrix(view.rows, vectors.cols),
        prior: new Prior(features[name], vectors.cols, random),
        noise: new NoiseLevels(counts[name], random),
      };
    };
    this.rows = side('rows', observed, left);
    this.cols = side('cols', transposeSparse(observed), right);
    const constant = takeColumns(ones(observed.cols), Number(biases));
    this.draw = {
      left: joinColumns(this.rows.design, this.rows.bias),
      right: joinColumns(this.cols.vectors, constant),
    };
    this.scratch = new Float64Array(observed.count);
  }

  /** Draws the vectors, and with `everything` the rest too. The result lasts until the next sweep. */
  sweep(everything: boolean): Factors {
    const { rows, cols } = this;
    this.drawVectors(rows, cols);
    this.drawVectors(cols, rows);
    const { draw } = this;
    takeColumns(rows.design, rows.design.cols, 0, draw.left);
    backend().copyColumns(rows.bias, 0, filled(rows.bias.cols, 1), draw.left, rows.design.cols);
    takeColumns(cols.vectors, cols.vectors.cols, 0, draw.right);
    if (everything) {
      this.drawNoise(draw);
      for (const { prior, vectors } of [rows, cols])
        prior.resample(vectors, Math.sqrt(this.variance));
    }
    return draw;
  }

  private drawVectors(own: Side, other: Side): void {
    const { rank, biases } = this.settings;
    const { observed, vectors, prior } = own;
    const precisions = own.noise.precisions.map((precision) => precision / this.variance);
    backend().solveRows(
      observed,
      {
        factor: other.design,
        precision: prior.precision,
        shifts: prior.shifts,
        weights: outerAt(observed, precisions, other.noise.precisions, this.scratch),
        offsets: biases ? other.bias.data : undefined,
        noise: this.random.fillNormal(own.draws),
      },
      vectors,
    );
    backend().copyColumns(vectors, 0, filled(rank, 1), own.design, 0);
    takeColumns(vectors, Number(biases), rank, own.bias);
  }

  private drawNoise(draw: Factors): void {
    const { rows, cols, scratch } = this;
    const squares = residualsOf(rows.observed, draw, scratch);
    this.trainingError = backend().dot(scratch, scratch) / scratch.length;
    backend().multiplyEntries(scratch, scratch, scratch);
    const inUnits = (totals: Float64Array): Float64Array =>
      totals.map((total) => total / this.variance);
    rows.noise.resample(inUnits(sumAlong(squares, 'rows', cols.noise.precisions)));
    const byColumn = sumAlong(squares, 'cols', rows.noise.precisions);
    cols.noise.resample(inUnits(byColumn));
    const total = sum(byColumn.map((value, j) => value * cols.noise.precisions[j]));
    // One imagined entry with a tenth of the data's variance keeps tiny data from fitting exactly.
    const imagined = 0.1 * Math.min(1, (50 / scratch.length) ** 2);
    this.variance = Math.max(
      (total + imagined) / (2 * this.random.gamma((scratch.length + 1) / 2)),
      LEAST_VARIANCE,
    );
  }
}
