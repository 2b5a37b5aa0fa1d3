// Minimise |data - left right'|_1 over the observed entries, by exact line searches on one factor at a time.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { isRecord } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import { Matrix, type MatrixLike, requireShape } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  filled,
  ratio,
  scaleColumns,
  sumAbs,
  times,
  timesTranspose,
  transposeTimes,
} from '../linalg/dense.js';
import { thinQr } from '../linalg/qr.js';
import type { Report } from '../method/driver.js';
import { checkDense, dataOption } from '../method/input.js';
import { typicalEntry } from '../optim/robust-scale.js';
import { clearGaps, type SplitProblem } from '../optim/split-problem.js';
import { startingSvd, Tall } from './factored.js';
import { splitByFit, type SplitOutcome } from './split.js';

export const startOption = dataOption<Factors, { left: MatrixLike; right: MatrixLike }>(
  "Factors to start from, whose product is left right'.",
  '{ left, right }',
  (name, value) => {
    if (!isRecord(value)) throw unexpected(name, '{ left, right }', value);
    return {
      left: checkDense(`${name}.left`, value.left),
      right: checkDense(`${name}.right`, value.right),
    };
  },
).auto('the leading singular vectors');

type Side = keyof Factors;

export class RectifiedFit {
  /** Of the observed entries; 0 in the gaps. */
  readonly errors: Matrix;
  /** 1 where an entry is observed, else 0. */
  readonly mask: Matrix;
  readonly unit: number;
  /** The long side first. */
  readonly sides: readonly Side[];
  objective: number;
  private reported: number;
  private readonly factors: Record<Side, Matrix>;
  private moving: Side = 'left';
  private readonly change: Matrix;

  constructor(
    private readonly problem: SplitProblem,
    { rank, start }: { rank: number | undefined; start: Factors | undefined },
    random: Random,
  ) {
    const { data, sparse } = problem;
    const tall = new Tall(data);
    if (start) {
      requireShape(
        'start.left',
        start.left,
        data.rows,
        rank ?? Math.min(Math.max(start.left.cols, 1), data.rows, data.cols),
      );
      requireShape('start.right', start.right, data.cols, start.left.cols);
      this.factors = { ...start };
    } else {
      const { u, s, v } = startingSvd(problem, rank, random);
      this.factors = tall.factors(scaleColumns(u, s), v);
    }
    this.sides = tall.isWide ? ['right', 'left'] : ['left', 'right'];
    this.unit = typicalEntry(data);
    this.mask = new Matrix(data.rows, data.cols, filled(data.data.length, 1));
    clearGaps(data, this.mask);
    [this.errors, this.change] = [problem.target, sparse];
    addScaled(1, this.errors, -1, this.masked(this.factors), this.errors);
    this.reported = this.objective = sumAbs(this.errors.data);
  }

  private get held(): Matrix {
    return this.factors[this.moving === 'left' ? 'right' : 'left'];
  }

  /** Starts a phase. Making the other factor orthonormal frees the steps from how the product is factored. */
  rectify(moving: Side): void {
    this.moving = moving;
    const { q, r } = thinQr(this.held);
    this.factors[moving === 'left' ? 'right' : 'left'] = q;
    this.factors[moving] = timesTranspose(this.factors[moving], r);
  }

  /** The change of the moving factor whose effect is nearest to `wanted`. */
  project(wanted: Matrix): Matrix {
    return (this.moving === 'left' ? times : transposeTimes)(wanted, this.held);
  }

  /** What a change of the moving factor does to the observed entries. It is valid until the next call. */
  effectOf(direction: Matrix): Matrix {
    const { held } = this;
    return this.masked(
      this.moving === 'left' ? { left: direction, right: held } : { left: held, right: direction },
    );
  }

  /** Takes the best step along a direction, and returns the relative fall of the objective. */
  descend(direction: Matrix, effect = this.effectOf(direction)): number {
    const length = backend().absoluteFit(this.errors.data, effect.data);
    addScaled(1, this.factors[this.moving], length, direction, this.factors[this.moving]);
    addScaled(1, this.errors, -length, effect, this.errors);
    const before = this.objective;
    this.objective = sumAbs(this.errors.data);
    return this.fallFrom(before);
  }

  /** Of everything since the last report. */
  report(): Report {
    const residual = this.fallFrom(this.reported);
    this.reported = this.objective;
    return { residual, objective: this.objective };
  }

  finish(): SplitOutcome {
    return { ...splitByFit(this.problem, this.factors), parameters: { rank: this.held.cols } };
  }

  /** The bounds keep both vast errors and an exact fit from hiding whether there is progress. */
  private fallFrom(before: number): number {
    const whole = this.unit * this.problem.observed;
    return ratio(
      Math.max(before - this.objective, 0),
      Math.min(Math.max(before, 1e-6 * whole), whole),
    );
  }

  private masked({ left, right }: Factors): Matrix {
    const { data } = timesTranspose(left, right, this.change);
    if (this.problem.missing > 0) backend().multiplyEntries(data, this.mask.data, data);
    return this.change;
  }
}
