import { Matrix, requireShape } from '../../core/matrix.js';
import { Tensor } from '../../core/tensor.js';
import {
  addScaled,
  asColumn,
  filled,
  gram,
  maxAbs,
  norm,
  pickRows,
  ratio,
  rowArgMax,
  sum,
  times,
  timesTranspose,
  transposeTimes,
  unitRows,
} from '../../linalg/dense.js';
import { choleskyFactor, minimumNormSolution } from '../../linalg/solve.js';
import { defineIterativeMethod } from '../../method/define.js';
import { finish, type Steps } from '../../method/driver.js';
import { checkSymmetric, matrixOption } from '../../method/input.js';
import { nonNegative, type Resolved } from '../../method/option.js';
import { ZHOU } from '../../method/sources.js';
import { indicesWhere } from '../../optim/coverage.js';
import { magnitudeQuantile } from '../../optim/robust-scale.js';
import { type Basis, basisInput, kronecker, picturesInput, requireSameSize } from './basis.js';

export const maskOptions = {
  eta: nonNegative(
    "A pixel is left out if its error is over this share of the picture's largest value, and over three times the median error.",
  ).default(0.05),
  dark: nonNegative('A pixel at or under this share of the largest value is a shadow.').default(
    0.02,
  ),
};
const LIMITS = { tolerance: 1e-4, maxIterations: 300 };

export interface Lit {
  /** It sums to 1. */
  identity: Float64Array;
  light: Float64Array;
  /** The pixels that the model is fitted to. */
  used: Int32Array;
}

export function firstGuess(picture: Float64Array, objects: number, dark: number): Lit {
  const bar = dark * maxAbs(picture);
  return {
    identity: filled(objects, 1 / objects),
    light: Float64Array.of(0, 0, 1),
    used: indicesWhere(picture, (level) => level > bar),
  };
}

/** One pass over the light and the identity, and then the mask if there are `levels` for it. */
export function relight(
  basis: Matrix,
  picture: Float64Array,
  last: Lit,
  levels?: Resolved<typeof maskOptions>,
): Lit {
  const objects = last.identity.length;
  const rows = pickRows(basis, last.used);
  const [products, pull] = [
    gram(rows),
    transposeTimes(rows, pickRows(asColumn(picture), last.used)),
  ];
  const solve = (spread: Matrix): Float64Array =>
    minimumNormSolution(
      transposeTimes(spread, times(products, spread)),
      transposeTimes(spread, pull),
    ).data;
  const direction = solve(
    Matrix.generate(3 * objects, 3, (k, axis) =>
      k % 3 === axis ? last.identity[Math.floor(k / 3)] : 0,
    ),
  );
  const weights = solve(
    Matrix.generate(3 * objects, objects, (k, j) =>
      Math.floor(k / 3) === j ? direction[k % 3] : 0,
    ),
  );
  const total = sum(weights);
  const isSound = Math.abs(total) > 1e-9 * norm(weights);
  const [identity, light] = isSound
    ? [weights.map((weight) => weight / total), direction.map((entry) => entry * total)]
    : [last.identity, direction];
  if (!levels) return { identity, light, used: last.used };

  const fitted = times(basis, asColumn(kronecker(identity, light)));
  const { data: errors } = addScaled(1, fitted, -1, asColumn(picture), fitted);
  const most = maxAbs(picture);
  const bar = Math.max(levels.eta * most, 3 * magnitudeQuantile(errors, 0.5));
  const used = indicesWhere(
    errors,
    (error, p) => Math.abs(error) < bar && picture[p] > levels.dark * most,
  );
  return { identity, light, used };
}

/** A pixel at the bar can go in and out for ever, so the mask is held after this many steps. */
const MASK_STEPS = 30;

function* separate(
  { matrix, objects }: Basis,
  picture: Float64Array,
  levels: Resolved<typeof maskOptions>,
): Steps<Lit> {
  let lit = firstGuess(picture, objects, levels.dark);
  for (let step = 0, before = new Float64Array(3 * objects) as Float64Array; ; step++) {
    lit = relight(matrix, picture, lit, step < MASK_STEPS ? levels : undefined);
    const [weights, last] = [kronecker(lit.identity, lit.light), before];
    before = weights;
    if (
      !(yield {
        residual: ratio(
          norm(weights.map((weight, k) => weight - last[k])),
          Math.max(norm(weights), norm(last)),
        ),
      })
    )
      return lit;
  }
}

export function maskPicture(used: Int32Array, size: number): Float64Array {
  const mask = new Float64Array(size);
  for (const pixel of used) mask[pixel] = 1;
  return mask;
}

/** The light, the identity and the shadows of one picture. */
export const separateIllumination = defineIterativeMethod({
  name: 'separateIllumination',
  summary:
    'Splits one picture of a known class of objects into its light, an identity that is free of it, and its shadows.',
  citation: `${ZHOU}, appendix II`,
  returns:
    '`{ identity, light, mask }`: a weight for each basis object, which sum to 1; x, y and z; and a picture that is 1 where the model was fitted.',
  notes: [
    "Shadowed pixels are dropped, where the printed formulas fit them as zeros. The sum is imposed exactly, and the bar on a pixel's error rises with the median, since a fixed one can lock onto a wrong mask.",
  ],
  inputs: [picturesInput('image', 'picture'), basisInput],
  options: maskOptions,
  limits: LIMITS,
  *steps(
    [image, basis],
    levels,
  ): Steps<{ identity: Float64Array; light: Float64Array; mask: Tensor; parameters: object }> {
    requireSameSize('image', image, basis);
    const { identity, light, used } = yield* separate(basis, image.values.data, levels);
    return {
      identity,
      light,
      mask: new Tensor([image.height, image.width], maskPicture(used, image.values.cols)),
      parameters: {},
    };
  },
});

export interface Matches {
  /** For each probe, its nearest picture of the gallery. */
  matches: Int32Array;
  /** A row per probe and a column per picture of the gallery, from -1 to 1. */
  similarities: Matrix;
  parameters: object;
}

/** Matches pictures to a gallery, whatever their lights. */
export const matchAcrossIllumination = defineIterativeMethod({
  name: 'matchAcrossIllumination',
  summary:
    'Matches pictures to a gallery with one of each object, when all their lights are unknown.',
  citation: `${ZHOU}, section 4`,
  returns:
    '`{ matches, similarities }`: for each probe its best picture of the gallery, and the cosines between their identities.',
  notes: [
    'Each step is `separateIllumination` on one picture, and the residual is the share that is left. It is as good as its basis: [shape](shape.md#faces) has figures.',
  ],
  inputs: [picturesInput('gallery', 'pictures'), picturesInput('probes', 'pictures'), basisInput],
  options: {
    ...maskOptions,
    metric: matrixOption(
      'The inner product between identities.',
      'a positive definite matrix with a row per basis object',
      checkSymmetric,
    ).auto('the identity'),
  },
  limits: { tolerance: 0, maxIterations: 10_000_000 },
  *steps(
    [gallery, probes, basis],
    { metric = Matrix.identity(basis.objects), ...levels },
  ): Steps<Matches> {
    requireSameSize('gallery', gallery, basis);
    requireSameSize('probes', probes, basis);
    requireShape('metric', metric, basis.objects, basis.objects);
    const root = choleskyFactor(metric, 'metric');
    const sets = [gallery, probes].map(({ values }) => ({
      values,
      identities: new Matrix(values.rows, basis.objects),
    }));
    const jobs = sets.flatMap(({ values, identities }) =>
      Array.from({ length: values.rows }, (_, i) => [values.row(i), identities.row(i)]),
    );
    for (const [done, [picture, identity]] of jobs.entries()) {
      identity.set(finish(separate(basis, picture, levels), LIMITS).identity);
      if (!(yield { residual: 1 - (done + 1) / jobs.length })) break;
    }
    const [known, asked] = sets.map(({ identities }) => unitRows(times(identities, root)));
    const similarities = timesTranspose(asked, known);
    return { matches: rowArgMax(similarities), similarities, parameters: {} };
  },
});
