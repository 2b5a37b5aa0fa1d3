import type { MatrixLike } from '../core/matrix.js';
import { Ratings, withIds } from '../core/ratings.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { defineFrontDoor } from '../method/front-door.js';
import { type Input, observedInput } from '../method/input.js';
import { boolean, resolveOptions } from '../method/option.js';
import { counted } from '../optim/coverage.js';
import { COMMON, FrontDoorCall } from '../validation/contest.js';
import { Compaction } from './compaction.js';
import { namedCandidates } from './front/candidates.js';
import { fitChosen } from './front/chosen.js';
import { METHODS } from './front/methods.js';
import { fitNamed, holdsData } from './front/named.js';
import { isTable } from './front/problem.js';
import { ratingScale, sharesScale } from './front/units.js';
import { CompletionModel } from './model/model.js';
import { findOpenCells } from './model/open-cells.js';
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

/** With no method, the options of the first go to the contest, and those of another name it. */
const DEFAULTS = ['bayesianMf', 'als'] as const;

/** Learns a model that fills in a matrix, with no rank and no lambda to give. */
export const complete = defineFrontDoor({
  name: 'complete',
  summary: 'Learns a model that fills in the missing entries of a matrix, with no tuning.',
  returns:
    'A [CompletionModel](completion.md#the-model), whose `validation` reports what was tried, and the error to expect.',
  inputs: [dataInput],
  options: {
    biases: boolean('Fit a mean, and an offset for each row and column.').auto(
      'for `bayesianMf`, for any method on ratings, and for `als` unless the entries show that there are none',
    ),
    standardize: boolean(
      'Put the columns in the same units for the fit, and restore them afterwards.',
    ).auto(
      'for a table that is not ratings; with a named method, only for a dense one, and not if it is given a rank, a lambda or a matrix',
    ),
  },
  methods: METHODS,
  defaults: {
    among: DEFAULTS,
    rule: 'the blend that does best on held-out entries; `als` if an option is given that only it takes',
  },
  solve([{ ratings, dense }], { named, candidates: [method], own, forwarded }): CompletionModel {
    const matrix = counted(ratings.matrix);
    // The options are checked against the whole shape, before empty rows and columns go.
    resolveOptions(method, METHODS[method].declaration.options, forwarded, matrix);
    const given = Object.fromEntries(Object.entries(forwarded).filter(([key]) => !(key in COMMON)));
    const candidates = named ? namedCandidates(method, given) : undefined;
    const isChosen = candidates !== undefined || (!named && method === DEFAULTS[0]);
    // The rows around a blank row may tell what it held.
    const compaction = new Compaction(
      matrix,
      holdsData(method, forwarded) || (isChosen && isTable(matrix) && 'rows'),
    );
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
    const { rank } = options;
    const fit = isChosen
      ? fitChosen(observed, {
          call: new FrontDoorCall('complete', options),
          preparation,
          given: {
            ...given,
            ...(rank !== undefined && { rank }),
            ...(!named && own.biases !== undefined && { biases: own.biases }),
          },
          named: candidates && { method, candidates },
        })
      : fitNamed(method, observed, preparation, options);
    const open = holdsData(method, forwarded) ? undefined : findOpenCells(observed, fit);
    return new CompletionModel(
      buildState(ratings, compaction, fit, fit.staysInRange ? scale : undefined, open),
    );
  },
});
