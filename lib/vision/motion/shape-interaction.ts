// The robust shape interaction matrix of Ji, Salzmann and Li (2015): cosines between the leading singular
// vectors' rows, raised to a power. Of the ranks that the motions could have, the cleanest cut wins.

import { UNLABELLED } from '../../clustering/labels.js';
import { spectralCut } from '../../clustering/spectral.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import {
  applied,
  asColumn,
  filled,
  joinColumns,
  rowGram,
  takeColumns,
  times,
  unitRows,
} from '../../linalg/dense.js';
import { svdByGram } from '../../linalg/eigh.js';

export interface Segmentation {
  labels: Int32Array;
  rank: number;
  /** The normalised cut over the gap after the last eigenvalue. */
  cost: number;
}

const RESTARTS = 3;

const POWER = 3.5;

function normalizedCut(affinity: Matrix, labels: Int32Array, motions: number): number {
  // The last column has the weight to the points with no label.
  const links = times(
    affinity,
    Matrix.generate(labels.length, motions + 1, (i, k) =>
      Number(labels[i] === (k < motions ? k : UNLABELLED)),
    ),
  );
  const [leaving, volumes] = [new Float64Array(motions), new Float64Array(motions)];
  labels.forEach((own, i) => {
    if (own === UNLABELLED) return;
    links.row(i).forEach((weight, other) => {
      volumes[own] += weight;
      if (other !== own) leaving[own] += weight;
    });
  });
  return leaving.reduce(
    (total, weight, k) => total + (volumes[k] > 0 ? weight / volumes[k] : 1),
    0,
  );
}

/** Gives a way to cut the points into any number of motions. */
export function shapeInteraction(
  points: Matrix,
  random: Random,
): (motions: number) => Segmentation {
  const { u } = svdByGram(
    joinColumns(points, asColumn(filled(points.rows, Math.sqrt(points.cols / 2)))),
  );
  const affinity = new Matrix(points.rows, points.rows);
  const cutAt = (rank: number, motions: number): Segmentation => {
    applied('power', rowGram(unitRows(takeColumns(u, rank)), affinity), POWER, affinity);
    const { labels, eigenvalues } = spectralCut(affinity, motions, random, RESTARTS);
    const gap = eigenvalues[motions - 1] - (eigenvalues.at(motions) ?? 0);
    return {
      labels,
      rank,
      cost: (normalizedCut(affinity, labels, motions) + 1e-12) / Math.max(gap, 1e-12),
    };
  };
  return (motions) => {
    const most = Math.min(4 * motions, u.cols);
    const least = Math.min(motions + 1, most);
    return Array.from({ length: most - least + 1 }, (_, k) => cutAt(least + k, motions)).reduce(
      (a, b) => (b.cost < a.cost ? b : a),
    );
  };
}
