// npm run bench:threads: each of our kernels on one thread and on two.

import { backend } from '../lib/backend/index.js';
import { Random } from '../lib/core/random.js';
import { configure, Matrix } from '../lib/index.js';
import { transposeSparse } from '../lib/linalg/sparse.js';
import { BIG_SYNTHETIC } from './cases/big-synthetic.js';
import { sampledProblem } from './problems/generators.js';
import { formatTable } from './table.js';

const random = new Random(1);
const normal = (rows: number, cols: number): Matrix => random.normalMatrix(rows, cols);
const { observed } = sampledProblem(random, BIG_SYNTHETIC);
const [flipped, sampled] = [transposeSparse(observed), new Float64Array(observed.count)];
const [left, right, precision] = [
  normal(observed.rows, 16),
  normal(observed.cols, 16),
  Matrix.identity(16),
];
const [image, coimage] = [left.clone(), right.clone()];
const [data, sparse, target] = [0, 1, 2].map(() => normal(200, 20_000));
const [factors, square] = [
  { left: normal(200, 50), right: normal(20_000, 50) },
  new Matrix(200, 200),
];
const [basis, scores, medians] = [normal(16, 20_000), normal(200, 16), new Float64Array(200)];
const pixels = { kind: 'sbl', lights: normal(200, 3), lambda: 0.01, ridge: 0, rounds: 10 } as const;
const [variances, normals] = [new Matrix(200, 20_000), new Matrix(3, 20_000)];

const KERNELS: Record<string, () => unknown> = {
  gemm: () => backend().gemm(1, data, true, factors.left, false, 0, factors.right),
  gram: () => backend().gram(data, false, square),
  sparseProduct: () => backend().sparseProduct(1, observed, false, right, 0, image),
  'sparseProduct, transposed': () => backend().sparseProduct(1, observed, true, left, 0, coimage),
  sampledProduct: () => backend().sampledProduct(observed, { left, right }, sampled),
  transposeSparse: () => backend().transposeSparse(observed, flipped),
  solveRows: () => backend().solveRows(observed, { factor: right, precision }, image),
  splitStep: () =>
    backend().splitStep({ data, sparse, target }, factors, {
      threshold: 1,
      dualStep: 1,
      carry: 0.5,
    }),
  reweightRows: () =>
    backend().reweightRows(data, { basis, precision, loss: 'huber', scale: 1 }, scores),
  fitPixels: () => backend().fitPixels(data, pixels, variances, normals),
  rowQuantiles: () => backend().rowQuantiles(data, 0.5, true, medians),
  loss: () => backend().loss('logistic', observed.values, flipped.values, sampled),
  combine: () => backend().combine(1, observed.values, 1, flipped.values, sampled),
};

function milliseconds(work: () => unknown, threads: number): number {
  configure({ threads });
  const started = performance.now();
  work();
  return performance.now() - started;
}

const rows = Object.entries(KERNELS).map(([name, work]) => {
  const runs = Array.from({ length: 25 }, () => [milliseconds(work, 1), milliseconds(work, 2)]);
  const [one, two] = [0, 1].map((k) => Math.min(...runs.map((run) => run[k])));
  return [
    `\`${name}\``,
    `${one.toFixed(1)} ms`,
    `${two.toFixed(1)} ms`,
    `${(one / two).toFixed(2)}x`,
  ];
});
console.log(formatTable(['Kernel', 'One thread', 'Two', 'Speed-up'], rows));
