import type { Pattern, Triplets } from '../../core/compressed-rows.js';
import { type ErrorCode, LowRankError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import type { Backend } from '../backend.js';
import type { Bar } from '../vision-kernels.js';
import type { Addon, FlatBar, FlatMatrix, FlatPattern, FlatTriplets } from './addon.js';

const flat = (a: Matrix): FlatMatrix => [a.data, a.rows, a.cols];
const flatPattern = (a: Pattern): FlatPattern => [a.rowStart, a.colIndex, a.rows, a.cols];
const flatBar = ({ floor, deviations }: Bar): FlatBar => [floor, deviations];
const flatTriplets = (a: Triplets): FlatTriplets => [
  a.values.length,
  a.rowIndex,
  a.colIndex,
  a.values,
];

/** The addon throws plain errors that carry one of our codes. */
function typed<Args extends unknown[], Result>(kernel: (...args: Args) => Result) {
  return (...args: Args): Result => {
    try {
      return kernel(...args);
    } catch (error) {
      if (!(error instanceof Error && 'code' in error)) throw error;
      throw new LowRankError(error.code as ErrorCode, error.message);
    }
  };
}

export function createNativeBackend(addon: Addon): Backend {
  return {
    name: 'native',
    gemm: typed((alpha, a, transposeA, b, transposeB, beta, out) =>
      addon.gemm(alpha, ...flat(a), transposeA, ...flat(b), transposeB, beta, ...flat(out)),
    ),
    gram: typed((a, transposed, out) => addon.gram(...flat(a), transposed, ...flat(out))),
    divideByTriangle: typed((x, lower, transposed, out) =>
      addon.divideByTriangle(...flat(x), ...flat(out), ...flat(lower), transposed),
    ),
    transpose: typed((a, out) => addon.transpose(...flat(a), ...flat(out))),
    copyColumns: typed((source, from, weights, target, to) =>
      addon.copyColumns(...flat(source), from, weights, ...flat(target), to),
    ),
    rowDots: typed((a, b, out) => addon.rowDots(...flat(a), b.data, out)),
    scaleRows: typed((a, weights, out) => addon.scaleRows(...flat(a), weights, out.data)),
    gatherRows: typed((a, picks, adds, out) =>
      addon.gatherRows(...flat(a), ...flat(out), picks, adds),
    ),
    outerRows: typed((a, b, out) => addon.outerRows(...flat(a), ...flat(b), ...flat(out))),
    takeAbove: typed((a, rowBars, colBars, taken) =>
      addon.takeAbove(...flat(a), rowBars, colBars, taken.data),
    ),
    elasticNets: typed(({ gram, correlations }, lambdas, ridges, codes) =>
      addon.elasticNets(...flat(correlations), gram.data, codes.data, lambdas, ridges),
    ),
    matchingPursuits: typed(({ gram, correlations }, nonzeros, codes) =>
      addon.matchingPursuits(...flat(correlations), gram.data, codes.data, nonzeros),
    ),
    sortEntries: typed((a) => addon.sortEntries(...flat(a))),
    applyFunction: typed((kind, x, p, out) => addon.applyFunction(kind, x, p, out)),
    svd: typed((a, u, s, v) => addon.svd(...flat(a), ...flat(u), s, ...flat(v))),
    qr: typed((a, q, r) => addon.qr(...flat(a), ...flat(q), ...flat(r))),
    eigh: typed((a, values, vectors) => addon.eigh(...flat(a), values, ...flat(vectors))),
    cholesky: typed((a, lower) => addon.cholesky(...flat(a), ...flat(lower))),
    sparseProduct: typed((alpha, a, transposed, x, beta, out) =>
      addon.sparseProduct(
        alpha,
        ...flatPattern(a),
        a.values,
        transposed,
        ...flat(x),
        beta,
        ...flat(out),
      ),
    ),
    sampledProduct: typed((pattern, { left, right }, out) =>
      addon.sampledProduct(...flatPattern(pattern), ...flat(left), ...flat(right), out),
    ),
    transposeSparse: typed((a, out) =>
      addon.transposeSparse(...flatPattern(a), a.values, out.rowStart, out.colIndex, out.values),
    ),
    solveRows: typed((a, { factor, precision, weights, offsets, shifts, noise, further }, out) =>
      addon.solveRows(
        ...flatPattern(a),
        a.values,
        ...flat(factor),
        precision.data,
        weights ?? null,
        offsets ?? null,
        shifts?.data ?? null,
        noise?.data ?? null,
        ...(further ? ([further.rows, further.depth] as const) : ([null] as const)),
        ...flat(out),
      ),
    ),
    multiplyRows: typed((factor, { rows, depth }, out) =>
      addon.multiplyRows(...flat(factor), out.length, rows, depth, out),
    ),
    multiplyEntries: typed((x, y, out) => addon.multiplyEntries(x, y, out)),
    clamp: typed((x, bounds, out) => addon.clamp(x, bounds, out)),
    shrink: typed((x, threshold, penalty, out) =>
      addon.shrink(x, threshold, penalty.kind, 'shape' in penalty ? penalty.shape : 1, out),
    ),
    pairwiseMaxNorm: typed((w, mu, gradient) =>
      addon.pairwiseMaxNorm(...flat(w), mu, ...flat(gradient)),
    ),
    fitPixels: typed((values, { kind, lights, lambda, ridge, rounds }, variances, x) =>
      addon.fitPixels(
        ...flat(values),
        lights.data,
        variances.data,
        x.data,
        kind,
        lambda,
        ridge,
        rounds,
      ),
    ),
    maskMotion: typed(
      (difference, { width, weak, strong, smoothing, rate }, { deviations, limits, mask }) =>
        addon.maskMotion(
          ...flat(difference),
          width,
          ...flatBar(weak),
          ...flatBar(strong),
          smoothing,
          rate,
          deviations,
          limits,
          mask,
        ),
    ),
    temperErrors: typed((errors, { limits, mask }, { after, absorbed, covered }, runs) =>
      addon.temperErrors(...flat(errors), limits, mask, after, absorbed, covered, runs),
    ),
    reduceBundle: typed(({ seen, places, cameras, points }, scale, damping, out) =>
      addon.reduceBundle(
        ...flatPattern(seen),
        places.data,
        cameras.data,
        points.data,
        scale,
        damping,
        out.system.data,
        out.pull,
        out.shifts.data,
        out.couplings.data,
      ),
    ),
    compareRows: typed((triples, { left, right }, margins) =>
      addon.compareRows(margins.length, triples, 3, ...flat(left), ...flat(right), margins),
    ),
    ascendComparisons: typed(
      (triples, { left, right }, { blocks, pass, side, loss, lambda, fixed }, duals) =>
        addon.ascendComparisons(
          duals.length,
          triples,
          3,
          ...flat(left),
          ...flat(right),
          blocks,
          blocks.length,
          pass,
          side,
          loss,
          lambda,
          fixed,
          duals,
        ),
    ),
    readPlainLines: typed(
      (text, { delimiter, fields, rowField, colField, valueField, hasPoint }, out) =>
        addon.readPlainLines(
          text.length,
          text,
          delimiter,
          fields,
          rowField,
          colField,
          valueField,
          hasPoint,
          ...flatTriplets(out),
        ),
    ),
    placeEntries: typed((entries, next, { colIndex, values }) =>
      addon.placeEntries(
        ...flatTriplets(entries),
        next.length,
        next,
        values.length,
        colIndex,
        values,
      ),
    ),
    sortRows: typed(({ rows, cols, rowStart, colIndex, values }) =>
      addon.sortRows(rows, cols, rowStart, values.length, colIndex, values),
    ),
    summarize: typed((x) => addon.summarize(x)),
    dot: typed((x, y) => addon.dot(x, y)),
    combine: typed((a, x, b, y, out) => addon.combine(a, x, b, y, out)),
    loss: typed((kind, predicted, observed, slope) => addon.loss(kind, predicted, observed, slope)),
    robustLoss: typed((errors, { name, theta, rounding = 0 }, signed, slopes) =>
      addon.robustLoss(errors, name, theta, rounding, signed, slopes),
    ),
    splitStep: typed(({ data, sparse, target }, lowRank, settings) => {
      const {
        threshold,
        dualStep,
        carry,
        penalty = { kind: 'absolute' },
        dualFirst = false,
        nonNegative = false,
      } = settings;
      const shape = 'shape' in penalty ? penalty.shape : 1;
      const rest = [
        ...flat(sparse),
        ...flat(target),
        threshold,
        dualStep,
        carry,
        penalty.kind,
        shape,
        dualFirst,
        nonNegative,
      ] as const;
      return 'left' in lowRank
        ? addon.splitStep(...flat(data), ...flat(lowRank.left), ...flat(lowRank.right), ...rest)
        : addon.splitStep(...flat(data), ...flat(lowRank), null, ...rest);
    }),
    reweightRows: typed((data, { basis, precision, loss, scale }, x) =>
      addon.reweightRows(...flat(data), ...flat(basis), precision.data, loss, scale, ...flat(x)),
    ),
    shiftedInverses: typed((base, shifts, { sum, diagonals, systems }) => {
      const args = [...flat(shifts), base.data, ...flat(sum), ...flat(diagonals)] as const;
      return systems
        ? addon.shiftedInverses(...args, systems.given.data, systems.solved.data)
        : addon.shiftedInverses(...args, null);
    }),
    conditionRows: typed((data, { means, precisions, logWeights, degrees }, out, sums) => {
      const mixture = [...flat(means), precisions.data, logWeights, degrees] as const;
      const args = [...flat(data), ...mixture, out.values.data, out.variances.data] as const;
      return sums
        ? addon.conditionRows(...args, sums.moments.data, sums.counts)
        : addon.conditionRows(...args, null);
    }),
    conditionSeries: typed((data, { opening, window }, { values, variances }, covariance) =>
      addon.conditionSeries(
        ...flat(data),
        opening.rows / data.cols,
        ...flat(opening),
        window.data,
        values.data,
        variances.data,
        ...flat(covariance),
      ),
    ),
    rowQuantiles: typed((a, share, magnitudes, out) =>
      addon.rowQuantiles(...flat(a), share, magnitudes, out),
    ),
    absoluteFit: typed((x, y) => addon.absoluteFit(x, y)),
  };
}
