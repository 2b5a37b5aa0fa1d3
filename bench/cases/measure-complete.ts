import type { CompletionModel, SparseMatrix } from '../../lib/index.js';
import { bestOf, type Case, type Measurement } from '../case.js';
import { rmse } from '../problems/measures.js';
import { readTriplets } from './triplet-files.js';

export async function measureComplete(
  folder: string,
  fit: (train: SparseMatrix) => CompletionModel,
): Promise<Measurement> {
  const train = await readTriplets(folder, 'train');
  const { seconds, result: model } = bestOf(() => fit(train));
  const { rowIndex, colIndex, values } = (await readTriplets(folder, 'test')).toTriplets();
  return { seconds, rmse: rmse(model.predictMany(rowIndex, colIndex).values, values) };
}

export function rmseCheck(bound: number): Case['checks'] {
  return (ours, peer) => {
    const against = peer ? ` against ${peer.rmse.toFixed(4)}` : '';
    return [[`test RMSE ${ours.rmse.toFixed(4)}${against}, at most ${bound}`, ours.rmse <= bound]];
  };
}
