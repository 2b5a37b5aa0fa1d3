import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Matrix } from '../../lib/core/matrix.js';
import { Random } from '../../lib/core/random.js';
import { cda, type Discriminant, sparseCda, sparsePcaVb } from '../../lib/features/index.js';
import { readRatings, readTable, writeNpy } from '../../lib/io/index.js';
import { asColumn, pickColumns, rowRange } from '../../lib/linalg/dense.js';
import { robustPsdCompletion } from '../../lib/psd/index.js';
import { altSvm, Comparisons } from '../../lib/ranking/index.js';
import { pairUp } from '../../lib/ranking/pairing.js';
import { bestOf, type Case } from '../case.js';
import { peakMegabytes } from '../memory.js';
import { pythonPeer } from '../peers/external.js';
import { MOVIELENS } from '../problems/movielens.js';
import { noisyWithOutliers, sampledGram } from '../problems/semidefinite.js';
import { peakError, threePeaks } from '../problems/spikes.js';
import { YALE, yaleFaces } from '../problems/unions.js';

const readAll = (folder: string, ...names: string[]) =>
  Promise.all(names.map((name) => readTable(join(folder, `${name}.npy`))));
const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export const featureCases: Case[] = [
  {
    name: 'robustPsdCompletion, 5000 x 5000',
    nativeOnly: true,
    prepare: () => Promise.resolve(),
    measure() {
      const random = new Random(1);
      const { observed, error } = sampledGram(
        random,
        random.normalMatrix(5000, 5),
        noisyWithOutliers(random, Math.sqrt(0.1), 0.05),
      );
      const before = peakMegabytes();
      const { seconds, result } = bestOf(() => robustPsdCompletion(observed, { rank: 5 }));
      return Promise.resolve({ seconds, rmse: error(result), megabytes: peakMegabytes() - before });
    },
    peers: [],
    checks: ({ rmse, megabytes }) => [
      [
        `RMSE ${rmse.toFixed(3)} in ${megabytes.toFixed(0)} MB more, under the 200 of one dense matrix`,
        rmse < 0.246 && megabytes < 200,
      ],
    ],
  },
  {
    name: 'altSvm, a round on MovieLens-100K at rank 10',
    data: MOVIELENS,
    prepare: (folder, path) => copyFile(path, join(folder, 'ratings')),
    async measure(folder) {
      const ratings = await readRatings(join(folder, 'ratings'));
      const data = new Comparisons(
        pairUp(ratings, { pairs: undefined, perRating: undefined }, new Random(1)).triples,
        ratings.rowIds,
        ratings.colIds,
      );
      const { seconds, result } = bestOf(() => altSvm(data, { lambda: 300 }));
      return {
        seconds: seconds / result.iterations,
        rate: (data.count * result.iterations) / seconds,
      };
    },
    peers: [],
    checks: ({ rate }) => [
      [
        `${(rate / 1e6).toFixed(1)}M comparisons a second through both halves of a round, at least 2M`,
        rate >= 2e6,
      ],
    ],
  },
  {
    name: 'sparsePcaVb, three peaks',
    nativeOnly: true,
    async prepare(folder) {
      const { data, truth } = threePeaks(new Random(1));
      await writeNpy(join(folder, 'a.npy'), data);
      await writeNpy(join(folder, 'truth.npy'), asColumn(truth));
    },
    async measure(folder) {
      const [data, truth] = await readAll(folder, 'a', 'truth');
      const { seconds, result } = bestOf(() => sparsePcaVb(data));
      return { seconds, error: peakError(result.components.data, truth.data) };
    },
    peers: [pythonPeer('scikit-learn SparsePCA', 'sklearn', 'sparse_pca')],
    checks: ({ error }, peer) => [
      [
        `error ${error.toFixed(2)}${peer ? ` against ${peer.error.toFixed(2)}` : ''}, at most 5.5`,
        error <= 5.5,
      ],
    ],
  },
  {
    name: 'sparseCda, half of the yale-b faces',
    data: YALE,
    nativeOnly: true,
    async prepare(folder, path) {
      const { data, labels } = (await yaleFaces(path))(
        new Random(1),
        Array.from({ length: 38 }, (_, k) => k + 1),
      );
      const half = data.rows >> 1;
      for (const [name, from] of Object.entries({ train: 0, test: half })) {
        await writeNpy(join(folder, `${name}.npy`), rowRange(data, half, from));
        await writeNpy(
          join(folder, `${name}-labels.npy`),
          asColumn(Float64Array.from(labels.subarray(from, from + half))),
        );
      }
    },
    async measure(folder) {
      const [train, test, labels, truth] = await readAll(
        folder,
        'train',
        'test',
        'train-labels',
        'test-labels',
      );
      const accuracyOf = (model: Discriminant, samples: Matrix = test): number =>
        model.predict(samples).filter((label, i) => label === truth.data[i]).length / test.rows;
      const { seconds, result } = bestOf(() => sparseCda(train, labels.data));
      const pixels = [...result.support];
      const refitted = accuracyOf(
        cda(pickColumns(train, pixels), labels.data),
        pickColumns(test, pixels),
      );
      return {
        seconds,
        accuracy: accuracyOf(result),
        pixels: pixels.length,
        refitted,
        dense: accuracyOf(cda(train, labels.data)),
      };
    },
    peers: [pythonPeer('scikit-learn LDA', 'sklearn', 'lda')],
    checks: ({ accuracy, pixels, refitted, dense }, peer) => [
      [
        `${percent(accuracy)} right on ${pixels} of 2016 pixels; cda on those ${percent(refitted)}, and on all ${percent(dense)}${peer ? `; LDA ${percent(peer.accuracy)}` : ''}; better than chance`,
        accuracy > 1 / 38,
      ],
    ],
  },
];
