// Alternating least squares in its provable form: every half step sees fresh entries.

import type { Random } from '../core/random.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import type { LowRank } from '../linalg/low-rank.js';
import { SparseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { thinQr } from '../linalg/qr.js';
import { transposeSparse } from '../linalg/sparse.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { observedInput } from '../method/input.js';
import { integer, positive } from '../method/option.js';
import { filterEntries } from './entries.js';
import { toLowRank } from './factors.js';
import { VIDAL } from '../method/sources.js';
import { fitRows } from './row-solves.js';
import { rankOption, solveCompletion, withParameters } from './solve.js';
import { dealEntries } from '../optim/deal.js';

/** Entries per unknown that each set should give a row or column. */
const AMPLE = 8;
const MOST_ROUNDS = 10;

function* partitionSteps(
  observed: SparseMatrix,
  rank: number,
  options: { rounds: number | undefined; incoherence: number },
  random: Random,
): Steps<{ lowRank: LowRank; rounds: number; warnings: string[] }> {
  const perUnknown = observed.count / Math.max(observed.rows, observed.cols) / rank;
  const rounds =
    options.rounds ?? Math.min(Math.max(Math.floor((perUnknown / AMPLE - 1) / 2), 1), MOST_ROUNDS);
  const sets = 2 * rounds + 1;
  const thin = `each of the ${sets} sets has only ${(perUnknown / sets).toPrecision(2)} entries per unknown, and about ${AMPLE} are needed: the result is unreliable, so use als`;
  const warnings = perUnknown / sets < AMPLE ? [thin] : [];
  const piles = dealEntries(observed.count, sets, random);
  const set = (index: number): SparseMatrix => filterEntries(observed, (p) => piles[p] === index);

  const { v } = leadingSvd(new SparseOperator(set(0)), rank, 1e-6, random);
  const limit = 2 * options.incoherence * Math.sqrt(rank / observed.cols);
  v.data.forEach((entry, p) => (v.data[p] = Math.abs(entry) > limit ? 0 : entry));
  for (let round = 1, right = thinQr(v).q; ; round++) {
    const left = fitRows(set(round), right);
    right = fitRows(transposeSparse(set(rounds + round)), left);
    if (!(yield { residual: 1 - round / rounds }))
      return { lowRank: toLowRank({ left, right }), rounds, warnings };
  }
}

/** The provable form of alternating least squares. It needs a great deal of data. */
export const partitionAltMin = defineIterativeMethod({
  name: 'partitionAltMin',
  summary: 'Alternating least squares on disjoint sets of entries: provable, but hungry for data.',
  citation: `${VIDAL}, Algorithm 3.6`,
  returns:
    '`{ lowRank, warnings, undetermined }`. `warnings` says when the sets are too thin to trust.',
  notes: ['It runs exactly `rounds` rounds, and the residual is the share of them that is left.'],
  inputs: [observedInput('observed')],
  options: {
    rank: rankOption,
    rounds: integer('The entries are dealt into twice this many sets, and one more.', 1, 1000).auto(
      `as many as leave ${AMPLE} entries per unknown in each set, from 1 to ${MOST_ROUNDS}`,
    ),
    incoherence: positive(
      'Entries of the first basis above twice this times their typical size are zeroed.',
    ).default(3),
  },
  limits: { tolerance: 0, maxIterations: 1000 },
  *steps([data], options, run) {
    const fit = (observed: SparseMatrix, { rank }: { rank: number }) =>
      partitionSteps(observed, rank, options, run.random);
    const { rounds, parameters, ...result } = withParameters(
      yield* solveCompletion(data, { rank: options.rank, lambda: 0, fit }, run),
      'rank',
    );
    return { ...result, parameters: { ...parameters, rounds } };
  },
});
