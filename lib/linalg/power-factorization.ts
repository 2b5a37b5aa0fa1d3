import { Matrix } from '../core/matrix.js';
import { Workspace } from '../core/workspace.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { rank } from '../method/option.js';
import { ratio, sumSquares } from './dense.js';
import { squaredDistance } from './distance.js';
import { LowRank } from './low-rank.js';
import { operatorInput } from './operator.js';
import { thinQr } from './qr.js';

/** The best approximation of a given rank, from products and QR alone. */
export const powerFactorization = defineIterativeMethod({
  name: 'powerFactorization',
  summary: 'The best approximation of a given rank, by alternating products and QR.',
  citation: 'Vidal et al., Generalized Principal Component Analysis, chapter 3, Algorithm 3.3',
  returns: '`{ lowRank }`.',
  notes: [
    "The chapter's factor inverse(Y Y') is dropped: it leaves the span alone, and is singular when the data's rank is lower.",
    'The residual is the relative change of the approximation.',
  ],
  inputs: [operatorInput('a')],
  options: { rank: rank('The rank of the approximation.') },
  limits: { tolerance: 1e-9, maxIterations: 1000 },
  *steps([a], { rank }, { random }): Steps<{ lowRank: LowRank; parameters: object }> {
    const workspace = new Workspace();
    const image = new Matrix(a.rows, rank);
    // Each pair holds the transposed approximation, so that its right factor is the basis.
    let current = { left: random.normalMatrix(a.cols, rank), right: new Matrix(a.rows, rank) };
    let previous = { left: new Matrix(a.cols, rank), right: new Matrix(a.rows, rank) };
    let change: number;
    do {
      [current, previous] = [previous, current];
      thinQr(a.apply(previous.left, false, image), current.right);
      a.apply(current.right, true, current.left);
      change = ratio(squaredDistance(current, previous, workspace), sumSquares(current.left.data));
    } while (yield { residual: Math.sqrt(change) });

    return { lowRank: LowRank.fromFactors(current.right, current.left), parameters: {} };
  },
});
