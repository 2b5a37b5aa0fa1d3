import { type Matrix, requireShape } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { Workspace } from '../core/workspace.js';
import { defineMethod } from '../method/define.js';
import { seedOption } from '../method/driver.js';
import { matrixOption } from '../method/input.js';
import { integer, nonNegative, rank } from '../method/option.js';
import { startingBlock } from './basis.js';
import { times } from './dense.js';
import { countAbove, LowRank } from './low-rank.js';
import { type Operator, operatorInput } from './operator.js';
import { thinQr } from './qr.js';
import { type Svd, thinSvd, truncateSvd } from './svd.js';

/**
 * The SVD of z within the range of (z z')^passes z start, one triplet per column of `start`.
 * Its factors live in the workspace.
 */
export function powerSvd(z: Operator, start: Matrix, passes: number, workspace: Workspace): Svd {
  const block = (name: string, rows: number): Matrix => workspace.matrix(name, rows, start.cols);
  const image = block('power image', z.rows);
  const basis = block('power basis', z.rows);
  const coimage = block('power coimage', z.cols);
  const cobasis = block('power cobasis', z.cols);
  let guess = start;
  for (let pass = 0; ; pass++) {
    thinQr(z.apply(guess, false, image), basis);
    z.apply(basis, true, coimage);
    if (pass === passes) break;
    guess = thinQr(coimage, cobasis).q;
  }
  const { u, s, v } = thinSvd(coimage, workspace);
  return { u: times(basis, v, image), s, v: u };
}

/** Soft-thresholds the singular values of a matrix that is too large to form. */
export const approximateSvt = defineMethod({
  name: 'approximateSvt',
  summary: 'Shrinks the singular values of a large matrix by a threshold, using the power method.',
  citation: 'Yao and Kwok (2018), Algorithms 1 and 2',
  returns: 'A LowRank.',
  notes: [
    'It is exact once the block spans every singular vector above the threshold, so a `start` from a nearby matrix helps most.',
    'The paper leaves the width of the block to the caller. Here it doubles until a value falls under the threshold.',
  ],
  inputs: [operatorInput('z')],
  options: {
    threshold: nonNegative('Taken off each singular value.').inDataUnits(),
    powerIterations: integer('Passes of the power method.', 0, 1000).default(3),
    maxRank: rank('The widest block, and so the highest rank.').auto('no limit'),
    start: matrixOption(
      'Guesses at the right singular vectors, one per column.',
      'a dense matrix with one row per column of z',
    ).auto('random'),
    seed: seedOption,
  },
  solve([z], { threshold, powerIterations, maxRank, start, seed }): LowRank {
    const widest = maxRank ?? Math.min(z.rows, z.cols);
    const random = new Random(seed);
    const workspace = new Workspace();
    let guess = start;
    if (guess) requireShape('start', guess, z.cols, guess.cols);

    for (let width = (guess?.cols ?? 0) + 8; ; width *= 2) {
      const block = startingBlock(z.cols, Math.min(width, widest), random, guess);
      const found = powerSvd(z, block, powerIterations, workspace);
      const kept = countAbove(found.s, threshold);
      if (kept < block.cols || block.cols === widest) {
        const { u, s, v } = truncateSvd(found, kept);
        return new LowRank(
          u,
          s.map((value) => value - threshold),
          v,
        );
      }
      guess = found.v;
    }
  },
});
