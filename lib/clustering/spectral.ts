// The spectral step of every method (Ng, Jordan and Weiss, 2002): k-means on the unit rows of the leading
// eigenvectors of the normalised graph.

import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import {
  addScaled,
  average,
  ones,
  pickRows,
  scaleRows,
  takeColumns,
  unitRows,
} from '../linalg/dense.js';
import { DenseOperator, Operator, SparseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { indicesWhere } from '../optim/coverage.js';
import { median } from '../optim/robust-scale.js';
import { kMeans } from '../optim/k-means.js';
import { renumbered, UNLABELLED } from './labels.js';

/** An Operator must be positive semidefinite. */
export type Affinity = Matrix | SparseMatrix | Operator;

export interface Cut {
  /** UNLABELLED for the samples that the graph all but leaves out. */
  labels: Int32Array;
  /** Of the normalised graph, falling; one more than the clusters. */
  eigenvalues: Float64Array;
}

const MOST_ESTIMATED = 20;
/** A dense low-rank graph has wide gaps, and costly products. */
const [TOLERANCE, ROUGH_TOLERANCE] = [1e-5, 1e-2];
/** A gap stands out at this many times the median one. */
const CLEAR_GAP = 4;
const CLEAR_LEAP = 6;
/** A component under this share of an even cluster, such as a sample and its copy, is no cluster. */
const LEAST_COMPONENT = 0.15;

/** The normalised graph, averaged with I by `stay`, so that its singular values are in the order of its eigenvalues. */
class Walk extends Operator {
  constructor(
    private readonly graph: Operator,
    private readonly scales: Float64Array,
    private readonly stay: number,
  ) {
    super(graph);
  }

  apply(x: Matrix, _: boolean, out: Matrix): Matrix {
    const image = scaleRows(this.graph.apply(scaleRows(x, this.scales), false, out), this.scales);
    return addScaled(this.stay, x, 1 - this.stay, image, out);
  }
}

/** The size of each node's connected component. */
function componentSizes(graph: Matrix | SparseMatrix): Int32Array {
  const sizes = new Int32Array(graph.rows);
  for (let root = 0; root < graph.rows; root++) {
    if (sizes[root] > 0) continue;
    const found = [root];
    const visit = (node: number): void => {
      if (sizes[node] === 0) sizes[node] = found.push(node);
    };
    sizes[root] = 1;
    for (let k = 0; k < found.length && found.length < graph.rows; k++) {
      if (graph instanceof Matrix)
        graph.row(found[k]).forEach((weight, node) => weight > 0 && visit(node));
      else
        graph.colIndex
          .subarray(graph.rowStart[found[k]], graph.rowStart[found[k] + 1])
          .forEach(visit);
    }
    for (const node of found) sizes[node] = found.length;
  }
  return sizes;
}

/** The count before the largest gap. The first is large in any leaky graph, so a clear later one beats it. */
function estimateClusters(eigenvalues: Float64Array): number {
  // Pieces that are all but apart show as a leap from near 0, however small it is beside later gaps.
  const leaps = eigenvalues
    .subarray(2)
    .map((next, k) => (1 - next) / (1 - eigenvalues[k + 1] + TOLERANCE));
  if (Math.max(...leaps) > CLEAR_LEAP) return leaps.indexOf(Math.max(...leaps)) + 2;
  const gaps = eigenvalues.subarray(1).map((next, k) => eigenvalues[k] - next);
  const later = Math.max(...gaps.subarray(1));
  return later > 1e-9 && later > Math.min(gaps[0], CLEAR_GAP * median(gaps))
    ? gaps.indexOf(later, 1) + 1
    : 1;
}

export function spectralCut(
  affinity: Affinity,
  clusters: number | undefined,
  random: Random,
  restarts?: number,
): Cut {
  const size = affinity.rows;
  const graph =
    affinity instanceof Operator
      ? affinity
      : affinity instanceof Matrix
        ? new DenseOperator(affinity)
        : new SparseOperator(affinity);
  const degrees = graph.multiply(ones(size)).data;
  const most = clusters ?? Math.max(Math.min(MOST_ESTIMATED, size >> 2), 1);
  const sizes =
    affinity instanceof Operator ? new Int32Array(size).fill(size) : componentSizes(affinity);
  const floor = 1e-12 * average(degrees);
  const linked = sizes.map((count, i) => (degrees[i] > floor ? count : 0));
  let kept = indicesWhere(linked, (count) => count > Math.max((LEAST_COMPONENT * size) / most, 2));
  if (kept.length < Math.max(most, size / 2)) kept = Int32Array.from(sizes.keys());
  const scales = new Float64Array(size);
  for (const i of kept) scales[i] = degrees[i] > floor ? 1 / Math.sqrt(degrees[i]) : 0;

  const [stay, tolerance] = affinity instanceof Operator ? [0, ROUGH_TOLERANCE] : [0.5, TOLERANCE];
  const { s, v } = leadingSvd(
    new Walk(graph, scales, stay),
    Math.min(most + 1, size),
    tolerance,
    random,
  );
  const eigenvalues = s.map((value) => (value - stay) / (1 - stay));
  const count = clusters ?? estimateClusters(eigenvalues);
  const found = kMeans(
    unitRows(pickRows(takeColumns(v, count), kept)),
    count,
    random,
    restarts,
  ).labels;
  const labels = new Int32Array(size).fill(UNLABELLED);
  kept.forEach((i, k) => (labels[i] = found[k]));
  return { labels: renumbered(labels).labels, eigenvalues };
}
