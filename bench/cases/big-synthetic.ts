import { join } from 'node:path';
import { aisImpute } from '../../lib/completion/index.js';
import { Random } from '../../lib/core/random.js';
import { complete, multiply } from '../../lib/index.js';
import { readTable, writeNpy } from '../../lib/io/index.js';
import { bestOf, type Case, objectiveCheck } from '../case.js';
import { peakMegabytes } from '../memory.js';
import { OWN_THREADS, pythonPeer, rPeer } from '../peers/external.js';
import { sampledProblem } from '../problems/generators.js';
import { measureComplete, rmseCheck } from './measure-complete.js';
import { readTriplets, writeTriplets } from './triplet-files.js';

export const BIG_SYNTHETIC = {
  rows: 70_000,
  cols: 10_700,
  rank: 10,
  sd: Math.sqrt(0.1),
  noise: 0.5,
  count: 1e7,
  testCount: 5e5,
};

async function prepare(folder: string): Promise<void> {
  const random = new Random(1);
  const { observed, test } = sampledProblem(random, BIG_SYNTHETIC);
  await writeTriplets(folder, 'train', observed);
  await writeTriplets(folder, 'test', test);
  await writeNpy(join(folder, 'x.npy'), random.normalMatrix(BIG_SYNTHETIC.cols, 16));
}

export const bigSyntheticCases: Case[] = [
  {
    name: 'sparse x dense, 10M entries, 16 columns',
    prepare,
    async measure(folder) {
      const [a, x] = [await readTriplets(folder, 'train'), await readTable(join(folder, 'x.npy'))];
      return { seconds: bestOf(() => multiply(a, x)).seconds };
    },
    peers: [pythonPeer('SciPy', 'scipy', 'sparse_product', 5)],
  },
  {
    name: 'complete with als, 10M entries, rank 10',
    prepare,
    measure: (folder) =>
      measureComplete(folder, (train) =>
        complete(train, { method: 'als', rank: 10, lambda: 1, biases: false }),
      ),
    peers: [rPeer('R cmfrec', 'cmfrec', 'cmfrec_als', 3, OWN_THREADS)],
    checks: rmseCheck(0.5225),
  },
  {
    name: 'aisImpute, 10M entries, lambda 60',
    prepare,
    async measure(folder) {
      const observed = await readTriplets(folder, 'train');
      const solve = (): number => aisImpute(observed, { lambda: 60, refit: false }).objective;
      const objective = solve();
      const megabytes = peakMegabytes();
      return { seconds: bestOf(solve).seconds, objective, megabytes };
    },
    peers: [rPeer('R softImpute', 'softImpute', 'soft_impute', 60)],
    checks: (ours, peer) => [
      ...objectiveCheck(ours, peer),
      [`peak memory ${ours.megabytes.toFixed(0)} MB, under 1000`, ours.megabytes < 1000],
    ],
  },
];
