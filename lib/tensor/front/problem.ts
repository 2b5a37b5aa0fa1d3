// A tensor as the contest's candidates see it.

import { filled } from '../../linalg/dense.js';
import type { Arena, Candidate, Fit } from '../../validation/candidate.js';
import type { Entries } from '../../validation/entries.js';
import { GapBoxes } from '../../validation/gaps.js';
import { isDense } from '../entries.js';
import type { TensorModel } from '../model.js';
import type { SliceUnits } from '../slice-units.js';

export interface TensorFit extends Fit {
  /** Builds the model, in the data's own units. */
  factored?: { rank: number; model(): TensorModel };
}

export interface TensorProblem {
  /** In `units`, if there are any. */
  entries: Entries;
  units: SliceUnits | undefined;
}

export type TensorCandidate = Candidate<TensorProblem, Entries, TensorFit>;

export function arenaOf({ entries, units }: TensorProblem): Arena<Entries> {
  const { shape, values } = entries;
  const gaps = isDense(entries) ? new GapBoxes(entries) : undefined;
  return {
    entries,
    gaps,
    columnMode: units?.mode,
    part: (part) => part,
    units: units?.scale ?? filled(1, 1),
    calibratedModes: [...shape.keys()].filter((mode) => shape[mode] <= values.length),
    holdsFills: gaps !== undefined,
    addsFactors: false,
  };
}
