import { join } from 'node:path';
import { Random } from '../../lib/core/random.js';
import type { Tensor } from '../../lib/core/tensor.js';
import { completeTensor } from '../../lib/index.js';
import { readTensor, writeNpy } from '../../lib/io/index.js';
import { asTensor } from '../../lib/io/reshape.js';
import { rootMeanSquare } from '../../lib/tensor/entries.js';
import { nort } from '../../lib/tensor/index.js';
import { bestOf, type Case } from '../case.js';
import { peakMegabytes } from '../memory.js';
import { pythonPeer } from '../peers/external.js';
import { JASPER, observe, sparseCp, unseenErrors } from '../problems/tensors.js';

const read = async (path: string): Promise<Tensor> => asTensor(await readTensor(path), {});
const [HUGE, STEPS] = [[2000, 2000, 2000], 8];
const nothing = (): Promise<void> => Promise.resolve();

function nortStepSeconds(count: number): number {
  const times: number[] = [];
  nort(sparseCp(new Random(1), HUGE, 5)(count, 0.01), {
    lambda: 0.01,
    continuation: false,
    maxIterations: STEPS,
    onProgress: ({ elapsed }) => times.push(elapsed),
  });
  return (times[STEPS - 1] - times[STEPS - 3]) / 2;
}

export const tensorCases: Case[] = [
  {
    name: 'completeTensor, 10% of Jasper Ridge',
    data: JASPER,
    nativeOnly: true,
    async prepare(folder, path) {
      const truth = await read(path);
      await writeNpy(join(folder, 'truth.npy'), truth);
      await writeNpy(join(folder, 'seen.npy'), observe(new Random(1), truth, 0.1));
    },
    async measure(folder) {
      const [seen, truth] = await Promise.all(
        ['seen.npy', 'truth.npy'].map((name) => read(join(folder, name))),
      );
      const { seconds, result } = bestOf(() => completeTensor(seen));
      return { seconds, error: unseenErrors(result, seen, truth).relative };
    },
    peers: [pythonPeer('TensorLy masked CP, rank 80', 'tensorly', 'masked_cp', 2)],
    checks: ({ error }, peer) => [
      [
        `relative error ${error.toFixed(4)}${peer ? ` against ${peer.error.toFixed(4)}` : ''}, at most 0.055`,
        error <= 0.055,
      ],
    ],
  },
  {
    name: 'nort, a step on 2M entries of 2000 x 2000 x 2000',
    nativeOnly: true,
    prepare: nothing,
    measure() {
      const [seconds, megabytes] = [nortStepSeconds(2e6), peakMegabytes()];
      return Promise.resolve({ seconds, megabytes, fourfold: nortStepSeconds(8e6) });
    },
    peers: [],
    checks: ({ seconds, megabytes, fourfold }) => [
      [`${megabytes.toFixed(0)} MB, under 2000`, megabytes < 2000],
      [
        `four times the entries take ${(fourfold / seconds).toFixed(2)} times as long, at most 4`,
        fourfold <= 4 * seconds,
      ],
    ],
  },
  {
    name: 'completeTensor, 2M entries of 2000 x 2000 x 2000',
    nativeOnly: true,
    prepare: nothing,
    measure() {
      const draw = sparseCp(new Random(1), HUGE, 5);
      const [seen, test] = [draw(2e6, 0.01), draw(1e4, 0)];
      const { seconds, result } = bestOf(() => completeTensor(seen));
      const rmse = rootMeanSquare(
        result.predictMany(test.indices).values.map((value, p) => value - test.values[p]),
      );
      return Promise.resolve({ seconds, rmse, megabytes: peakMegabytes() });
    },
    peers: [],
    checks: ({ rmse, megabytes }) => [
      [
        `RMSE ${rmse.toPrecision(2)} in ${megabytes.toFixed(0)} MB, under the noise of 0.01`,
        rmse < 0.01,
      ],
    ],
  },
];
