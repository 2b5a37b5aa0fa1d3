// An input of realistic size for each kind that a method declares.

import type { Random } from '../../lib/core/random.js';
import { Matrix, SparseMatrix, SparseTensor, Tensor } from '../../lib/index.js';
import { LowRank } from '../../lib/linalg/low-rank.js';
import { mapped, rowGram } from '../../lib/linalg/dense.js';
import { stacked } from '../../lib/vision/geometry/cameras.js';
import { measurePairs, perturbed, randomPoses, ringScene, wholeOf } from './cameras.js';
import { randomIdentities, randomLights, renderFaces, symmetricObjects } from './faces.js';
import {
  addNoise,
  corrupt,
  gaussianProduct,
  hide,
  mapEntries,
  sampledProblem,
} from './generators.js';
import { planeAndCloud } from './outliers.js';
import { hills } from './surfaces.js';
import { gaussianCp, mapTensor, observe } from './tensors.js';
import { tumblingBodies, twoViews, union } from './unions.js';
import { recordVideo } from './videos.js';

const ratings = (random: Random, rows: number, cols: number, count: number): SparseMatrix =>
  sampledProblem(random, { rows, cols, count, rank: 5, sd: 0.5, noise: 0.3, testCount: 1 })
    .observed;
const corrupted = (random: Random, rows: number, cols: number): Matrix =>
  corrupt(random, gaussianProduct(random, rows, cols, 5), 0.05);
const subspaces = (random: Random): Matrix => union(random, 100, 5, 5, 150, 0.02).data;
const labels = (count: number): Int32Array => new Int32Array(count).map((_, i) => i % 5);

const faces = (random: Random, basis: Tensor, count: number): Tensor =>
  renderFaces(
    basis,
    randomIdentities(random, count, basis.shape[0]),
    randomLights(random, count, 35),
  );

/** By the kinds of the inputs, or by the method's name where it needs its own. Options may follow the inputs. */
export const REALISTIC: Record<string, ((random: Random) => unknown[]) | undefined> = {
  observed: (random) => [ratings(random, 8000, 2000, 1e6)],
  observedTensor: (random) => [
    SparseTensor.fromObserved(observe(random, gaussianCp(random, [150, 150, 50], 5), 0.2, 0.1)),
  ],
  operator: (random) => [addNoise(random, gaussianProduct(random, 4000, 1000, 5), 1)],
  dense: (random) => [corrupted(random, 2000, 400)],
  denseWithGaps: (random) => [corrupted(random, 200, 5000)],
  tensorWithGaps: (random) => [
    mapTensor(
      gaussianCp(random, [100, 100, 100], 5),
      (entry) => entry + (random.uniform() < 0.05 ? 20 : 0),
    ),
  ],
  samples: (random) => [planeAndCloud(random, 100, { rows: 2000, cols: 200, rank: 5 }).data],
  symmetric: (random) => [rowGram(addNoise(random, gaussianProduct(random, 600, 700, 5), 1))],
  squareEntries: (random) => [
    SparseMatrix.fromObserved(
      hide(
        random,
        corrupt(random, rowGram(mapped(random.normalMatrix(1500, 5), Math.abs)), 0.05),
        0.9,
      ),
    ),
  ],
  union: (random) => [subspaces(random)],
  unionWithGaps: (random) => [subspaces(random)],
  spiked: (random) => [
    mapEntries(random.normalMatrix(500, 2048), (x, i, j) => x + (j < 20 ? 3 * Math.sin(i) : 0)),
  ],
  biclusters: (random) => [
    mapEntries(random.normalMatrix(1000, 500), (x, i, j) => x + (i < 50 && j < 30 ? 3 : 0)),
  ],
  'labelled,labels': (random) => [
    mapEntries(random.normalMatrix(1000, 500), (x, i, j) => x + (j === i % 5 ? 3 : 0)),
    labels(1000),
  ],
  'responses,labels': (random) => [
    new Tensor([500, 20, 8, 8], random.normalMatrix(500, 1280).data.map(Math.abs)),
    labels(500),
  ],
  'design,vector'(random) {
    const design = random.normalMatrix(500, 200);
    return [design, design.column(0).map((x) => x + 0.1 * random.normal())];
  },
  video: (random) => [recordVideo(random, 150, { height: 120, width: 160 }).video],
  imagesWithGaps: (random) => [hills(random, 12, 0.005, 0.3, 160).images],
  'imagesWithGaps,lights'(random) {
    const { images, lights } = hills(random, 60, 0.005, 0.3, 200);
    return [images, lights];
  },
  normals: (random) => [hills(random, 3, 0, 0, 400).normals],
  sceneWithGaps: (random) => [ringScene(random, 20, 2000, 0.3, 0.5).tracks],
  tracksWithGaps: (random) => [tumblingBodies(random, 3, 400, 40, 0.001).data],
  'firstView,secondView'(random) {
    const { first, second } = twoViews(random, 2, 300, 1e-4);
    return [first, second];
  },
  pictures: (random) => [faces(random, symmetricObjects(random, 5, 48), 100)],
  'pictures,pictures,basis'(random) {
    const basis = symmetricObjects(random, 20, 48);
    return [faces(random, basis, 60), faces(random, basis, 60), basis];
  },
  'picture,basis'(random) {
    const basis = symmetricObjects(random, 40, 96);
    return [new Matrix(96, 96, faces(random, basis, 1).data), basis];
  },
  'pairsWithGaps,rotations'(random) {
    const poses = randomPoses(random, 100);
    const { matrix } = measurePairs(random, wholeOf(poses), 0.01, 0.1);
    return [matrix, stacked(poses.rotations), { centres: perturbed(random, poses, 0.02).centres }];
  },
  'pairsWithGaps,fundamentals'(random) {
    const poses = randomPoses(random, 100);
    return [
      measurePairs(random, wholeOf(poses), 0.01, 0.1).matrix,
      wholeOf(perturbed(random, poses, 0.02)),
    ];
  },
  'denseWithGaps,dense'(random) {
    const truth = gaussianProduct(random, 200, 5000, 5);
    return [hide(random, addNoise(random, truth, 0.01), 0.5), addNoise(random, truth, 0.1)];
  },
  'lowRank,observed': (random) => [
    LowRank.fromFactors(random.normalMatrix(8000, 20), random.normalMatrix(2000, 20)),
    ratings(random, 8000, 2000, 1e6),
  ],
  'union,links': (random) => [
    subspaces(random),
    SparseMatrix.fromObserved(
      hide(
        random,
        Matrix.generate(750, 750, (i, j) => Number(Math.floor(i / 150) === Math.floor(j / 150))),
        0.98,
      ),
    ),
  ],
  'constraints,vector': (random) => [
    new Tensor([1000, 40, 40], random.normalMatrix(1000, 1600).data),
    random.normalMatrix(1000, 1).data,
  ],
  pcps(random) {
    const truth = gaussianProduct(random, 200, 5000, 5);
    return [corrupt(random, truth, 0.2), { prior: addNoise(random, truth, 0.5) }];
  },
  compressivePcp: (random) => [
    corrupted(random, 2000, 400),
    { projector: { kept: Matrix.generate(2000, 400, () => Number(random.uniform() < 0.8)) } },
  ],
  greedySubspaceRecovery: (random) => [union(random, 100, 5, 5, 400, 0).data],
  pseudoBayesRpca: (random) => [corrupted(random, 150, 150)],
  bilinearVarPro: (random) => [ratings(random, 80, 2000, 4e4)],
  convexRanking: (random) => [ratings(random, 400, 300, 2e4)],
  multiEdgeGraph: (random) => [union(random, 50, 3, 4, 60, 0.02).data],
};
