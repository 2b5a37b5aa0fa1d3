// Maximise |X v|_1 over unit vectors, by rounding the semidefinite relaxation max tr(X X' R R') over R with unit rows.

import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  asColumn,
  joinColumns,
  norm,
  ratio,
  rowNorms,
  scaleRows,
  subtractRow,
  sum,
  sumAbs,
  times,
  timesTranspose,
  transposed,
  transposeTimes,
  unitRows,
} from '../linalg/dense.js';
import { thinQr } from '../linalg/qr.js';
import { fixSigns, thinSvd } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { choice, integer } from '../method/option.js';
import { MCCOY } from '../method/sources.js';
import { settleRank } from './concentration.js';
import { calibrate } from './gauge.js';
import { jointSteps } from './mdr-joint.js';
import { type Fitted, modelWith } from './model.js';
import { chooseCentre } from './pca.js';
import { centreOption, MODEL_RETURNS, rankOption, samplesInput } from './samples.js';

/** One number per component. */
export interface Certificate {
  /** The sum of the absolute coordinates along it. */
  achieved: Float64Array;
  /** No direction has more: for `greedy`, none that is orthogonal to the earlier components. */
  bound: Float64Array;
  ratio: Float64Array;
}

class Relaxation {
  private factor: Matrix;
  private value = 0;

  constructor(
    private readonly data: Matrix,
    private readonly random: Random,
  ) {
    // The first step brings the rank of R down to that of the data.
    const width = Math.min(Math.floor((1 + Math.sqrt(9 + 8 * data.rows)) / 2), data.cols + 1);
    this.factor = unitRows(random.normalMatrix(data.rows, width));
  }

  private pull(): Matrix {
    return times(this.data, transposeTimes(this.data, this.factor));
  }

  /** A step of monotone ascent. Returns its relative gain. */
  ascend(): number {
    const [before, pull] = [this.value, this.pull()];
    this.value = backend().dot(pull.data, this.factor.data);
    this.factor = unitRows(pull);
    return ratio(Math.max(this.value - before, 0), this.value);
  }

  /** From a dual point, so that it holds even short of the optimum. */
  bound(): number {
    const weights = rowNorms(this.pull());
    const { s } = thinSvd(
      scaleRows(
        this.data,
        weights.map((weight) => (weight > 0 ? 1 / Math.sqrt(weight) : 0)),
      ),
    );
    return Math.sqrt(sum(weights)) * s[0];
  }

  /** The best of some random roundings, as a column. */
  round(trials: number): Matrix {
    const signs = times(this.factor, this.random.normalMatrix(this.factor.cols, trials));
    signs.data.forEach((x, p) => (signs.data[p] = x < 0 ? -1 : 1));
    const directions = unitRows(transposeTimes(signs, this.data));
    const coordinates = timesTranspose(directions, this.data);
    const values = Array.from({ length: trials }, (_, k) => sumAbs(coordinates.row(k)));
    return asColumn(directions.row(values.indexOf(Math.max(...values))));
  }
}

/** Each component ascends until its gain is under the tolerance. Once told to stop, those that are left get one step. */
function* greedySteps(
  data: Matrix,
  count: number,
  { trials, tolerance }: { trials: number; tolerance: number },
  random: Random,
): Steps<{ axes: Matrix; bound: Float64Array }> {
  const [rest, bound, found] = [data.clone(), new Float64Array(count), [] as Matrix[]];
  for (let k = 0, goesOn = true; k < count; k++) {
    const relaxation = new Relaxation(rest, random);
    let residual;
    do {
      residual = relaxation.ascend();
      if (goesOn) goesOn = yield { residual, provisional: k + 1 < count };
    } while (goesOn && residual > tolerance);
    bound[k] = relaxation.bound();
    const direction = relaxation.round(trials);
    backend().gemm(-1, times(rest, direction), false, direction, true, 1, rest);
    // What rounding leaves of data that is used up is not data.
    if (norm(rest.data) <= 1e-12 * norm(data.data)) rest.data.fill(0);
    found.push(direction);
  }
  return { axes: thinQr(joinColumns(...found)).q, bound };
}

/** Directions of the largest mean absolute deviation, with a proof of how near the optimum they are. */
export const mdrPca = defineIterativeMethod({
  name: 'mdrPca',
  summary:
    'Components that maximise the sum of absolute coordinates, each with a certificate of how near the optimum it is.',
  citation: `${MCCOY}, Algorithm 1`,
  returns: `${MODEL_RETURNS}, with \`certificate\`: for each component the value \`achieved\`, a \`bound\` on any direction's, and their \`ratio\`. \`joint\` also gives the \`relaxed\` value of all together.`,
  notes: [
    'It yields to outliers more gently than PCA, but does yield. The relaxation is solved by monotone ascent, and the bound comes from a dual point, so it holds at any step.',
    'The paper only sketches `joint`, and finds it worse; this reconstruction is slower, and a few per cent better.',
  ],
  inputs: [samplesInput],
  options: {
    rank: rankOption,
    trials: integer(
      'Random roundings of each relaxation; 94 reach three quarters of the optimum 999 times in 1,000.',
      1,
      100_000,
    ).default(94),
    strategy: choice('One component after another, or all at once.', ['greedy', 'joint']).default(
      'greedy',
    ),
    centre: centreOption,
  },
  limits: { tolerance: 1e-10, maxIterations: 50_000 },
  *steps(
    [data],
    given,
    run,
  ): Steps<Fitted<{ certificate: Certificate; relaxed: number | undefined }>> {
    const rank = settleRank(data, given.rank, run);
    const { centre, isCentred } = chooseCentre(data, given.centre);
    const centred = subtractRow(data, centre);
    const joint =
      given.strategy === 'joint'
        ? yield* jointSteps(centred, rank, given.trials, run.random)
        : undefined;
    const steps = greedySteps(centred, joint ? 1 : rank, given, run.random);
    const greedy = joint ? run.drive(steps, 'certificate') : yield* steps;

    const { axes } = joint ?? greedy;
    fixSigns(axes);
    const coordinates = transposed(times(centred, axes));
    const achieved = new Float64Array(rank).map((_, k) => sumAbs(coordinates.row(k)));
    const bound = achieved.map((value, k) => Math.max(greedy.bound[joint ? 0 : k], value));
    const certificate = {
      achieved,
      bound,
      ratio: achieved.map((value, k) => (bound[k] > 0 ? value / bound[k] : 1)),
    };
    return modelWith(calibrate(data, { centre, axes }), {
      certificate,
      relaxed: joint?.relaxed,
      parameters: { rank, centre: isCentred },
    });
  },
});
