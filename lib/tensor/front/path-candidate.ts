// A method that follows a path of lambdas, as a candidate of the contest.

import { filled } from '../../linalg/dense.js';
import type { Run, Steps } from '../../method/driver.js';
import type { Entries, Indices } from '../../validation/entries.js';
import type { TensorCandidate, TensorFit, TensorProblem } from './problem.js';
import { followPath, type Plan, tuneLambda } from '../path.js';

const LIMITS = { tolerance: 1e-5, maxIterations: 2000 };
const TRIAL_LIMITS = { tolerance: 1e-3, maxIterations: 300 };

export function pathCandidate(
  method: string,
  planFor: (entries: Entries, run: Run) => Plan,
): TensorCandidate {
  function enter({ entries, units }: TensorProblem, run: Run) {
    // Lambda grows with the number of entries.
    let lambdaEach = 0;
    const withOnes = (values: Float64Array) => ({ values, variances: filled(values.length, 1) });
    function* solve(part: Entries): Steps<TensorFit> {
      const given = { lambda: lambdaEach * part.values.length };
      const model = yield* followPath(part, planFor(part, run), given, run);
      return {
        parameters: model.parameters,
        forecast: (indices: Indices) => withOnes(model.sample(indices)),
        // Its terms cannot be put back into the slices' own units.
        ...(!units && { factored: { rank: Math.max(...model.ranks), model: () => model } }),
      };
    }
    return {
      trial(train: Entries, held?: Entries): TensorFit {
        if (held)
          lambdaEach =
            tuneLambda({ train, held }, planFor(train, run), run).lambda /
            (train.values.length + held.values.length);
        return run.drive(solve(train), 'validation', TRIAL_LIMITS);
      },
      finish: () => ({ steps: solve(entries), limits: LIMITS }),
    };
  }
  return { method, exactShare: 0.98, enter };
}
