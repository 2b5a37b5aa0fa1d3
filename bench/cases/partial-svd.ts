import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Random } from '../../lib/core/random.js';
import { type Matrix, partialSvd, type SparseMatrix } from '../../lib/index.js';
import { readTable, writeNpy } from '../../lib/io/index.js';
import { addScaled, scaleColumns, sum, timesTranspose } from '../../lib/linalg/dense.js';
import { bestOf, type Case, type Measurement } from '../case.js';
import { pythonPeer, rPeer } from '../peers/external.js';
import { sampledProblem } from '../problems/generators.js';
import { BIG_SYNTHETIC } from './big-synthetic.js';
import { readTriplets, writeTriplets } from './triplet-files.js';

const [ROWS, COLS] = [20_000, 2000];

const shared: Pick<Case, 'peers' | 'checks'> = {
  peers: [
    pythonPeer('SciPy svds', 'scipy', 'top_twenty', 2),
    rPeer('R irlba', 'irlba', 'irlba_top', 2),
    rPeer('R RSpectra', 'RSpectra', 'spectra_top', 2),
  ],
  checks(ours, peer) {
    const gap = Math.abs(ours.total / (peer?.total ?? NaN) - 1);
    return peer
      ? [[`the sum of the values differs by ${gap.toExponential(1)}, at most 1e-8`, gap <= 1e-8]]
      : [];
  },
};

function measure(a: Matrix | SparseMatrix): Measurement {
  const { seconds, result } = bestOf(() => partialSvd(a, { rank: 20, tolerance: 1e-8 }));
  return { seconds, total: sum(result.s) };
}

function denseCase(spectrum: string, make: (random: Random) => Matrix): Case {
  return {
    name: `partialSvd, top 20 of ${ROWS} x ${COLS}, ${spectrum}`,
    nativeOnly: true,
    async prepare(folder) {
      const a = make(new Random(1));
      await writeNpy(join(folder, 'a.npy'), a);
      await writeFile(join(folder, 'sizes'), Int32Array.of(ROWS, COLS));
      await writeFile(join(folder, 'entries'), a.data);
    },
    measure: async (folder) => measure(await readTable(join(folder, 'a.npy'))),
    ...shared,
  };
}

export const partialSvdCases: Case[] = [
  {
    name: 'partialSvd, top 20 of 10M entries',
    nativeOnly: true,
    prepare: (folder) =>
      writeTriplets(folder, 'train', sampledProblem(new Random(1), BIG_SYNTHETIC).observed),
    measure: async (folder) => measure(await readTriplets(folder, 'train')),
    ...shared,
  },
  denseCase('noise', (random) => random.normalMatrix(ROWS, COLS)),
  denseCase('falling values', (random) => {
    const weights = new Float64Array(200).map((_, k) => 1 / (k + 1));
    const signal = timesTranspose(
      random.normalMatrix(ROWS, 200),
      scaleColumns(random.normalMatrix(COLS, 200), weights),
    );
    return addScaled(1, signal, 0.1, random.normalMatrix(ROWS, COLS));
  }),
];
