import type { Mixture } from '../backend/gap-kernels.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { pickRows, scaled } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import { observedInput } from '../method/input.js';
import { integer } from '../method/option.js';
import type { MatrixCandidate } from './front/problem.js';
import {
  enterLearner,
  FILLS_RETURN,
  type Judge,
  type Learner,
  learnAlone,
  TABLE_LIMITS,
  transposeOption,
  type Work,
} from './tables/learner.js';
import {
  fillRows,
  GAUSSIAN,
  GaussianPath,
  seedComponents,
  stepMixture,
  toMixture,
} from './tables/mixture.js';
import { averageFills } from './tables/row-model.js';

interface Setting {
  /** How many steps the single Gaussian takes. */
  depth: number;
  degrees: number;
  /** The share of the whole table's covariance that a component is expected to have. */
  breadth: number;
  /** False where held entries show that mixtures gain nothing over the one Gaussian. */
  mixes: boolean;
}

const SAFE: Setting = { depth: 5, degrees: GAUSSIAN, breadth: 0.5, mixes: true };
const [MOST_DEPTH, PATIENCE] = [40, 3];
/** Degrees of freedom. */
const HEAVY_TAILS = 5;
const BREADTHS = [0.6, 0.3, 0.12];
const EM_STEPS = 5;
/** For each column, the prior on a component's covariance counts as this many rows. */
const PRIOR_ROWS = 0.3;
const [COMPONENTS, WIDEST] = [32, 100];
/** More rows than this hardly improve the fit, which costs time in step with them. */
const MOST_ROWS = 5000;
/** With this many cells mixtures are costly, and one fold is enough to show that they gain nothing. */
const LARGE = 50_000;
/** Smaller components would only repeat their prior. */
const ROWS_EACH = 8;

/** The numbers of components of the mixtures that are averaged. */
function sizesUpTo(most: number, rows: number): number[] {
  const top = Math.min(most, Math.floor(rows / ROWS_EACH));
  return [0.1, 0.16, 0.25, 0.4, 0.63, 1]
    .map((share) => Math.round(share * top))
    .filter((size) => size > 1);
}

function learntRows(table: Matrix, random: Random): Matrix {
  return table.rows <= MOST_ROWS
    ? table
    : pickRows(table, random.permutation(table.rows).subarray(0, MOST_ROWS));
}

/** Mixtures of each size, whose components are drawn towards the table's own Gaussian. */
function* fitMixtures(
  table: Matrix,
  path: GaussianPath,
  sizes: number[],
  { degrees, breadth }: Setting,
  random: Random,
): Work<Mixture[]> {
  const full = fillRows(table, path.mixture).values;
  const prior = {
    covariance: scaled(path.component.covariance, breadth),
    rows: PRIOR_ROWS * table.cols + 1,
  };
  const mixtures: Mixture[] = [];
  for (const size of sizes) {
    let mixture = toMixture(seedComponents(full, size, prior, random), degrees);
    for (let step = 0; step < EM_STEPS; step++)
      mixture = toMixture(stepMixture(table, mixture, prior).components, degrees);
    if (!(yield mixtures.push(mixture) / sizes.length)) break;
  }
  return mixtures;
}

/** Follows the Gaussian's path for as long as the held entries gain. */
function* chooseDepth(
  table: Matrix,
  degrees: number,
  judge: Judge,
): Work<{ depth: number; degrees: number; loss: number }> {
  const path = new GaussianPath(table, degrees);
  let best = { depth: 1, degrees, loss: Infinity };
  path.step();
  for (let depth = 1; depth <= Math.min(best.depth + PATIENCE, MOST_DEPTH); depth++) {
    const loss = judge(path.step());
    if (loss < 0.998 * best.loss) best = { depth, degrees, loss };
    if (!(yield 0)) break;
  }
  return best;
}

function* followPath(
  table: Matrix,
  { depth, degrees }: Setting,
): Generator<number, GaussianPath & { stopped?: true }, boolean> {
  const path = new GaussianPath(table, degrees);
  for (let step = 0; step < depth; step++) {
    path.step();
    if (!(yield 0)) return Object.assign(path, { stopped: true as const });
  }
  return path;
}

const learnerOf = (components: number): Learner<Setting> => ({
  // The work for a row grows with the cube of its gaps.
  widest: (seenShare) => Math.min(WIDEST, Math.round(30 / (1 - seenShare))),
  *choose(table, judge, { random }) {
    if (!judge) return SAFE;
    const sizes = sizesUpTo(components, table.rows).slice(-3, -1);
    const heavy = yield* chooseDepth(table, HEAVY_TAILS, judge);
    // A mixture is hardly ever better with light tails.
    const light = components > 1 ? heavy : yield* chooseDepth(table, GAUSSIAN, judge);
    const { depth, degrees } = light.loss < heavy.loss ? light : heavy;
    const first = { ...SAFE, depth, degrees };
    if (sizes.length === 0) return first;
    const rows = learntRows(table, random);
    const path = yield* followPath(rows, first);
    let best = { setting: first, loss: Infinity };
    for (const breadth of BREADTHS) {
      const setting = { ...first, breadth };
      const loss = judge(
        averageFills(table, yield* fitMixtures(rows, path, sizes, setting, random)),
      );
      if (loss >= best.loss) break;
      best = { setting, loss };
      if (loss > heavy.loss && table.data.length > LARGE) return { ...setting, mixes: false };
    }
    return best.setting;
  },
  *fit(table, setting, { random }) {
    const rows = learntRows(table, random);
    const path = yield* followPath(rows, setting);
    const sizes = sizesUpTo(components, rows.rows);
    if (sizes.length === 0 || !setting.mixes || path.stopped) return { mixtures: [path.mixture] };
    return { mixtures: yield* fitMixtures(rows, path, sizes, setting, random) };
  },
});

const options = {
  components: integer(
    'The most subspaces in a mixture. With 1, the table is a single Gaussian.',
    1,
    1000,
  ).default(COMPONENTS),
  transpose: transposeOption,
};

export function localSubspacesCandidate({
  components = COMPONENTS,
  transpose = false,
}: {
  components?: number;
  transpose?: boolean;
}): MatrixCandidate {
  const parameters = { components, transpose };
  return {
    method: 'localSubspaces',
    enter: (problem, run) => enterLearner(learnerOf(components), problem, parameters, run),
  };
}

/** Fills a table from a mixture of Gaussians: each group of rows has a subspace of its own. */
export const localSubspaces = defineIterativeMethod({
  name: 'localSubspaces',
  summary:
    'Fills a table from mixtures of Gaussians, so that each group of rows has a subspace of its own.',
  citation: 'after Ghahramani and Jordan (1994)',
  returns: FILLS_RETURN,
  notes: [
    "It first fits one Gaussian by EM, under a ridge that falls for as long as held-out entries gain. Each component's covariance is then drawn towards a share of that one, and the fills of mixtures of several sizes are averaged. Held-out entries also choose that share and, with one component, whether the tails are heavy. A mixture's tails always are.",
    'A table of over 100 columns is cut into blocks of correlated columns, which are filled apart. A table of over 5,000 rows is learnt from that many.',
    'The residual is the share of the work that is still to do.',
  ],
  inputs: [observedInput('observed')],
  options,
  limits: TABLE_LIMITS,
  steps: ([observed], { components, transpose }, run) =>
    learnAlone(learnerOf(components), observed, { components, transpose }, run),
});
