import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { symmetricInput } from '../method/input.js';
import { rank } from '../method/option.js';
import { ratio, sumSquares, times, transposeTimes } from './dense.js';
import { type Eigenpairs, largestEigenpairs, symmetricEigen } from './eigh.js';
import { thinQr } from './qr.js';
import { fixSigns } from './svd.js';

/** The leading eigenvectors of a positive semidefinite matrix; at rank 1, the power method. */
export const orthogonalIteration = defineIterativeMethod({
  name: 'orthogonalIteration',
  summary: 'The leading eigenpairs of a positive semidefinite matrix, from products and QR alone.',
  citation:
    'Vidal et al., Generalized Principal Component Analysis, chapter 3, equations 3.35-3.36',
  returns: '`{ values, vectors }`: falling eigenvalues, and one eigenvector per column.',
  notes: [
    'The error shrinks by the ratio of eigenvalues rank + 1 and rank at each step; `partialSvd` is much faster where they are close.',
    'The final basis is rotated onto the eigenvectors, which the chapter leaves out.',
  ],
  inputs: [symmetricInput('a')],
  options: { rank: rank('How many eigenpairs to find.') },
  limits: { tolerance: 1e-10, maxIterations: 1000 },
  *steps([a], { rank }, { random }): Steps<Eigenpairs & { parameters: object }> {
    const image = random.normalMatrix(a.rows, rank);
    const basis = new Matrix(a.rows, rank);
    const explained = new Matrix(a.rows, rank);
    const projection = new Matrix(rank, rank);
    let misfit: number;
    do {
      times(a, thinQr(image, basis).q, image);
      times(basis, transposeTimes(basis, image, projection), explained);
      misfit = backend().combine(1, image.data, -1, explained.data, null);
    } while (yield { residual: Math.sqrt(ratio(misfit, sumSquares(image.data))) });

    const { values, vectors: rotation } = largestEigenpairs(symmetricEigen(projection), rank);
    if (values[rank - 1] < -1e-8 * Math.abs(values[0])) {
      throw new LowRankError(
        'NOT_POSITIVE_DEFINITE',
        `a must be positive semidefinite, but has an eigenvalue of ${values[rank - 1]} or less; eigh takes any symmetric matrix`,
      );
    }
    const vectors = times(basis, rotation);
    fixSigns(vectors);
    return { values, vectors, parameters: {} };
  },
});
