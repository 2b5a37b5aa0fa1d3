import { LowRankError } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  columnMeans,
  pickRows,
  subtractRow,
  times,
  timesTranspose,
  transposed,
  unitRows,
} from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { denseInput } from '../method/input.js';
import { type Classes, labelsInput, requireLabelCount } from '../method/labels.js';
import { choice, integer, positive } from '../method/option.js';
import { HU } from '../method/sources.js';
import { nearestRows } from '../optim/nearest.js';
import { complementaryDirections, type Sparsity } from './complementary.js';
import { Discriminant } from './model.js';
import { byColumns, byCovariance, unchanged } from './whitening.js';

interface Settings {
  rank: number | undefined;
  whiten: 'covariance' | 'columns' | 'none';
  /** For local means. */
  neighbors?: number;
  sparsity?: Sparsity;
}

type Found = Discriminant & { gains: Float64Array; parameters: { rank: number } };

const meansOf = (data: Matrix, groups: readonly number[][]): Matrix =>
  Matrix.from(groups.map((rows) => columnMeans(pickRows(data, rows))));

function* discriminate(
  data: Matrix,
  classes: Classes,
  { rank, whiten, neighbors, sparsity }: Settings,
  random: Random,
): Steps<Found> {
  requireLabelCount(classes, data.rows);
  const { names, of } = classes;
  const isLocal = neighbors !== undefined;
  const members = names.map((): number[] => []);
  of.forEach((label, row) => members[label].push(row));
  requireMemory(
    `every pair of ${isLocal ? data.rows : names.length} means`,
    5 * (isLocal ? data.rows : names.length) ** 2,
  );
  const classMeans = meansOf(data, members);
  // Neighbours and shrinkage both compare columns, so their units go first.
  const inCommonUnits =
    whiten === 'none' ? unchanged : byColumns(addScaled(1, data, -1, pickRows(classMeans, of)));
  const isClassmate = (row: number, other: number): boolean => of[row] === of[other];
  const points = isLocal
    ? meansOf(data, nearestRows(inCommonUnits(data), neighbors, isClassmate))
    : classMeans;
  const residuals = addScaled(1, data, -1, isLocal ? points : pickRows(points, of));
  const evenOut = whiten === 'none' ? unchanged : byColumns(residuals);
  const decorrelate = whiten === 'covariance' ? byCovariance(evenOut(residuals)) : unchanged;
  const weightOf = (i: number, j: number): number =>
    (isLocal ? Number(of[i] !== of[j]) / 4 : members[i].length * members[j].length) /
    data.rows ** 2;

  const count = Math.min(
    rank ?? (isLocal ? Math.max(names.length - 1, 2) : names.length - 1),
    data.cols,
  );
  const { directions, gains } = yield* complementaryDirections(
    { points: decorrelate(evenOut(points)), weightOf },
    count,
    sparsity,
    random,
  );
  const components = unitRows(evenOut(decorrelate(transposed(directions))));
  const centre = columnMeans(data);
  const metric = byCovariance(timesTranspose(residuals, components))(
    Matrix.identity(components.rows),
  );
  const references = times(
    timesTranspose(subtractRow(isLocal ? data : points, centre), components),
    metric,
  );
  const labels = isLocal ? Array.from(of, (label) => names[label]) : names;
  return Object.assign(new Discriminant(components, centre, { metric, references, labels }), {
    gains,
    parameters: { rank: components.rows },
  });
}

const WHITENING = 'How the spread within classes is made 1, as the method presumes.';
const rank = integer('The most directions; it ends early once every pair is told apart.', 1).auto(
  'one less than the classes',
);
const whiten = choice(WHITENING, ['covariance', 'columns', 'none']).default('covariance');
const neighbors = integer(
  "The nearest samples of its class, itself included, that make a sample's local mean.",
  1,
).default(10);
const sparseOptions = {
  rank,
  whiten: choice(WHITENING, ['columns', 'none']).default('columns'),
  nonzeros: integer('The most columns that a direction uses.', 1).auto(
    'the root of the columns, unless `lambda` is given',
  ),
  lambda: positive(
    'The weight of the l1 norm, in place of `nonzeros`. Its scale is that of `gains`.',
  ).auto('none'),
};

function sparsityOf(
  { cols }: Matrix,
  { nonzeros, lambda }: { nonzeros: number | undefined; lambda: number | undefined },
): Sparsity {
  if (lambda !== undefined && nonzeros !== undefined)
    throw new LowRankError('INVALID_OPTION', 'give nonzeros or lambda, not both');
  return lambda === undefined ? { nonzeros: nonzeros ?? Math.ceil(Math.sqrt(cols)) } : { lambda };
}

const shared = {
  returns:
    'A [Discriminant](features.md#the-models), with the `gains`: how much confusion each direction had left to mend.',
  inputs: [{ ...denseInput('data'), kind: 'labelled' }, labelsInput],
  limits: { tolerance: 0, maxIterations: 100_000 },
} as const;

/** Directions that tell classes apart, each for the pairs that are still confused. */
export const cda = defineIterativeMethod({
  name: 'cda',
  summary:
    'Directions that tell classes apart, each for the pairs of classes that the earlier ones still confuse.',
  citation: `${HU}, Algorithm 1.1, after Cui (2012)`,
  notes: [
    'Each step finds one direction. The whitening, and `predict` by the nearest mean, are additions.',
  ],
  ...shared,
  options: { rank, whiten },
  steps: ([data, labels], options, { random }): Steps<Found> =>
    discriminate(data, labels, options, random),
});

/** `cda` with directions that use few columns. */
export const sparseCda = defineIterativeMethod({
  name: 'sparseCda',
  summary: '`cda` with directions that each use few columns.',
  citation: `${HU}, Algorithm 1.2`,
  notes: [
    'Whitening by the covariance would fill in the zeros, so it cannot undo a nuisance that all columns share, such as lighting; run `cda` on its `support` for that.',
  ],
  ...shared,
  options: sparseOptions,
  steps: ([data, labels], options, { random }): Steps<Found> =>
    discriminate(data, labels, { ...options, sparsity: sparsityOf(data, options) }, random),
});

/** `cda` for classes that are each several clusters. */
export const localCda = defineIterativeMethod({
  name: 'localCda',
  summary: "`cda` on each sample's local mean, for classes that are each several clusters.",
  citation: `${HU}, Algorithm 1.3`,
  notes: [
    'It weighs every pair of samples, and `predict` takes the nearest sample. By default it finds two directions at least.',
  ],
  ...shared,
  options: { rank, whiten, neighbors },
  steps: ([data, labels], options, { random }): Steps<Found> =>
    discriminate(data, labels, options, random),
});

/** `localCda` with directions that use few columns. */
export const sparseLocalCda = defineIterativeMethod({
  name: 'sparseLocalCda',
  summary: '`localCda` with directions that each use few columns.',
  citation: `${HU}, section 1.3`,
  ...shared,
  options: { ...sparseOptions, neighbors },
  steps: ([data, labels], options, { random }): Steps<Found> =>
    discriminate(data, labels, { ...options, sparsity: sparsityOf(data, options) }, random),
});
