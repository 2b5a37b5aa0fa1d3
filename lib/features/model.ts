import type { Matrix, MatrixLike } from '../core/matrix.js';
import { subtractRow, times, timesTranspose } from '../linalg/dense.js';
import { checkSamples } from '../method/input.js';
import type { Label } from '../method/labels.js';
import { indicesWhere } from '../optim/coverage.js';
import { nearestRow } from '../optim/nearest.js';

export const PROJECTION_RETURNS = 'A [Projection](features.md#the-models)';

/** Directions in the space of the samples. */
export class Projection {
  /** @internal */
  constructor(
    /** One row of length 1 per direction. */
    readonly components: Matrix,
    readonly centre: Float64Array,
  ) {}

  /** The columns that some direction uses. */
  get support(): Int32Array {
    const { rows, cols, data } = this.components;
    const uses = new Int32Array(cols);
    for (let p = 0; p < rows * cols; p++) if (data[p] !== 0) uses[p % cols] = 1;
    return indicesWhere(uses, Boolean);
  }

  /** The product of each sample, about the centre, with each direction. */
  transform(samples: MatrixLike): Matrix {
    return timesTranspose(
      subtractRow(checkSamples(samples, this.centre.length), this.centre),
      this.components,
    );
  }
}

/** Labels a point as its nearest reference is labelled, after both are multiplied by `metric`. */
export interface Classifier {
  metric: Matrix;
  references: Matrix;
  labels: Label[];
}

export function classify({ metric, references, labels }: Classifier, points: Matrix): Label[] {
  return Array.from(nearestRow(times(points, metric), references), (row) => labels[row]);
}

/** Directions that tell classes apart. */
export class Discriminant extends Projection {
  /** @internal */
  constructor(
    components: Matrix,
    centre: Float64Array,
    /** @internal */
    readonly classifier: Classifier,
  ) {
    super(components, centre);
  }

  /** The label of each sample. */
  predict(samples: MatrixLike): Label[] {
    return classify(this.classifier, this.transform(samples));
  }
}
