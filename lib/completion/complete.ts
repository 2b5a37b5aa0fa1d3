import type { MatrixLike } from '../core/matrix.js';
import { Ratings, withIds } from '../core/ratings.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { defineFrontDoor } from '../method/front-door.js';
import { type Input, observedInput } from '../method/input.js';
import { boolean, resolveOptions } from '../method/option.js';
import { counted } from '../optim/coverage.js';
import { Compaction } from './compaction.js';
import { fitChosen, fitNamed, holdsData } from './front/fit.js';
import { METHODS } from './front/methods.js';
import { ratingScale, sharesScale } from './front/units.js';
import { CompletionModel } from './model/model.js';
import { buildState } from './model/state.js';

const entries = observedInput('data');

const dataInput: Input<Ratings | SparseMatrix | MatrixLike, { ratings: Ratings; dense: boolean }> =
  {
    ...entries,
    expected: `Ratings, ${entries.expected}`,
    parse(value) {
      const matrix = entries.parse(value instanceof Ratings ? value.matrix : value);
      if (value instanceof Ratings) return { ratings: value, dense: false };
      return {
        ratings: withIds(matrix, value),
        dense: !(value instanceof SparseMatrix),
      };
    },
  };

/** Learns a model that fills in a matrix, with no rank and no lambda to give. */
export const complete = defineFrontDoor({
  name: 'complete',
  summary: 'Learns a model that fills in the missing entries of a matrix, with no tuning.',
  returns:
    'A [CompletionModel](completion.md#the-model), whose `method` and `parameters` report what was chosen.',
  inputs: [dataInput],
  options: {
    biases: boolean('Fit a mean, and an offset for each row and column.').auto(
      'for `bayesianMf`, for any method on ratings, and for `als` unless the entries show that there are none',
    ),
    standardize: boolean(
      'Put the columns in the same units for the fit, and restore them afterwards.',
    ).auto(
      'for a dense table that is not ratings, unless a named method is given a rank, a lambda or a matrix',
    ),
  },
  methods: METHODS,
  defaults: {
    among: ['bayesianMf', 'als'],
    rule: '`als` if the entries are exactly of low rank, or if its options are given; else `bayesianMf`',
  },
  solve([{ ratings, dense }], { named, candidates: [method], own, forwarded }): CompletionModel {
    const matrix = counted(ratings.matrix);
    // The options are checked against the whole shape, before empty rows and columns go.
    resolveOptions(method, METHODS[method].declaration.options, forwarded, matrix);
    const compaction = new Compaction(matrix, holdsData(method, forwarded));
    const { observed } = compaction;
    const options = { ...forwarded };
    for (const key of ['rank', 'maxRank']) {
      if (typeof options[key] === 'number')
        options[key] = Math.min(options[key], observed.rows, observed.cols);
    }

    const levels = ratingScale(observed);
    // A table of counts and codes has few values too.
    const scale = levels && (!dense || sharesScale(observed, levels)) ? levels : undefined;
    const preparation = {
      ...own,
      labelled: ratings.rowIds.labels !== undefined,
      kind: scale ? ('ratings' as const) : dense ? ('table' as const) : ('entries' as const),
    };
    const chosen = !named && method === 'bayesianMf';
    const fit = chosen
      ? fitChosen(observed, preparation, options)
      : fitNamed(method, observed, preparation, options);
    // An exact fit may rightly leave the range of the entries that were seen.
    const exact = chosen && fit.method !== method;
    return new CompletionModel(
      buildState(ratings, compaction, fit, fit.estimatesEntries && !exact ? scale : undefined),
    );
  },
});
