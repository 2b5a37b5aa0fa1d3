import { measurePairs, perturbed, ringScene, wholeOf } from '../../bench/problems/cameras.js';
import {
  randomIdentities,
  randomLights,
  renderFaces,
  symmetricObjects,
} from '../../bench/problems/faces.js';
import {
  addNoise,
  corrupt,
  gaussianProduct,
  hide,
  mapEntries,
} from '../../bench/problems/generators.js';
import { hills } from '../../bench/problems/surfaces.js';
import { planeAndCloud } from '../../bench/problems/outliers.js';
import { gaussianCp, mapTensor, observe } from '../../bench/problems/tensors.js';
import { tumblingBodies, twoViews, union } from '../../bench/problems/unions.js';
import { recordVideo } from '../../bench/problems/videos.js';
import { Random } from '../../lib/core/random.js';
import {
  LowRank,
  Matrix,
  multiply,
  SparseMatrix,
  SparseTensor,
  svd,
  Tensor,
} from '../../lib/index.js';
import { rowGram } from '../../lib/linalg/dense.js';
import { stacked } from '../../lib/vision/geometry/cameras.js';

const [ROWS, COLS, RANK] = [48, 40, 2];
const truth = () => gaussianProduct(new Random(11), ROWS, COLS, RANK);
const noisy = () => addNoise(new Random(12), truth(), 0.05);
const cube = () => gaussianCp(new Random(18), [12, 10, 8], RANK);
const planes = () => union(new Random(20), 8, 2, 2, 12, 0.01).data;
const lit = () => hills(new Random(24), 6, 0.005, 0, 10);
const ring = () => ringScene(new Random(28), 6, 24, 0.3);
const similarities = () => rowGram(mapEntries(new Random(32).normalMatrix(16, RANK), Math.abs));
const observed = () => SparseMatrix.fromObserved(hide(new Random(13), noisy(), 0.4));

/** A sample of each kind of input. They describe one matrix, so they fit together. */
export const SAMPLES = {
  dense: noisy,
  denseWithGaps: () => hide(new Random(14), corrupt(new Random(15), truth(), 0.04), 0.05),
  symmetric() {
    const products = multiply(noisy(), noisy(), { transposeB: true });
    // A rising diagonal keeps the eigenvalues apart, and so the eigenvectors unique.
    return Matrix.generate(ROWS, ROWS, (i, j) => products.get(i, j) + (i === j ? i + 1 : 0));
  },
  samples: () => planeAndCloud(new Random(17), 5, { rows: 44, cols: 8 }).data,
  operator: noisy,
  sparse: observed,
  observed,
  lowRank() {
    const { u, s, v } = svd(truth());
    const leading = (a) => Matrix.generate(a.rows, RANK, (i, k) => a.get(i, k));
    return new LowRank(leading(u), s.slice(0, RANK), leading(v));
  },
  components: () => SAMPLES.lowRank().v.transpose(),
  graph: () => Matrix.generate(12, 12, (i, j) => (Math.abs(i - j) === 1 ? i + j : 0)),
  video: () =>
    recordVideo(new Random(16), 24, {
      height: 20,
      width: 24,
      light: (level, k) => level + 9 * Math.sin(k),
    }).video,
  observedTensor: () => SparseTensor.fromObserved(observe(new Random(19), cube(), 0.6, 0.05)),
  tensorWithGaps: () =>
    mapTensor(observe(new Random(19), cube(), 0.97), (entry, p) => entry + (p % 37 === 5 ? 9 : 0)),
  union: planes,
  unionWithGaps: planes,
  design: () => new Random(21).normalMatrix(12, 2),
  vector: () =>
    SAMPLES.design()
      .column(0)
      .map((x, i) => (i % 2 ? 2 * x : -x)),
  tracksWithGaps: () => tumblingBodies(new Random(22), 2, 16, 8, 0.001).data,
  firstView: () => twoViews(new Random(23), 2, 14, 1e-4).first,
  secondView: () => twoViews(new Random(23), 2, 14, 1e-4).second,
  imagesWithGaps: () => lit().images,
  lights: () => lit().lights,
  normals: () => lit().normals,
  basis: () => symmetricObjects(new Random(25), 2, 10),
  pictures: () =>
    mapTensor(
      renderFaces(
        SAMPLES.basis(),
        randomIdentities(new Random(26), 8, 2),
        randomLights(new Random(27), 8, 35),
      ),
      (value, p) => value + 1e-3 * Math.sin(p * p),
    ),
  picture: () => new Matrix(10, 10, SAMPLES.pictures().data.slice(0, 100)),
  sceneWithGaps: () => ring().tracks,
  rotations: () => stacked(ring().rotations),
  centres: () => ring().centres,
  fundamentals: () => wholeOf(perturbed(new Random(29), ring(), 0.02)),
  pairsWithGaps: () => measurePairs(new Random(30), wholeOf(ring()), 0.01, 0).matrix,
  orthographic: () => new Tensor([6, 2, 3], new Random(31).normalMatrix(12, 3).data),
  squareEntries: () =>
    SparseMatrix.fromObserved(
      hide(new Random(33), addNoise(new Random(34), similarities(), 0.01), 0.2),
    ),
  links: () =>
    SparseMatrix.fromObserved(
      hide(
        new Random(35),
        Matrix.generate(24, 24, (i, j) => Number(i < 12 === j < 12)),
        0.6,
      ),
    ),
  constraints: () => new Tensor([12, 3, 3], new Random(36).normalMatrix(12, 9).data),
  labelled: () =>
    mapEntries(new Random(37).normalMatrix(24, 5), (x, i, j) => x + (j === i % 4 ? 2 : 0)),
  labels: () => new Float64Array(24).map((_, i) => i % 4),
  biclusters: () =>
    mapEntries(
      new Random(38).normalMatrix(12, 10),
      (x, i, j) => 0.1 * x + (i < 4 && j < 3 ? 3 + i + j : 0) + (i > 7 && j > 5 ? 2 : 0),
    ),
  spiked: () =>
    mapEntries(
      new Random(39).normalMatrix(40, 32),
      (x, i, j) => x + (j < 4 ? 4 * Math.sin(i) : j < 8 ? 3 * Math.cos(2 * i) : 0),
    ),
  responses: () =>
    new Tensor([24, 3, 3, 2], new Random(40).normalMatrix(24, 18).data.map(Math.abs)),
  singularValues: () => Float64Array.of(9, 4, 1, 0.2),
};

/** Values for the options that have no default. */
export const REQUIRED_OPTIONS = { rank: RANK, lambda: 2, threshold: 5, dimension: 2 };

/** What a method needs beyond those. */
export const EXTRA_OPTIONS = {
  multiply: { transposeA: true },
  partitionAltMin: { rank: RANK, rounds: 3 },
  // These are slow to tune on the JavaScript backend; complete.test.ts tunes them natively.
  rmfnl: { rank: RANK, lambda: 0.1 },
  bfgdSmooth: { rank: RANK, lambda: 0.5 },
  softImpute: { lambda: 2 },
  bfgd: { rank: RANK },
  kkmcex: { lambda: 0.5 },
  rrmcex: { lambda: 0.5 },
  torpca: { rank: RANK, lambda: 0.5 },
  greedySubspaceRecovery: { epsilon: 0.01 },
  multiEdgeGraph: { clusters: 2, rounds: 20 },
  recoverCameraLocations: { centres: ring().centres, innerSteps: 10, tolerance: 1e-2 },
  refineFundamentalMatrices: { innerSteps: 10, tolerance: 1e-2 },
  uncalibratedPhotometricStereo: { rounds: 5 },
  generalizedPhotometricStereo: { rounds: 5 },
  photometricStereo: { lights: lit().lights },
  altSvm: { rank: RANK, lambda: 30, perRating: 2 },
  convexRanking: { lambda: 0.5, perRating: 2, tolerance: 1e-2 },
  svgDictionary: { atoms: 4, rounds: 4 },
  ksvd: { atoms: 4, nonzeros: 2 },
  // Each step finds one component.
  sparsePcaVb: { rank: 3 },
  sparsePcaVbTwoStage: { rank: 3 },
  waveletSparsePcaVb: { rank: 3 },
  onlineRpca: { batchSize: 20 },
  pcps: { prior: noisy() },
  // Signs amplify rounding, so their later steps differ between backends.
  l1ArgApprox: { tolerance: 1e-2 },
  factGp: { rank: 8 },
  robustPsdCompletion: { tolerance: 1e-3 },
  informedRpca: { corruption: 0.1 },
  compressivePcp: {
    projector: { kept: Matrix.generate(ROWS, COLS, (i, j) => Number((i * i + 3 * j) % 7 > 0)) },
  },
};

/** Samples for the methods that are not meant for noisy, thin data. */
export const OWN_SAMPLES = {
  factSpsd: {
    symmetric: () => mapEntries(similarities(), (x, i, j) => x + (i + j === 20 ? 3 : 0)),
  },
  sdpSparsePca: { symmetric: () => rowGram(SAMPLES.biclusters().transpose()) },
  sparseRankOneMissing: {
    observed: () => SparseMatrix.fromObserved(hide(new Random(41), SAMPLES.biclusters(), 0.1)),
  },
  compressivePcp: { dense: () => corrupt(new Random(15), truth(), 0.04) },
  // Its steps are slow on the JavaScript backend.
  pseudoBayesRpca: {
    denseWithGaps: () =>
      hide(
        new Random(14),
        corrupt(new Random(15), gaussianProduct(new Random(11), 20, 16, 1), 0.04),
        0.05,
      ),
  },
  svtComplete: { observed: () => SparseMatrix.fromObserved(hide(new Random(13), truth(), 0.3)) },
  partitionAltMin: {
    observed: () => SparseMatrix.fromObserved(gaussianProduct(new Random(11), 130, 120, RANK)),
  },
};

/** Inputs that have no unit, and so are never scaled; zeros are an error in them. */
export const UNITLESS = ['lights', 'rotations', 'labels'];

/** Inputs that may be refused when they are all zeros. */
export const NEEDS_CONTENT = [...UNITLESS, 'pairsWithGaps', 'fundamentals'];

/** The array that holds an input's entries. */
export const entriesOf = (input) =>
  input.values instanceof Float64Array ? input.values : (input.s ?? input.data ?? input);
