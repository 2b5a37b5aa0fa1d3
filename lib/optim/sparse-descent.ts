// minimise |targets - codes atoms|^2 / 2 + lambda penalty(codes), for a penalty that need not be convex, by
// the non-monotone accelerated proximal gradient of Li and Lin (2015).

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  norm,
  ratio,
  rowGram,
  sumSquares,
  times,
  timesTranspose,
} from '../linalg/dense.js';
import { DenseOperator } from '../linalg/operator.js';
import { spectralNorm } from '../linalg/partial-svd.js';
import type { Steps } from '../method/driver.js';

export interface SparseProblem {
  /** One per row, as are the targets. */
  atoms: Matrix;
  targets: Matrix;
  lambda: number;
  /** Codes to start from, in place of 0. */
  start?: Matrix;
  /** The proximal map of `level` times the penalty, in place. Returns the penalty. */
  shrink(codes: Matrix, level: number): number;
}

/** With the gradient of the smooth part, which is linear in the codes and so extrapolates with them. */
interface Point {
  codes: Matrix;
  gradient: Matrix;
  objective: number;
}

const MEMORY = 0.8;

export function* sparseDescent(
  problem: SparseProblem,
  random: Random,
): Steps<{ codes: Matrix; objective: number }> {
  const { atoms, targets, lambda } = problem;
  const step = 1 / (1.01 * spectralNorm(new DenseOperator(atoms), 1e-9, random) ** 2 || 1);
  const [pulls, energy] = [timesTranspose(targets, atoms), sumSquares(targets.data)];
  const products = atoms.rows <= 2 * atoms.cols ? rowGram(atoms) : undefined;
  const blank = (): Point => ({
    codes: new Matrix(pulls.rows, pulls.cols),
    gradient: addScaled(-1, pulls, 0, pulls),
    objective: energy / 2,
  });
  const descend = (from: Point, to: Point, size = step): Point => {
    const penalty = problem.shrink(
      addScaled(1, from.codes, -size, from.gradient, to.codes),
      lambda * size,
    );
    if (products) times(to.codes, products, to.gradient);
    else timesTranspose(times(to.codes, atoms), atoms, to.gradient);
    addScaled(1, to.gradient, -1, pulls, to.gradient);
    const along = (a: Matrix): number => backend().dot(a.data, to.codes.data);
    to.objective = (energy + along(to.gradient) - along(pulls)) / 2 + lambda * penalty;
    return to;
  };

  const pool = [blank(), blank(), blank()];
  const ahead = blank();
  if (problem.start) descend({ ...ahead, codes: problem.start }, pool[0], 0);
  let [now, before, trial] = [pool[0], pool[0], pool[0]];
  let [pace, lastPace, bar, weight] = [1, 0, now.objective, 1];
  for (;;) {
    const [toTrial, fromBefore] = [lastPace / pace, (lastPace - 1) / pace];
    for (const part of ['codes', 'gradient'] as const) {
      addScaled(1 - toTrial + fromBefore, now[part], toTrial, trial[part], ahead[part]);
      addScaled(1, ahead[part], -fromBefore, before[part], ahead[part]);
    }
    const [first, second] = pool.filter((point) => point !== now);
    before = now;
    now = trial = descend(ahead, first);
    const moved = backend().combine(1, trial.codes.data, -1, ahead.codes.data, null);
    if (
      trial.objective > bar - (1e-4 * moved) / step &&
      descend(before, second).objective < trial.objective
    )
      now = second;

    [pace, lastPace] = [(1 + Math.sqrt(1 + 4 * pace * pace)) / 2, pace];
    [bar, weight] = [
      (MEMORY * weight * bar + now.objective) / (MEMORY * weight + 1),
      MEMORY * weight + 1,
    ];
    const change = Math.sqrt(backend().combine(1, now.codes.data, -1, before.codes.data, null));
    const { codes, objective } = now;
    if (!(yield { residual: ratio(change, Math.max(norm(codes.data), change)), objective }))
      return { codes, objective };
  }
}
