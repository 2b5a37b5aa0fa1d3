// What `complete` has learnt, in one form, whichever method or blend learnt it.

import type { Convergence } from '../../method/driver.js';
import type { BySide } from '../../optim/coverage.js';
import type { Validation } from '../../validation/report.js';
import type { Fills, TableFiller } from '../model/fills.js';
import type { FactorFit } from './problem.js';
import type { ColumnUnits } from './units.js';

export type Options = Record<string, unknown>;

/** The factors and their uncertainty are in `units`. */
export interface Fit extends FactorFit, Convergence {
  method: string;
  parameters: Readonly<Options>;
  units: ColumnUnits;
  undetermined: BySide;
  warnings?: readonly string[];
  /** Whether predictions may be held within the range of the ratings. Scores for signs may not. */
  staysInRange: boolean;
  validation?: Validation;
  /** Where the factors do not say it all: a fill for each gap, and the means to fill new rows. */
  table?: { fills: Fills; filler: TableFiller } | undefined;
  /** Columns with too few entries to tell even their spread. */
  vagueColumns?: readonly number[];
}

export interface Preparation {
  biases: boolean | undefined;
  standardize: boolean | undefined;
  /** What the data looks like, which settles those of the two that were left open. */
  kind: 'ratings' | 'table' | 'entries';
  labelled: boolean;
}
