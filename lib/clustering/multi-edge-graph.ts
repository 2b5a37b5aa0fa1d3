import { requireLength } from '../core/checks.js';
import { LowRankError } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { pickRows, ratio, rowGram, transposed } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { vectorOption } from '../method/input.js';
import { integer } from '../method/option.js';
import { FENG } from '../method/sources.js';
import { symmetrized } from './affinity.js';
import { groupingOptions, groupRows } from './auto-grouped-sparse.js';
import { pairwiseSamples, unionInput } from './samples.js';

/** Of each kind, in the marginal Fisher ratio. */
const MARGIN_NEIGHBORS = 20;

export interface SampleEdges {
  /** The group of each feature. */
  groups: Int32Array;
  /** A row for each group, with the weight of each sample. */
  weights: Matrix;
}

export interface MultiEdges {
  /** Symmetric, with a zero diagonal. */
  graph: Matrix;
  edges: SampleEdges[];
  /** Those whose graphs were summed, best first. */
  features: Int32Array;
  parameters: object;
}

/** For each feature, its graph's weight on near samples of the same class over that on near samples of others. */
function fisherRatios(
  units: Matrix,
  edges: readonly SampleEdges[],
  classes: Float64Array,
): Float64Array {
  const cosines = rowGram(units);
  const [same, other] = [0, 1].map(() => new Float64Array(units.cols));
  const labelled = [...classes.keys()].filter((i) => classes[i] >= 0);
  for (const i of labelled) {
    const near = labelled
      .filter((j) => j !== i)
      .sort((a, b) => cosines.get(i, b) - cosines.get(i, a));
    for (const totals of [same, other]) {
      const rows = near
        .filter((j) => (classes[j] === classes[i]) === (totals === same))
        .slice(0, MARGIN_NEIGHBORS);
      edges[i].groups.forEach((group, feature) =>
        rows.forEach((j) => (totals[feature] += Math.abs(edges[i].weights.get(group, j)))),
      );
    }
  }
  // This is in the order of the ratio, and finite.
  return same.map((weight, feature) => ratio(weight, weight + other[feature]));
}

/** A graph of samples with one edge for each group of features. */
export const multiEdgeGraph = defineIterativeMethod({
  name: 'multiEdgeGraph',
  summary:
    'A graph of how alike samples are, with one edge for each group of features, for spreading labels.',
  citation: `${FENG}, section 6.5.2`,
  returns:
    "`{ graph, edges, features }`. `edges[i]` has the `groups` of sample i's features and each group's `weights` on the samples. `graph` sums the sizes of those weights over the chosen `features`, and is symmetric.",
  notes: [
    'Each step is one run of `autoGroupedSparse`, on a sample at length 1 against the others; the residual is the share that is left. The thesis defines neither its ratio nor what to do with signs, and has no test that can be rerun.',
  ],
  inputs: [unionInput],
  options: {
    ...groupingOptions,
    clusters: integer('How many groups of features a sample has.', 1).auto(
      'estimated for each sample',
    ),
    lambda: groupingOptions.lambda.inDataUnits(0),
    beta: groupingOptions.beta.inDataUnits(0),
    rounds: integer('Of each run.', 1).default(200),
    classes: vectorOption(
      'The class of each sample, or -1 where it is unknown. They rank the features.',
      'one number per sample',
    ).auto('none, and every feature is kept'),
    keep: integer('How many features to keep, given `classes`.', 1).default(100),
  },
  limits: { tolerance: 0, maxIterations: 1_000_000 },
  *steps([data], { rounds, classes, keep, ...options }, run): Steps<MultiEdges> {
    if (data.rows < 2)
      throw new LowRankError('INVALID_INPUT', 'data must have two samples or more');
    if (classes) requireLength('classes', classes, data.rows);
    const units = pairwiseSamples(data, 6);
    const edges: SampleEdges[] = Array.from({ length: data.rows }, () => ({
      groups: new Int32Array(data.cols),
      weights: new Matrix(1, data.rows),
    }));
    for (let i = 0, goesOn = true; goesOn && i < data.rows; i++) {
      const others = transposed(pickRows(units, [...edges.keys()].toSpliced(i, 1)));
      const { labels, models } = run.drive(
        groupRows(others, units.row(i), options, run.random),
        'sample',
        { tolerance: 1e-4, maxIterations: rounds },
      );
      edges[i] = {
        groups: labels,
        weights: Matrix.generate(models.rows, data.rows, (k, j) =>
          j === i ? 0 : models.get(k, j - Number(j > i)),
        ),
      };
      goesOn = yield { residual: 1 - (i + 1) / data.rows };
    }

    const ratios = classes && fisherRatios(units, edges, classes);
    const all = Int32Array.from({ length: data.cols }, (_, feature) => feature);
    const features = ratios ? all.sort((a, b) => ratios[b] - ratios[a]).slice(0, keep) : all;
    const graph = new Matrix(data.rows, data.rows);
    edges.forEach(({ groups, weights }, i) => {
      const row = graph.row(i);
      for (const feature of features)
        weights.row(groups[feature]).forEach((weight, j) => (row[j] += Math.abs(weight) / 2));
    });
    return { graph: symmetrized(graph), edges, features, parameters: {} };
  },
});
