// Samples as unit vectors f, from their kernel values against a small summary. The affinity of two is (f'g)^2.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { Workspace } from '../core/workspace.js';
import {
  asColumn,
  gram,
  ones,
  pickRows,
  rowArgMax,
  rowRange,
  scaleColumns,
  scaled,
  times,
  transposed,
  unitRows,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigh.js';
import { type Kernel, kernelValues } from '../linalg/kernel.js';
import { Operator } from '../linalg/operator.js';

export interface Embedding {
  kernel: Kernel;
  normalize: boolean;
  summary: Matrix;
  projection: Matrix;
}

/** Rows at a time, which stay in the cache. */
const BLOCK = 2048;

/** f'g is then the ridge coefficient between two samples, as far as the summary can tell it. */
export function ridgeProjection(kernel: Kernel, summary: Matrix, lambda: number): Matrix {
  const { values, vectors } = symmetricEigen(kernelValues(kernel, summary, summary));
  const least = 1e-10 * values[values.length - 1];
  return scaleColumns(
    vectors,
    values.map((value) => (value > least ? 1 / Math.sqrt(value * (value + lambda)) : 0)),
  );
}

export function embed({ kernel, normalize, summary, projection }: Embedding, data: Matrix): Matrix {
  return unitRows(
    times(kernelValues(kernel, normalize ? unitRows(data) : data, summary), projection),
  );
}

/** f' form f for every row f and every form. */
function quadraticForms(
  features: Matrix,
  forms: readonly Matrix[],
  out = new Matrix(features.rows, forms.length),
): Matrix {
  const [workspace, sums] = [new Workspace(), ones(features.cols)];
  for (let from = 0; from < features.rows; from += BLOCK) {
    const block = rowRange(features, Math.min(BLOCK, features.rows - from), from);
    const [image, values] = [
      workspace.matrix('image', block.rows, block.cols),
      workspace.matrix('values', forms.length, block.rows),
    ];
    forms.forEach((form, k) => {
      backend().multiplyEntries(times(block, form, image).data, block.data, image.data);
      times(image, sums, asColumn(values.row(k)));
    });
    transposed(values, rowRange(out, block.rows, from));
  }
  return out;
}

/** The squared cosines between the rows of `features`, which are never formed. */
export class SquaredCosines extends Operator {
  private readonly workspace = new Workspace();

  constructor(private readonly features: Matrix) {
    super({ rows: features.rows, cols: features.rows });
  }

  apply(x: Matrix, _: boolean, out: Matrix): Matrix {
    const { features, workspace } = this;
    const forms = Array.from({ length: x.cols }, () => new Matrix(features.cols, features.cols));
    for (let from = 0; from < x.rows; from += BLOCK) {
      const count = Math.min(BLOCK, x.rows - from);
      const [block, weights] = [
        rowRange(features, count, from),
        transposed(rowRange(x, count, from)),
      ];
      const [columns, weighted] = ['columns', 'weighted'].map((name) =>
        workspace.matrix(name, block.cols, count),
      );
      transposed(block, columns);
      forms.forEach((form, k) =>
        backend().gemm(
          1,
          scaleColumns(columns, weights.row(k), weighted),
          false,
          block,
          false,
          1,
          form,
        ),
      );
    }
    return quadraticForms(features, forms, out);
  }
}

/** Gives a sample's mean affinity to these members. */
export function clusterForm(features: Matrix, members: Int32Array): Matrix {
  return scaled(gram(pickRows(features, members)), 1 / members.length);
}

export function nearestInEmbedding(
  embedding: Embedding,
  forms: readonly Matrix[],
  data: Matrix,
): Int32Array {
  return rowArgMax(quadraticForms(embed(embedding, data), forms));
}
