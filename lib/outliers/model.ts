import type { Matrix, MatrixLike } from '../core/matrix.js';
import { transposed } from '../linalg/dense.js';
import { checkSamples } from '../method/input.js';
import { project } from './distances.js';
import type { Distances, Gauge, Reading } from './gauge.js';
import { type Scorer, scoreWith } from './scorers.js';

/** A method's own verdict, where it has one beyond the distances. */
export interface Verdict {
  scores: Float64Array;
  threshold: number;
  scorer: Scorer;
}

/** A robust subspace, with a verdict on each sample. */
export class OutlierModel {
  readonly centre: Float64Array;
  /** One orthonormal row per dimension, strongest first. */
  readonly components: Matrix;
  /** Of the inliers along each component. */
  readonly deviations: Float64Array;
  /** One per sample; higher is more outlying. */
  readonly scores: Float64Array;
  /** A score above this is an outlier's. */
  readonly threshold: number;
  /** 1 for each outlier, else 0. */
  readonly flags: Uint8Array;
  /** Of each sample, each over its cutoff: within the subspace, and from it. */
  readonly distances: Distances;
  /** @internal */
  readonly basis: { gauge: Gauge; scorer: Scorer };

  /** @internal */
  constructor({ gauge, distances, scores: usual }: Reading, verdict?: Verdict) {
    const { scores, threshold, scorer } = verdict ?? {
      scores: usual,
      threshold: 1,
      scorer: { kind: 'distances' },
    };
    this.centre = gauge.centre;
    this.components = transposed(gauge.axes);
    this.deviations = gauge.deviations;
    this.scores = scores;
    this.threshold = threshold;
    this.flags = Uint8Array.from(scores, (score) => Number(score > threshold));
    this.distances = {
      within: distances.within.map((distance) => distance / gauge.withinCutoff),
      from: distances.from.map((distance) => distance / gauge.fromCutoff),
    };
    this.basis = { gauge, scorer };
  }

  /** The coordinates of samples along the components, about the centre. */
  transform(samples: MatrixLike): Matrix {
    return project(checkSamples(samples, this.centre.length), this.basis.gauge).coordinates;
  }

  /** The scores of new samples, to compare with `threshold`. */
  score(samples: MatrixLike): Float64Array {
    return scoreWith(
      this.basis.scorer,
      this.basis.gauge,
      checkSamples(samples, this.centre.length),
    );
  }
}

export type Fitted<Extra extends object = object> = OutlierModel & Extra & { parameters: object };

/** A model with a method's further fields. */
export function modelWith<Extra extends { parameters: object }>(
  reading: Reading,
  extra: Extra,
  verdict?: Verdict,
): OutlierModel & Extra {
  return Object.assign(new OutlierModel(reading, verdict), extra);
}
