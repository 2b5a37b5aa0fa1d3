import { als } from '../../lib/completion/index.js';
import { allocate } from '../../lib/core/memory.js';
import { Random } from '../../lib/core/random.js';
import { type SparseMatrix, trustRows } from '../../lib/core/sparse-matrix.js';
import { backend } from '../../lib/backend/index.js';
import type { Case } from '../case.js';
import { peakMegabytes } from '../memory.js';

const [ROWS, COLS, COUNT, RANK] = [480_189, 17_770, 1e8, 20];

/** A product of rank 20 plus noise. The rows' lengths are log-normal, and the first columns are the popular ones. */
function ratings(random: Random, share: number): SparseMatrix {
  const [rows, count] = [Math.round(share * ROWS), share * COUNT];
  const [rowStart, colIndex] = [new Int32Array(rows + 1), allocate(Int32Array, 1.01 * count)];
  for (let i = 0, p = 0; i < rows; i++) {
    const wanted = Math.max((count - p) / (rows - i), 1) * Math.exp(random.normal() - 0.5);
    const length = Math.min(Math.ceil(wanted), COLS / 2, colIndex.length - p);
    // One column from each stratum keeps them rising.
    for (let k = 0, last = -1; k < length; k++, p++) {
      const col = Math.floor(COLS * ((k + random.uniform()) / length) ** 2);
      last = colIndex[p] = Math.max(col, last + 1);
    }
    rowStart[i + 1] = p;
  }
  const pattern = { rows, cols: COLS, rowStart, colIndex: colIndex.subarray(0, rowStart[rows]) };
  const values = allocate(Float64Array, rowStart[rows]);
  const [left, right] = [
    random.normalMatrix(rows, RANK),
    random.normalMatrix(COLS, RANK, RANK ** -0.5),
  ];
  backend().sampledProduct(pattern, { left, right }, values);
  for (let p = 0; p < values.length; p++) values[p] += 0.5 * random.normal();
  return trustRows({ ...pattern, values });
}

function fit(share: number): { seconds: number; iterations: number } {
  const observed = ratings(new Random(1), share);
  const started = performance.now();
  const { iterations } = als(observed, { rank: RANK, lambda: 2 });
  return { seconds: (performance.now() - started) / 1000, iterations };
}

export const netflixCase: Case = {
  name: "als at rank 20, 100M entries in Netflix's shape",
  nativeOnly: true,
  prepare: () => Promise.resolve(),
  measure() {
    const [tenth, whole] = [fit(0.1), fit(1)];
    return Promise.resolve({
      ...whole,
      tenth: tenth.seconds,
      tenthIterations: tenth.iterations,
      megabytes: peakMegabytes(),
    });
  },
  peers: [],
  checks: ({ seconds, iterations, tenth, tenthIterations, megabytes }) => [
    [`peak memory ${megabytes.toFixed(0)} MB, under 5000`, megabytes < 5000],
    [
      `its ${iterations} sweeps take ${(seconds / tenth).toFixed(1)} times the ${tenthIterations} on a tenth of the rows, at most 12`,
      seconds <= 12 * tenth,
    ],
  ],
};
