import { requireShape } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { asRow, columnMeans } from '../linalg/dense.js';
import { DenseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { defineMethod } from '../method/define.js';
import { commonOptions } from '../method/driver.js';
import { denseInput } from '../method/input.js';
import { choice, nonNegative, positive, rank } from '../method/option.js';
import { XUE } from '../method/sources.js';
import { pcps } from '../rpca/pcps.js';
import { corruptInput, SPLIT_RETURNS } from '../rpca/split.js';

/** Refines a rough fill of a sequence of pictures. */
export const refineCompletion = defineMethod({
  name: 'refineCompletion',
  summary:
    'Refines a rough fill of a sequence of pictures, a row for each, by `pcps` with that fill as its prior and its features.',
  citation: `${XUE}, section 4.4`,
  returns: SPLIT_RETURNS,
  notes: [
    "This is the linear-algebra stage alone. The thesis's neural stages, which make the rough fill and recognise faces, and its fitting of a face model, are not included. Run it once for each colour.",
    "At the thesis's `lambda` the answer was worse than the rough fill, so the default is three times that. Features hold the answer to the accuracy of the fill's own leading components, and plain `pcp` on the gaps can do as well.",
  ],
  inputs: [corruptInput, denseInput('rough')],
  options: {
    features: choice("The fill's singular vectors that the answer must lie in.", [
      'both',
      'pixels',
      'none',
    ]).default('both'),
    rank: rank('How many of them.').auto('3'),
    kappa: nonNegative("The weight of the distance from the fill's mean picture.").default(0.5),
    lambda: positive('The weight of the sparse part.').auto('3 / sqrt(max(rows, cols))'),
    ...commonOptions({ tolerance: 1e-7, maxIterations: 3000 }),
  },
  solve(
    [data, rough],
    {
      features,
      rank: count = Math.min(3, data.rows, data.cols),
      lambda = 3 / Math.sqrt(Math.max(data.rows, data.cols)),
      ...options
    },
  ) {
    requireShape('rough', rough, data.rows, data.cols);
    const { u, v } = leadingSvd(new DenseOperator(rough), count, 1e-10, new Random(options.seed));
    return pcps(data, {
      ...options,
      lambda,
      prior: asRow(columnMeans(rough)),
      rowFeatures: features === 'both' ? u : undefined,
      colFeatures: features === 'none' ? undefined : v,
    });
  },
});
