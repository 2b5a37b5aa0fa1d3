import type { Backend } from '../backend.js';
import { combine, dot, loss, splitStep, summarize } from './elementwise.js';
import { cholesky, eigh, qr, svd } from './factorizations.js';
import { copyColumns, divideByTriangle, gemm, gram, transpose } from './products.js';
import { sampledProduct, sparseProduct } from './sparse.js';

/** The fallback, the benchmark's comparison and the oracle of the kernel tests. */
export const jsBackend: Backend = {
  name: 'js',
  gemm,
  gram,
  divideByTriangle,
  transpose,
  copyColumns,
  svd,
  qr,
  eigh,
  cholesky,
  sparseProduct,
  sampledProduct,
  summarize,
  dot,
  combine,
  loss,
  splitStep,
};
