// npm run bench:clustering: every method's accuracy and time on the two real sets, and how time grows.

import { clusteringAccuracy, clusterSubspaces, incrementalLsr } from '../lib/clustering/index.js';
import { LowRankError } from '../lib/core/errors.js';
import type { Matrix } from '../lib/core/matrix.js';
import { Random } from '../lib/core/random.js';
import { average, rowRange, transposed } from '../lib/linalg/dense.js';
import { segmentMotions, twoViewMotionSegmentation } from '../lib/vision/index.js';
import { peakMegabytes } from './memory.js';
import { dataPath, skipReason } from './problems/real-data.js';
import {
  HOPKINS,
  hopkinsSequences,
  type Labelled,
  union,
  YALE,
  yaleFaces,
} from './problems/unions.js';
import { formatTable } from './table.js';

type Solver = (data: Matrix, clusters: number) => { labels: Int32Array };
interface Contender {
  name: string;
  motion?: Solver;
  faces?: Solver;
  /** On all of Hopkins 155, and on Extended Yale B. */
  paper?: [string, string];
}

const named =
  (method: string, options: object = {}): Solver =>
  (data, clusters) =>
    clusterSubspaces(data, { method, clusters, ...options } as object);
const both = (name: string, paper?: [string, string], motion = {}, faces = {}): Contender => ({
  name,
  paper,
  motion: named(name, motion),
  faces: named(name, faces),
});

const streamed =
  (lambda: number): Solver =>
  (data, clusters) => {
    const stream = incrementalLsr({ lambda });
    stream.updateMany(data);
    return stream.cluster({ clusters });
  };
const twoView =
  (solver: 'sampling' | 'grouping'): Solver =>
  (data, motions) => {
    const [first, second] = [0, 2].map((from) => transposed(rowRange(transposed(data), 2, from)));
    return twoViewMotionSegmentation(first, second, { motions, solver, maxIterations: 1000 });
  };

const CONTENDERS: Contender[] = [
  {
    name: 'segmentMotions',
    motion: (data, motions) => segmentMotions(transposed(data), { motions }),
  },
  both('ridgeClustering'),
  both('nsnSpectral', ['95.3%', '90.2%'], { neighbors: 5 }, { neighbors: 18 }),
  both(
    'greedySubspaceRecovery',
    undefined,
    { dimension: 4, epsilon: 1e-4 },
    { dimension: 9, epsilon: 0.05 },
  ),
  both('svgSubspaceClustering', ['97.3%', '95.4%']),
  both('clustEn', ['97.4%', '']),
  both('groupSparseClustering', ['98.4%', '90.5%'], { lambda: 100 }),
  both('groupLowRankClustering', ['96.7%', '84.5%'], { lambda: 0.2, ridge: 2 }),
  { name: 'incrementalLsr', paper: ['96.0%', ''], motion: streamed(5e-4), faces: streamed(0.1) },
  both(
    'scalableLowRankClustering',
    ['96.0%', ''],
    { lambda: 5e-4 },
    { lambda: 0.01, summarySize: 160 },
  ),
  both('kernelScalableClustering'),
  { name: 'twoViewMotionSegmentation, first two frames', motion: twoView('sampling') },
  { name: "the same with the thesis's solver", paper: ['87.5%', ''], motion: twoView('grouping') },
];

/** The mean accuracy and time. A method that finds nothing counts as one cluster. */
function measure(solve: Solver | undefined, sets: readonly Labelled[]): string[] {
  if (!solve) return ['', ''];
  const started = performance.now();
  const accuracies = Float64Array.from(sets, ({ data, labels }) => {
    try {
      return clusteringAccuracy(solve(data, new Set(labels).size).labels, labels);
    } catch (error) {
      if (error instanceof LowRankError && error.code === 'NUMERICAL_FAILURE')
        return clusteringAccuracy(
          labels.map(() => 0),
          labels,
        );
      throw error;
    }
  });
  return [
    `${(100 * average(accuracies)).toFixed(1)}%`,
    `${Number(((performance.now() - started) / 1000 / sets.length).toPrecision(2))} s`,
  ];
}

const random = new Random(1);
const growth = [3000, 30_000].flatMap((each) => {
  const set = union(random, 50, 5, 5, each, 0.1);
  return ['scalableLowRankClustering', 'ridgeClustering'].map((method) => [
    method,
    String(5 * each),
    ...measure(named(method), [set]),
    `${peakMegabytes().toFixed(0)} MB`,
  ]);
});
console.log(
  `${formatTable(['Method', 'Samples', 'Accuracy', 'Time', 'Peak memory so far'], growth)}\n`,
);

const [hopkins, yale] = [HOPKINS, YALE].map(dataPath);
if (hopkins === undefined || yale === undefined) console.log(skipReason(`${HOPKINS} and ${YALE}`));
else {
  const tracks = (await hopkinsSequences(hopkins)).map(({ data, labels }) => ({
    data: transposed(data),
    labels,
  }));
  const faces = [(await yaleFaces(yale))(random, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10])];
  const rows = CONTENDERS.map(({ name, motion, faces: onFaces, paper = ['', ''] }) => [
    name,
    ...measure(motion, tracks),
    paper[0],
    ...measure(onFaces, faces),
    paper[1],
  ]);
  console.log(formatTable(['Method', 'Motion', 'Time', 'Paper', 'Faces', 'Time', 'Paper'], rows));
}
