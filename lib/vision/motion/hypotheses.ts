// Two ways to group matches by motion, from many small random fits. The points are homogeneous and conditioned.

import { membersOf } from '../../clustering/labels.js';
import { relabel } from '../../clustering/mixture.js';
import { spectralCut } from '../../clustering/spectral.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import {
  addScaled,
  filled,
  joinColumns,
  mapped,
  norm,
  pickRows,
  rowArgMax,
  rowGram,
  rowNorms,
  scaled,
  times,
  transposed,
  centreColumns,
} from '../../linalg/dense.js';
import { squaredDistances } from '../../linalg/distance.js';
import { minimumNormSolution } from '../../linalg/solve.js';
import { rowQuantiles } from '../../optim/robust-scale.js';
import {
  epipolarDesign,
  FEWEST_MATCHES,
  sampsonDistances,
  solveEpipolar,
} from '../geometry/epipolar.js';

const [EPIPOLAR_DRAWS, LATER_DRAWS, AFFINE_DRAWS, AFFINE_POINTS] = [3000, 300, 600, 5];
/** A match prefers this share of the affine maps. */
const PREFERRED = 0.15;

export class Matches {
  private readonly design: Matrix;
  /** For each match, all of them from the nearest in place and in flow. */
  private readonly nearest: Int32Array[];

  constructor(
    private readonly p: Matrix,
    private readonly q: Matrix,
    private readonly random: Random,
  ) {
    this.design = epipolarDesign(p, q);
    const parts = [p, addScaled(1, q, -1, p)]
      .map(centreColumns)
      .map((part) => scaled(part, 1 / (norm(part.data) || 1)));
    const distances = squaredDistances(joinColumns(...parts));
    this.nearest = Array.from({ length: p.rows }, (_, i) => {
      const row = distances.row(i);
      return Int32Array.from(row.keys()).sort((a, b) => row[a] - row[b]);
    });
  }

  /** The distance of every match from each group's fundamental matrix, a row for each group. */
  distances(groups: readonly ArrayLike<number>[]): Matrix {
    const out = new Matrix(groups.length, this.p.rows);
    groups.forEach((rows, k) =>
      sampsonDistances(solveEpipolar(pickRows(this.design, rows)), this.p, this.q, out.row(k)),
    );
    return out;
  }

  /** Takes the fundamental matrices that explain the most matches, one after another, and refits them. */
  byConsensus(motions: number): Int32Array {
    const count = this.p.rows;
    const draws = Array.from({ length: EPIPOLAR_DRAWS }, (_, k) =>
      this.draw(FEWEST_MATCHES, count / (1 + (k % (2 * motions)))),
    );
    const share = Math.max(0.5 / motions, Math.min((FEWEST_MATCHES + 4) / count, 0.9));
    const first = this.distances(draws);
    const reach = 3 * Math.min(...rowQuantiles(first, share, 'values')) + 1e-9;
    const rows = draws.map((_, k) => first.row(k));
    let costs = filled(count, reach);
    const chosen = Array.from({ length: motions }, () => {
      const totals = rows.map((row) =>
        row.reduce((total, distance, i) => total + Math.min(distance, costs[i]), 0),
      );
      const best = totals.indexOf(Math.min(...totals));
      costs = costs.map((cost, i) => Math.min(cost, rows[best][i]));
      // Draws among the matches that are left are far more often of one motion.
      const left = Int32Array.from(costs.keys()).filter((i) => costs[i] === reach);
      for (let k = 0; k < LATER_DRAWS && left.length >= FEWEST_MATCHES; k++) {
        const drawn = this.random
          .permutation(left.length)
          .slice(0, FEWEST_MATCHES)
          .map((place) => left[place]);
        draws.push(drawn);
        rows.push(this.distances([drawn]).data);
      }
      return draws[best];
    });
    const assign = (groups: readonly ArrayLike<number>[]): Int32Array =>
      rowArgMax(transposed(scaled(this.distances(groups), -1)));
    return relabel(assign(chosen), motions, (labels) => assign(membersOf(labels, motions)));
  }

  /** Links matches that are fitted best by the same local affine maps (Chin, Wang and Suter, 2009). */
  byPreference(motions: number): Int32Array {
    const { p, q, random } = this;
    const errors = new Matrix(AFFINE_DRAWS, p.rows);
    for (let k = 0; k < AFFINE_DRAWS; k++) {
      const rows = this.draw(AFFINE_POINTS, p.rows / (2 * motions));
      errors
        .row(k)
        .set(
          rowNorms(
            addScaled(
              1,
              times(p, minimumNormSolution(pickRows(p, rows), pickRows(q, rows))),
              -1,
              q,
            ),
          ),
        );
    }
    const byMatch = transposed(errors);
    const bars = rowQuantiles(byMatch, PREFERRED, 'values');
    const preferences = Matrix.generate(p.rows, AFFINE_DRAWS, (i, k) =>
      Number(byMatch.get(i, k) <= bars[i]),
    );
    return spectralCut(
      mapped(rowGram(preferences), (shared) => shared + 1e-6),
      motions,
      random,
    ).labels;
  }

  /** Some of the matches that are nearest to a random one. */
  private draw(size: number, among: number): Int32Array {
    const near = this.nearest[this.random.index(this.p.rows)];
    const pool = Math.min(Math.max(Math.floor(among), size + 2), near.length);
    const places = new Set<number>();
    while (places.size < size) places.add(this.random.index(pool));
    return Int32Array.from(places, (place) => near[place]);
  }
}
