// minimise |A - sum_k s_k u_k v_k'|^2 with sparse u and v, whose supports the BIC chooses at every step.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import {
  addScaled,
  asColumn,
  asRow,
  columnMeans,
  joinColumns,
  mapped,
  norm,
  ratio,
  scaleColumns,
  scaled,
  softened,
  sumSquares,
  times,
  transposed,
  transposeTimes,
  unitRows,
} from '../linalg/dense.js';
import { DenseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { fixSigns, polar, type Svd, truncateSvd } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { denseInput } from '../method/input.js';
import { integer, positive, rank, type Resolved } from '../method/option.js';
import { HU } from '../method/sources.js';
import { Layers, LAYERS_RETURNS, supportOf } from './layers.js';

const options = {
  rank: rank('How many layers.').auto('by the BIC, up to `maxRank`'),
  maxRank: integer('The most layers to try.', 1).default(6),
  rankPenalty: positive("Multiplies the BIC's penalty when it chooses the rank.").default(2),
  lambda: positive('A fixed weight for the l1 norm of each vector.')
    .inDataUnits(2)
    .auto('by the BIC at every step'),
  maxRows: integer('The most rows in a layer.', 1).auto('no limit'),
  maxCols: integer('The most columns in a layer.', 1).auto('no limit'),
};
type Options = Resolved<typeof options>;
const [VARIMAX_ROUNDS, REFIT_SWEEPS] = [100, 50];
const TRIAL_LIMITS = { tolerance: 1e-6, maxIterations: 50 };

interface Layer {
  u: Float64Array;
  s: number;
  v: Float64Array;
}

const unit = (values: Float64Array): Float64Array => unitRows(asRow(values)).data;
const addLayer = (rest: Matrix, { u, s, v }: Layer, sign: number): void =>
  backend().gemm(sign * s, asColumn(u), false, asRow(v), false, 1, rest);
const misfitTerm = (squares: number, entries: number): number =>
  entries * Math.log(Math.max(squares / entries, 1e-20));

/** The soft threshold of `pull`, at length 1, whose count of entries has the least BIC. */
function sparseVector(
  pull: Float64Array,
  s: number,
  energy: number,
  entries: number,
  lambda: number | undefined,
  most = Infinity,
): Float64Array {
  const sizes = pull.map(Math.abs).sort().reverse();
  let [threshold, least] = [Math.max((lambda ?? 0) / (2 * s) || 0, sizes.at(most) ?? 0), Infinity];
  for (
    let count = 1, total = 0, squares = 0;
    lambda === undefined && count <= Math.min(most, sizes.length);
    count++
  ) {
    [total, squares] = [total + sizes[count - 1], squares + sizes[count - 1] ** 2];
    const level = sizes.at(count) ?? 0;
    const length = Math.sqrt(squares - 2 * level * total + count * level * level);
    const bic =
      misfitTerm(energy - (2 * s * (squares - level * total)) / length + s * s, entries) +
      count * Math.log(entries);
    if (length > 1e-7 * sizes[0] && bic < least) [threshold, least] = [level, bic];
  }
  const largest = pull.findIndex((entry) => Math.abs(entry) === sizes[0]);
  return threshold < sizes[0]
    ? unit(softened(asRow(pull), threshold).data)
    : pull.map((entry, at) => (at === largest ? Math.sign(entry) : 0));
}

function restOf(data: Matrix, layers: readonly Layer[]): Matrix {
  const rest = data.clone();
  for (const layer of layers) addLayer(rest, layer, -1);
  return rest;
}

/** Replaces each layer in turn, given the data less the others. Returns the largest change. */
function sweep(rest: Matrix, layers: Layer[], update: (layer: Layer) => Layer): number {
  return layers.reduce((most, old, k) => {
    addLayer(rest, old, 1);
    const { u, s, v } = (layers[k] = update(old));
    addLayer(rest, layers[k], -1);
    const apart = (a: Float64Array, b: Float64Array): number =>
      Math.sqrt(backend().combine(1, a, -1, b, null));
    return Math.max(most, Math.abs(s - old.s) + Math.abs(s) * (apart(u, old.u) + apart(v, old.v)));
  }, 0);
}

function* fitLayers(
  data: Matrix,
  start: readonly Layer[],
  { lambda, maxRows, maxCols }: Options,
): Steps<{ layers: Layer[]; misfit: number; penalty: number }> {
  const [layers, entries, size] = [[...start], data.data.length, norm(data.data)];
  const rest = restOf(data, layers);
  const alternate = (
    old: Layer,
    thin: (pull: Float64Array, side: 'u' | 'v') => Float64Array,
  ): Layer => {
    const v = thin(transposeTimes(rest, asColumn(old.u)).data, 'v');
    const pull = times(rest, asColumn(v)).data;
    const u = thin(pull, 'u');
    return { u, s: backend().dot(u, pull), v };
  };
  const choose = (old: Layer): Layer => {
    const energy = sumSquares(rest.data);
    return alternate(old, (pull, side) =>
      sparseVector(pull, old.s, energy, entries, lambda, side === 'u' ? maxRows : maxCols),
    );
  };
  while (yield { residual: ratio(sweep(rest, layers, choose), size) });

  // The refit: power steps within each layer's own rows and columns.
  const refit = (old: Layer): Layer =>
    alternate(old, (pull, side) =>
      unit(pull.map((entry, at) => (old[side][at] === 0 ? 0 : entry))),
    );
  for (let count = 0; count < REFIT_SWEEPS && sweep(rest, layers, refit) > 1e-9 * size; count++);
  const freedom = layers.reduce(
    (total, { u, v }) => total + supportOf(u).length + supportOf(v).length - 1,
    0,
  );
  return {
    layers,
    misfit: misfitTerm(sumSquares(rest.data), entries),
    penalty: freedom * Math.log(entries),
  };
}

/** The turn after which the squares of the columns vary most (Kaiser, 1958). */
function varimax(a: Matrix): Matrix {
  let turn = Matrix.identity(a.cols);
  for (let round = 0; round < VARIMAX_ROUNDS; round++) {
    const turned = times(a, turn);
    const pull = addScaled(
      1,
      mapped(turned, (x) => x * x * x),
      -1,
      scaleColumns(turned, columnMeans(mapped(turned, (x) => x * x))),
    );
    const last = turn;
    turn = polar(transposeTimes(a, pull), turn);
    if (norm(addScaled(1, turn, -1, last).data) < 1e-9) break;
  }
  return turn;
}

/** The SVD, and the same turned by varimax. */
function startsOf({ u, s, v }: Svd): Layer[][] {
  const stack = transposed(
    joinColumns(...[u, v].map((side) => transposed(scaleColumns(side, s.map(Math.sqrt))))),
  );
  return (s.length > 1 ? [stack, times(stack, varimax(stack))] : [stack]).map((both) =>
    Array.from(s, (_, k) => {
      const [left, right] = [both.column(k).slice(0, u.rows), both.column(k).slice(u.rows)];
      return { u: unit(left), s: norm(left) * norm(right), v: unit(right) };
    }),
  );
}

/** A matrix as sparse rank-one layers, which are overlapping biclusters. */
export const multiLayerSparseSvd = defineIterativeMethod({
  name: 'multiLayerSparseSvd',
  summary:
    'A matrix as sparse layers of rank one, which are overlapping biclusters, fitted jointly with no penalty to set.',
  citation: `${HU}, Algorithms 2.1 and 2.2`,
  returns: `${LAYERS_RETURNS}, strongest first.`,
  notes: [
    "From the SVD it often stalls in a mixture of the layers, so it also starts from their varimax turn, and keeps the better. The thesis's BIC takes too many layers, hence `rankPenalty`.",
  ],
  inputs: [{ ...denseInput('data'), kind: 'biclusters' }],
  options,
  limits: { tolerance: 1e-6, maxIterations: 200 },
  *steps([given], settings, run): Steps<Layers & { parameters: { rank: number } }> {
    const size = norm(given.data) / Math.sqrt(given.data.length) || 1;
    const [data, standard] = [
      scaled(given, 1 / size),
      { ...settings, lambda: settings.lambda && settings.lambda / size ** 2 },
    ];
    const most = settings.rank ?? Math.min(settings.maxRank, data.rows, data.cols);
    const svd = leadingSvd(new DenseOperator(data), most, 1e-10, run.random);
    fixSigns(svd.v, svd.u);
    let best = { start: [] as Layer[], score: Infinity };
    for (
      let count = settings.rank ?? 1;
      count <= most && count <= best.start.length + 2 + (settings.rank ?? 0);
      count++
    ) {
      const trials = startsOf(truncateSvd(svd, count)).map((start) => ({
        start,
        ...run.drive(fitLayers(data, start, standard), 'tuning', TRIAL_LIMITS),
      }));
      const { start, misfit, penalty } = trials.reduce((a, b) =>
        b.misfit + b.penalty < a.misfit + a.penalty - 1e-3 ? b : a,
      );
      if (misfit + settings.rankPenalty * penalty < best.score)
        best = { start, score: misfit + settings.rankPenalty * penalty };
      if (run.outOfTime) break;
    }
    const layers = (yield* fitLayers(data, best.start, standard)).layers.sort((a, b) => b.s - a.s);
    const [u, v] = (['u', 'v'] as const).map((side) =>
      transposed(Matrix.from(layers.map((layer) => layer[side]))),
    );
    fixSigns(v, u);
    return Object.assign(
      new Layers(
        u,
        Float64Array.from(layers, ({ s }) => size * s),
        v,
      ),
      { parameters: { rank: layers.length } },
    );
  },
});
