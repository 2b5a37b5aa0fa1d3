import { ROBUST_LOSSES } from '../../lib/backend/backend.js';
import { Matrix, SparseMatrix } from '../../lib/index.js';

const vector = (random, length, sd = 1) => random.normalMatrix(1, length, sd).data;
const either = (random) => random.uniform() < 0.5;
const operand = (random, rows, cols, flip) =>
  flip ? random.normalMatrix(cols, rows) : random.normalMatrix(rows, cols);
const stale = (rows, cols) => Matrix.generate(rows, cols, () => NaN);

const withGaps = (random, rows, cols) =>
  new Matrix(
    rows,
    cols,
    vector(random, rows * cols).map((x) => (x > 1 ? NaN : x)),
  );

/** Where beta is 0 the output starts as NaN, which must not leak into the result. */
function accumulator(random, rows, cols) {
  const beta = [0, 1, -0.5][random.index(3)];
  return [beta, beta === 0 ? stale(rows, cols) : random.normalMatrix(rows, cols)];
}

function sparse(random, rows, cols) {
  const share = [0, 0.03, 0.4, 1][random.index(4)];
  const entry = (i) => (i % 7 !== 3 && random.uniform() < share ? random.normal() : NaN);
  return SparseMatrix.fromObserved(Matrix.generate(rows, cols, entry));
}

function picks(random, count, rows) {
  const depth = 1 + random.index(3);
  return { rows: Int32Array.from({ length: count * depth }, () => random.index(rows)), depth };
}

const compared = (random, count, rows, rank) => [
  Int32Array.from({ length: 3 * count }, () => random.index(rows + 2)),
  { left: random.normalMatrix(rows + 2, rank), right: random.normalMatrix(rows + 2, rank) },
];

function dominant(random, n) {
  const noise = random.normalMatrix(n, n);
  return Matrix.generate(
    n,
    n,
    (i, j) => noise.get(Math.max(i, j), Math.min(i, j)) + (i === j ? 2 * n + 8 : 0),
  );
}

/** For each kernel, valid random arguments of sizes m, n and k. */
export const KERNEL_CALLS = {
  readPlainLines(random, m, n) {
    const count = m * n;
    const [delimiter, end] = [[' ', ',', '::'][random.index(3)], either(random) ? '\n' : '\r\n'];
    const spellings = [(x) => x.toFixed(3), String, (x) => (1e-40 * x).toExponential(), Math.round];
    const line = () =>
      [
        random.index(1e7),
        '2020-01-01',
        spellings[random.index(4)](random.normal()),
        random.index(12),
      ].join(delimiter) + end;
    return [
      new TextEncoder().encode(Array.from({ length: count }, line).join('')),
      { delimiter, fields: 4, rowField: 0, colField: 3, valueField: 2, hasPoint: true },
      {
        rowIndex: new Int32Array(count),
        colIndex: new Int32Array(count),
        values: new Float64Array(count),
      },
    ];
  },
  placeEntries(random, m, n) {
    const a = SparseMatrix.fromObserved(withGaps(random, m, n));
    const { rowIndex, colIndex, values } = a.transpose().toTriplets();
    const out = { ...a, colIndex: new Int32Array(a.count), values: new Float64Array(a.count) };
    return [{ rowIndex: colIndex, colIndex: rowIndex, values }, a.rowStart.slice(0, m), out];
  },
  sortRows(random, m, n) {
    const a = SparseMatrix.fromObserved(withGaps(random, m, n));
    const cols = [5, 300, 70_000][random.index(3)];
    return [{ ...a, cols, colIndex: a.colIndex.map(() => random.index(cols)) }];
  },
  rowDots: (random, m, n) => [
    random.normalMatrix(m, n),
    random.normalMatrix(m, n),
    stale(m, 1).data,
  ],
  scaleRows: (random, m, n) => [random.normalMatrix(m, n), vector(random, m), stale(m, n)],
  gatherRows(random, m, n, k) {
    const [adds, cols] = [either(random), k % 3 === 2 ? 1 : n];
    const picked = Int32Array.from({ length: m }, () => random.index(k + 1));
    return [
      random.normalMatrix(k + 1, cols),
      picked,
      adds,
      adds ? random.normalMatrix(m, cols) : stale(m, cols),
    ];
  },
  elasticNets(random, m, n, k, [count, size] = [m % 60, n % 50]) {
    const coding = { gram: dominant(random, size), correlations: withGaps(random, count, size) };
    const [lambdas, ridges] = [0, 1].map(() =>
      vector(random, count).map((x) => 0.1 + Math.abs(x) / (k + 1)),
    );
    return [coding, lambdas, ridges, stale(count, size)];
  },
  matchingPursuits: (random, m, n, k) => [
    { gram: dominant(random, n % 50), correlations: random.normalMatrix(m, n % 50) },
    k % 9,
    stale(m, n % 50),
  ],
  outerRows: (random, m, n, k) => [
    random.normalMatrix(m, n),
    random.normalMatrix(m, k % 7),
    stale(m, n * (k % 7)),
  ],
  takeAbove: (random, m, n) => [
    withGaps(random, m, n),
    vector(random, m),
    vector(random, n),
    stale(m, n),
  ],
  robustLoss: (random, m, n, _, errors = vector(random, m * n, 3).map((x) => (x > 5 ? 0 : x))) => [
    errors,
    {
      name: ROBUST_LOSSES[random.index(6)],
      theta: 0.5 + random.uniform(),
      rounding: either(random) ? random.uniform() : 0,
    },
    either(random),
    [errors, stale(m, n).data, null][random.index(3)],
  ],
  maskMotion(random, m, n, k) {
    // Patches of motion, with noise that pierces them.
    const level = (p) => Math.max(Math.sin(Math.floor(p / n) / 4) * Math.cos((p % n) / 3), 0.1);
    return [
      Matrix.generate(m * n, k % 2 === 0 ? 1 : 3, (p) => 5 * level(p) * random.normal()),
      {
        width: n,
        weak: { floor: 0.5 + random.uniform(), deviations: 3 },
        strong: { floor: 6, deviations: 12 },
        smoothing: [0, 1, 1, 2, 3, 90][random.index(6)],
        rate: random.uniform(),
      },
      {
        deviations: vector(random, m * n, 0.3).map(Math.abs),
        limits: stale(m, n).data,
        mask: stale(m, n).data,
      },
    ];
  },
  temperErrors: (random, m, n, k) => [
    random.normalMatrix(m * n, 1 + (k % 3)),
    {
      limits: vector(random, m * n).map(Math.abs),
      mask: vector(random, m * n).map((x) => Number(x > 0)),
    },
    { after: 2, absorbed: 7, covered: 0.1 },
    Int32Array.from({ length: m * n }, () => random.index(4)),
  ],
  reduceBundle(random, m, n, _, views = n % 30) {
    const seen = sparse(random, m, views);
    const usual = [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, -10];
    const cameras = Matrix.generate(views, 12, (_, k) => usual[k] + 0.1 * random.normal());
    return [
      {
        seen,
        places: random.normalMatrix(seen.count, 2),
        cameras,
        points: random.normalMatrix(m, 3),
      },
      0.5 + random.uniform(),
      0.1 + random.uniform(),
      {
        system: stale(6 * views, 6 * views),
        pull: stale(6, views).data,
        shifts: stale(m, 3),
        couplings: stale(seen.count, 18),
      },
    ];
  },
  sortEntries: (random, m, n) => [withGaps(random, m, n)],
  applyFunction: (random, m, n, _, x = vector(random, m * n, 9).map(Math.round)) => [
    ['power', 'log', 'decay', 'normalTail'][random.index(4)],
    x,
    either(random) ? 1.5 : random.uniform(),
    either(random) ? x : stale(m, n).data,
  ],
  gemm(random, m, n, k) {
    const [flipA, flipB] = [either(random), either(random)];
    const [a, b] = [operand(random, m, k, flipA), operand(random, k, n, flipB)];
    return [random.normal(), a, flipA, b, flipB, ...accumulator(random, m, n)];
  },
  gram(random, m, n) {
    const flip = either(random);
    const [short, long] = m * n > 4000 ? [Math.min(m, n), Math.max(m, n)] : [m, n];
    return [operand(random, short, long, flip), flip, stale(short, short)];
  },
  divideByTriangle(random, m, _, k) {
    const size = Math.min(k, 90);
    const x = random.normalMatrix(m, size);
    return [x, dominant(random, size), either(random), either(random) ? x : stale(m, size)];
  },
  transpose: (random, m, n) => [random.normalMatrix(m, n), stale(n, m)],
  copyColumns(random, m, n) {
    const count = random.index(n + 1);
    const from = random.index(n - count + 1);
    return [
      random.normalMatrix(m, n),
      from,
      vector(random, count),
      random.normalMatrix(m, count + 2),
      random.index(3),
    ];
  },
  svd: (random, m, n, _, r = Math.min(m, n)) => [
    random.normalMatrix(m, n),
    stale(m, r),
    new Float64Array(r),
    stale(n, r),
  ],
  qr: (random, m, n, _, r = Math.min(m, n)) => [
    random.normalMatrix(m, n),
    stale(m, r),
    stale(r, n),
  ],
  eigh: (random, m, n, _, r = Math.min(m, n)) => [
    dominant(random, r),
    new Float64Array(r),
    stale(r, r),
  ],
  cholesky: (random, m, n, _, r = Math.min(m, n)) => [dominant(random, r), stale(r, r)],
  sparseProduct(random, m, n, k) {
    const flip = either(random);
    const x = random.normalMatrix(flip ? m : n, k);
    return [
      random.normal(),
      sparse(random, m, n),
      flip,
      x,
      ...accumulator(random, flip ? n : m, k),
    ];
  },
  sampledProduct(random, m, n, k) {
    const pattern = sparse(random, m, n);
    const factors = { left: random.normalMatrix(m, k), right: random.normalMatrix(n, k) };
    return [pattern, factors, stale(1, pattern.count).data];
  },
  transposeSparse(random, m, n) {
    const a = sparse(random, m, n);
    return [
      a,
      {
        rows: n,
        cols: m,
        rowStart: new Int32Array(n + 1),
        colIndex: new Int32Array(a.count),
        values: stale(1, a.count).data,
      },
    ];
  },
  solveRows(random, m, n, k) {
    const [a, size] = [sparse(random, m, n), k % 71];
    const maybe = (value) => (either(random) ? value : undefined);
    const systems = {
      factor: random.normalMatrix(n, size),
      precision: dominant(random, size),
      weights: maybe(vector(random, a.count).map(Math.abs)),
      offsets: maybe(vector(random, n)),
      shifts: maybe(random.normalMatrix(m, size)),
      noise: maybe(random.normalMatrix(m, size)),
      further: maybe(picks(random, a.count, n)),
    };
    return [a, systems, stale(m, size)];
  },
  multiplyRows: (random, m, n, k) => [
    random.normalMatrix(n + 1, k),
    picks(random, m, n + 1),
    stale(1, m).data,
  ],
  shrink: (random, m, n, k, x = vector(random, m * n)) => [
    x,
    0.3,
    [{ kind: 'absolute' }, { kind: 'power', shape: 0.5 }, { kind: 'geman', shape: 0.05 }][k % 3],
    either(random) ? x : stale(m, n).data,
  ],
  pairwiseMaxNorm: (random, m, _, k) => [
    random.normalMatrix(m % 150, k % 12),
    either(random) ? 0.1 : 20,
    stale(m % 150, k % 12),
  ],
  fitPixels: (random, m, n, k) => [
    withGaps(random, m % 40, n),
    {
      kind: either(random) ? 'sbl' : 'l1',
      lights: random.normalMatrix(m % 40, 3),
      lambda: 0.1,
      ridge: 0.5,
      rounds: k % 4,
    },
    Matrix.generate(m % 40, n, () => random.uniform()),
    random.normalMatrix(3, n),
  ],
  compareRows: (random, m, n, k) => [...compared(random, m, n, k), stale(1, m).data],
  ascendComparisons: (random, m, n, k) => [
    ...compared(random, m, n, k % 20),
    {
      pass: either(random) ? 'rebuild' : 'ascend',
      side: either(random) ? 'left' : 'right',
      loss: either(random) ? 'logistic' : 'squaredHinge',
      lambda: 3,
      fixed: random.index(2),
      blocks: random.permutation(Math.ceil(m / 16)),
    },
    vector(random, m, 0.05).map(Math.abs),
  ],
  multiplyEntries: (random, m, n, _, x = vector(random, m * n)) => [
    x,
    vector(random, m * n),
    either(random) ? x : stale(m, n).data,
  ],
  clamp: (random, m, n, _, x = vector(random, m * n)) => [
    x,
    vector(random, m * n).map(Math.abs),
    either(random) ? x : stale(m, n).data,
  ],
  summarize: (random, m, n) => [vector(random, m * n).map((x) => (x > 1 ? NaN : x))],
  dot: (random, m, n) => [vector(random, m * n).map(Math.abs), vector(random, m * n).map(Math.abs)],
  combine(random, m, n) {
    const [x, y] = [vector(random, m * n), vector(random, m * n)];
    return [
      random.normal(),
      x,
      random.normal(),
      y,
      [null, x, y, stale(m, n).data][random.index(4)],
    ];
  },
  loss(random, m, n) {
    const kind = ['square', 'logistic', 'squaredHinge', 'probit'][random.index(4)];
    const predicted = vector(random, m * n, [0.01, 3, 20, 1000][random.index(4)]);
    const observed = vector(random, m * n).map(kind === 'square' ? Number : Math.sign);
    return [kind, predicted, observed, [null, predicted, stale(m, n).data][random.index(3)]];
  },
  splitStep(random, m, n, k) {
    const penalty = [
      undefined,
      { kind: 'power', shape: 0.1 + 0.8 * random.uniform() },
      { kind: 'geman', shape: 3 * random.uniform() },
    ][random.index(3)];
    return [
      {
        data: withGaps(random, m, n),
        sparse: random.normalMatrix(m, n),
        target: random.normalMatrix(m, n),
      },
      random.index(3) === 0
        ? random.normalMatrix(m, n)
        : { left: random.normalMatrix(m, k), right: random.normalMatrix(n, k) },
      {
        threshold: 2 * random.uniform(),
        dualStep: random.index(2),
        carry: random.uniform(),
        penalty,
        dualFirst: either(random),
        nonNegative: either(random),
      },
    ];
  },
  reweightRows(random, m, n, k, size = k % 23) {
    const loss = ['huber', 'cauchy', 'gemanMcClure'][random.index(3)];
    const reweighting = {
      basis: random.normalMatrix(size, n),
      precision: dominant(random, size),
      loss,
      scale: 0.1 + random.uniform(),
    };
    return [withGaps(random, m, n), reweighting, random.normalMatrix(m, size)];
  },
  shiftedInverses(random, m, n, _, rows = m % 50, size = n % 43) {
    const systems = either(random)
      ? { given: random.normalMatrix(rows, size), solved: stale(rows, size) }
      : undefined;
    const shifts = Matrix.generate(rows, size, () => random.uniform());
    return [
      dominant(random, size),
      shifts,
      { sum: stale(size, size), diagonals: stale(rows, size), systems },
    ];
  },
  conditionRows(random, m, n, k, [rows, cols, count] = [m % 300, 1 + (n % 37), 1 + (k % 3)]) {
    const blocks = Array.from({ length: count }, () => [...dominant(random, cols).data]);
    const mixture = {
      means: random.normalMatrix(count, cols, 0.3),
      precisions: new Matrix(
        count * cols,
        cols,
        Float64Array.from(blocks.flat(), (x) => x / 50),
      ),
      logWeights: vector(random, count),
      degrees: either(random) ? 4 : 1e6,
    };
    return [
      withGaps(random, rows, cols),
      mixture,
      { values: stale(rows, cols), variances: stale(rows, cols) },
      either(random)
        ? { moments: stale(count * (cols + 1), cols + 1), counts: stale(count, 1).data }
        : undefined,
    ];
  },
  conditionSeries(random, m, n, k, [lags, cols] = [k % 3, 1 + (n % 11)]) {
    const [rows, size] = [lags + 1 + (m % 90), (lags + 1) * cols];
    return [
      withGaps(random, rows, cols),
      { opening: dominant(random, lags * cols), window: dominant(random, size) },
      { values: stale(rows, cols), variances: stale(rows, cols) },
      stale(size, size),
    ];
  },
  rowQuantiles: (random, m, n) => [
    withGaps(random, m, n),
    [0, 1, random.uniform()][random.index(3)],
    either(random),
    stale(m, 1).data,
  ],
  absoluteFit: (random, m, n) => [
    vector(random, m * n),
    vector(random, m * n).map((y) => (y > 1 ? 0 : y)),
  ],
};
