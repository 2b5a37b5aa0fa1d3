// minimise |mask o (pictures - basis (identity x light))|^2 + integrability |defects|^2 + symmetry |asymmetry|^2,
// for a basis within the leading span of the pictures.

import { backend } from '../../backend/index.js';
import { LowRankError } from '../../core/errors.js';
import { Matrix, requireShape } from '../../core/matrix.js';
import { Tensor } from '../../core/tensor.js';
import {
  addScaled,
  asColumn,
  gram,
  maxAbs,
  norm,
  ones,
  outerRows,
  pickRows,
  rowRange,
  scaled,
  takeColumns,
  timesTranspose,
  transposed,
  transposeTimes,
} from '../../linalg/dense.js';
import { minimumNormSolution, solveIfDefinite } from '../../linalg/solve.js';
import { thinSvd } from '../../linalg/svd.js';
import { defineIterativeMethod } from '../../method/define.js';
import type { Steps } from '../../method/driver.js';
import { matrixOption } from '../../method/input.js';
import { boolean, choice, integer, nonNegative, type Resolved } from '../../method/option.js';
import { ZHOU } from '../../method/sources.js';
import { permuted } from '../../tensor/mode-product.js';
import { factorPhotometricStereo } from '../shape/factor-stereo.js';
import { Region } from '../shape/region.js';
import { basisTensor, kronecker, type Pictures, picturesInput } from './basis.js';
import { Integrability } from './integrability.js';
import {
  firstGuess,
  type Lit,
  maskOptions,
  maskPicture,
  relight,
} from './separate-illumination.js';
import { mirrorOrder, type Start, symmetricStart } from './symmetric-start.js';

const MOST_OBJECTS = 16;

const options = {
  objects: integer(
    'How many basis objects. With 1, every picture is of one object, which need not be symmetric.',
    1,
    MOST_OBJECTS,
  ).default(1),
  integrability: nonNegative('The weight of the normals belonging to a surface.').auto(
    '0.1, or 1 for one object',
  ),
  symmetry: nonNegative('The weight of mirror symmetry about the middle column.').auto(
    '1, or 0 for one object',
  ),
  update: choice("`fixedPoint` is the paper's step, which can diverge with several objects.", [
    'gaussNewton',
    'fixedPoint',
  ]).default('gaussNewton'),
  shadows: boolean('Leave out dark pixels and those that fit badly.').default(true),
  ...maskOptions,
  lights: matrixOption('Rough lights to start from.', 'a row of x, y and z per picture').auto(
    'a closed form',
  ),
  identities: matrixOption(
    'Rough identities to go with them.',
    'a row per picture and a column per object',
  ).auto('a closed form'),
  rounds: integer(
    'It ends after this many steps, as the penalty goes on flattening the shape.',
    1,
  ).default(100),
};
type Options = Resolved<typeof options>;

export interface LearntBasis extends Start {
  basis: Tensor;
  /** (picture, row, column): 1 where the model was fitted. */
  masks: Tensor;
  parameters: { integrability: number; symmetry: number };
}

function startOf(
  { height, width }: Pictures,
  values: Matrix,
  region: Region,
  { objects, lights, identities }: Options,
): Start {
  const count = values.rows;
  if (lights) requireShape('lights', lights, count, 3);
  if (identities) requireShape('identities', identities, count, objects);
  if (objects === 1)
    return {
      identities: ones(count),
      lights:
        lights ?? factorPhotometricStereo(new Tensor([count, height, width], values.data)).lights,
    };
  if (lights && identities) return { lights, identities };
  if (lights ?? identities)
    throw new LowRankError(
      'INVALID_OPTION',
      'with several objects, give both lights and identities, or neither',
    );
  return symmetricStart(values, region, objects);
}

/** On the diagonal, from the place `at`. */
function addBlock(system: Matrix, block: Matrix, weight: number, at: number): void {
  for (let i = 0; i < block.rows; i++) {
    const target = system.row(at + i).subarray(at, at + block.cols);
    for (let j = 0; j < block.cols; j++) target[j] += weight * block.data[i * block.cols + j];
  }
}

/** The normal equations of the pictures, in the coordinates of one column of the basis after another. */
function fitEquations(
  span: Matrix,
  values: Matrix,
  lit: readonly Lit[],
): { system: Matrix; pull: Float64Array } {
  const size = span.cols;
  const [weights, pulls, products] = [size, size, size * size].map(
    (cols) => new Matrix(values.rows, cols),
  );
  lit.forEach(({ identity, light, used }, i) => {
    const rows = pickRows(span, used);
    weights.row(i).set(kronecker(identity, light));
    pulls.row(i).set(transposeTimes(rows, pickRows(asColumn(values.row(i)), used)).data);
    products.row(i).set(gram(rows).data);
  });
  const sums = permuted(
    new Tensor(
      [size, size, size, size],
      transposeTimes(outerRows(weights, weights), products).data,
    ),
    [0, 2, 1, 3],
  );
  return {
    system: new Matrix(size * size, size * size, sums.data),
    pull: transposeTimes(weights, pulls).data,
  };
}

/** Learns a basis of normals from pictures of different symmetric objects. */
export const generalizedPhotometricStereo = defineIterativeMethod({
  name: 'generalizedPhotometricStereo',
  summary:
    'Learns a basis of normals from pictures of different mirror-symmetric objects, each under its own unknown light.',
  citation: `${ZHOU}, section 3 and appendix I`,
  returns:
    '`{ basis, identities, lights, masks }`. `basis` has the shape (object, row, column, 3), and is known only up to a bas-relief map and a mixing of the objects.',
  notes: [
    'With several objects it is very sensitive to noise: a noise of 0.2% of the brightness raises the error of the basis from about 2% to 10% or more. Where you can, make a basis by `photometricStereo` on each object instead.',
    'The paper gives no start and no weights. Its step can diverge, so the default is Gauss-Newton. A step solves for nine times the square of `objects` unknowns.',
  ],
  inputs: [picturesInput('images', 'pictures')],
  options,
  limits: { tolerance: 1e-5, maxIterations: 500 },
  *steps([images], given): Steps<LearntBasis> {
    const {
      objects,
      update,
      rounds,
      integrability = objects === 1 ? 1 : 0.1,
      symmetry = Number(objects > 1),
    } = given;
    const { height, width } = images;
    const size = 3 * objects;
    if (Math.min(images.values.rows, images.values.cols) < size)
      throw new LowRankError(
        'INVALID_INPUT',
        `${objects} objects need ${size} pictures or more, of as many pixels; got ${images.values.rows} of ${height} x ${width}`,
      );
    const unit = maxAbs(images.values.data) || 1;
    const [values, region] = [scaled(images.values, 1 / unit), Region.of(height, width, undefined)];
    const span = takeColumns(thinSvd(values).v, size);
    const mirrored = pickRows(span, mirrorOrder(region));
    const asymmetry = [1, -1, -1].map((sign) => gram(addScaled(1, span, sign, mirrored)));
    const surfaces = new Integrability(region, span);
    const start = startOf(images, values, region, given);
    let lit = Array.from({ length: values.rows }, (_, i) => ({
      used: given.shadows ? firstGuess(values.row(i), objects, given.dark).used : region.pixels,
      identity: start.identities.row(i),
      light: start.lights.row(i),
    }));

    // A row for each column of the basis.
    let [coordinates, basis] = [new Matrix(size, size), span];
    for (let round = 0, goesOn = true; goesOn && round < rounds; round++) {
      const { system, pull } = fitEquations(span, values, lit);
      for (let column = 0; round > 0 && column < size; column++)
        addBlock(system, asymmetry[column % 3], symmetry, column * size);
      for (let object = 0; round > 0 && integrability > 0 && object < objects; object++) {
        const part = surfaces.linearize(transposed(rowRange(coordinates, 3, 3 * object)), update);
        addBlock(system, part.system, integrability, 3 * object * size);
        part.pull.forEach((entry, k) => (pull[3 * object * size + k] += integrability * entry));
      }
      const found =
        (update === 'gaussNewton' ? solveIfDefinite(system, asColumn(pull)) : undefined) ??
        minimumNormSolution(system, asColumn(pull));
      const next = scaled(new Matrix(size, size, found.data), 1 / (norm(found.data) || 1));
      const residual = Math.sqrt(backend().combine(1, next.data, -1, coordinates.data, null));
      [coordinates, basis] = [next, timesTranspose(span, next)];
      lit = lit.map((last, i) =>
        relight(basis, values.row(i), last, given.shadows ? given : undefined),
      );
      goesOn = yield { residual };
    }

    const lights = Matrix.from(lit.map(({ light }) => light));
    const strength = norm(lights.data) / Math.sqrt(lights.rows) || 1;
    return {
      basis: basisTensor({ height, width, objects, matrix: scaled(basis, unit * strength) }),
      identities: Matrix.from(lit.map(({ identity }) => identity)),
      lights: scaled(lights, 1 / strength),
      masks: new Tensor(
        [values.rows, height, width],
        Matrix.from(lit.map(({ used }) => maskPicture(used, values.cols))).data,
      ),
      parameters: { integrability, symmetry },
    };
  },
});
