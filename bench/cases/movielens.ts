import { dirname, join } from 'node:path';
import { complete, SparseMatrix } from '../../lib/index.js';
import { readRatings } from '../../lib/io/index.js';
import type { Case } from '../case.js';
import { OWN_THREADS, rPeer } from '../peers/external.js';
import { measureComplete, rmseCheck } from './measure-complete.js';
import { writeTriplets } from './triplet-files.js';

/** With its own numbering of users and films, which both files then share. */
async function readNumbered(path: string): Promise<SparseMatrix> {
  const { matrix, rowIds, colIds } = await readRatings(path);
  const { rowIndex, colIndex, values } = matrix.toTriplets();
  const [rows, cols] = [
    rowIndex.map((i) => Number(rowIds.at(i)) - 1),
    colIndex.map((j) => Number(colIds.at(j)) - 1),
  ];
  return SparseMatrix.fromTriplets(943, 1682, rows, cols, values);
}

export const movielensCase: Case = {
  name: 'complete, MovieLens-100K u1',
  data: 'movielens-100k/u1.base',
  async prepare(folder, path) {
    await writeTriplets(folder, 'train', await readNumbered(path));
    await writeTriplets(folder, 'test', await readNumbered(join(dirname(path), 'u1.test')));
  },
  measure: (folder) => measureComplete(folder, (train) => complete(train)),
  peers: [rPeer('R cmfrec, implicit features', 'cmfrec', 'cmfrec_implicit', 1, OWN_THREADS)],
  checks: rmseCheck(0.895),
};
