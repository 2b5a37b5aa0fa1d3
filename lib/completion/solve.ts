// What surrounds the loop of every completion method: empty rows, tuning, and the report.

import { requireShape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { checkLowRank, type LowRank } from '../linalg/low-rank.js';
import type { Run, Steps } from '../method/driver.js';
import { custom, rank } from '../method/option.js';
import { type BySide, findUndetermined } from '../optim/coverage.js';
import { Compaction } from './compaction.js';
import { type Setting, type Tunable, tune } from './tuning.js';

/** What every completion method returns. */
export interface Completion {
  /** The whole completed matrix. */
  lowRank: LowRank;
  /** Rows and columns with no observation, or fewer than the rank. */
  undetermined: BySide;
  /** The mean loss on held-out entries, where a rank or lambda was chosen on them. */
  validationLoss?: number;
}

export const BY_VALIDATION = 'chosen on held-out entries';

export const rankOption = rank('The rank of the model.').auto(BY_VALIDATION);

export const startOption = custom<LowRank>({
  summary: 'A fit to start from, such as one at a nearby lambda.',
  expected: 'a LowRank',
  flag: 'none',
  parse(value, name, shape) {
    const start = checkLowRank(name, value);
    if (shape) requireShape(name, start, shape.rows, shape.cols);
    return start;
  },
});

export interface Plan<R extends { lowRank: LowRank }> extends Tunable<R> {
  start?: LowRank | undefined;
  /** The method has something to say of empty rows and columns, or options that index them. */
  keepsEmpty?: boolean;
}

export type Solved<R> = R & Completion & { setting: Setting; finish: number };

export function* solveCompletion<R extends { lowRank: LowRank }>(
  data: SparseMatrix,
  plan: Plan<R>,
  run: Run,
): Steps<Solved<R>> {
  const compaction = new Compaction(data, plan.keepsEmpty);
  const { observed } = compaction;
  const { lambda, finishes } = plan;
  const rank =
    plan.rank === undefined ? undefined : Math.min(plan.rank, observed.rows, observed.cols);

  const choice =
    plan.start && rank !== undefined && typeof lambda === 'number'
      ? { rank, lambda, finish: 0, fits: [compaction.compact(plan.start)] }
      : tune(observed, { ...plan, rank }, run);
  const setting = { rank: choice.rank, lambda: choice.lambda };
  const fit = yield* plan.fit(observed, setting, choice.fits.at(0));
  const lowRank = compaction.expand(
    finishes ? finishes[choice.finish](fit.lowRank, observed) : fit.lowRank,
  );
  return {
    ...fit,
    lowRank,
    undetermined: findUndetermined(compaction.counts, plan.findsRank ? lowRank.rank : setting.rank),
    ...('loss' in choice && { validationLoss: choice.loss }),
    setting,
    finish: choice.finish,
  };
}

/** The result of a method, with the named parts of the setting as its chosen parameters. */
export function withParameters<R, Key extends keyof Setting>(
  solved: Solved<R>,
  ...keys: Key[]
): R & Completion & { parameters: Pick<Setting, Key> } {
  const parameters = Object.fromEntries(keys.map((key) => [key, solved.setting[key]]));
  const rest = Object.entries(solved).filter(([key]) => key !== 'setting' && key !== 'finish');
  return { ...Object.fromEntries(rest), parameters } as R &
    Completion & { parameters: Pick<Setting, Key> };
}
