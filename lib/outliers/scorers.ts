// How each kind of model scores a new sample. A scorer is plain data, so that a model can cross threads.

import type { Matrix } from '../core/matrix.js';
import { project } from './distances.js';
import { type Gauge, gaugeScores, measure } from './gauge.js';
import { influenceOfAdding, type Scatter } from './influence.js';
import { normsOfRepresenting } from './representation.js';
import { residualsOfSplitting, type RowFit } from './row-split.js';
import { scoresOfJoining, type Walk } from './walk.js';

export type Scorer =
  | { kind: 'distances' | 'from' | 'within' }
  | { kind: 'influence'; scatter: Scatter }
  | { kind: 'representation'; atoms: Matrix }
  | { kind: 'split'; fit: RowFit }
  | { kind: 'walk'; walk: Walk };

export function scoreWith(scorer: Scorer, gauge: Gauge, samples: Matrix): Float64Array {
  switch (scorer.kind) {
    case 'distances':
      return gaugeScores(measure(samples, gauge), gauge);
    case 'from':
      return project(samples, gauge).offsets;
    case 'within':
      return measure(samples, gauge).within.map((distance) => distance / gauge.withinCutoff);
    case 'influence':
      return influenceOfAdding(scorer.scatter, samples);
    case 'representation':
      return normsOfRepresenting(scorer.atoms, samples);
    case 'split':
      return residualsOfSplitting(scorer.fit, samples);
    case 'walk':
      return scoresOfJoining(scorer.walk, samples, gaugeScores(measure(samples, gauge), gauge));
  }
}
