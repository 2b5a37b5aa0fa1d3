import { join } from 'node:path';
import { Random } from '../../lib/core/random.js';
import { info, Matrix } from '../../lib/index.js';
import { readTable, writeNpy } from '../../lib/io/index.js';
import { fixedRankFfp, pcp } from '../../lib/rpca/index.js';
import { bestOf, type Case, type Measurement, objectiveCheck } from '../case.js';
import { peakMegabytes } from '../memory.js';
import { pythonPeer } from '../peers/external.js';
import { gaussianProduct, mapEntries } from '../problems/generators.js';

async function measure(folder: string): Promise<Measurement> {
  const before = peakMegabytes();
  const data = await readTable(join(folder, 'a.npy'));
  const { objective } = pcp(data);
  const copies = (peakMegabytes() - before) / (data.data.byteLength / 1e6);
  return { seconds: bestOf(() => pcp(data)).seconds, objective, copies };
}

const escalator: Pick<Case, 'data' | 'prepare'> = {
  data: 'i2r-escalator/frames.npy',
  async prepare(folder, path) {
    await writeNpy(
      join(folder, 'a.npy'),
      mapEntries(await readTable(path), (level) => level / 255),
    );
  },
};

/** The larger videos are the escalator repeated, so they take as many steps. */
async function measureFfp(folder: string): Promise<Measurement> {
  const data = await readTable(join(folder, 'a.npy'));
  const time = (down: number, across: number): number => {
    const video = Matrix.generate(
      down * data.rows,
      across * data.cols,
      (i, j) => data.data[(i % data.rows) * data.cols + (j % data.cols)],
    );
    return bestOf(() => fixedRankFfp(video, { rank: 2 })).seconds;
  };
  const seconds = time(1, 1);
  if (info().backend === 'js') return { seconds };
  return { seconds, frames: time(10, 1) / seconds, pixels: time(1, 10) / seconds };
}

export const pcpCases: Case[] = [
  {
    name: 'fixedRankFfp, escalator video, rank 2',
    ...escalator,
    measure: measureFfp,
    peers: [pythonPeer('NumPy inexact ALM', 'numpy', 'pcp', 25)],
    checks: (ours) =>
      ['frames', 'pixels'].map((side) => [
        `10 times the ${side} take ${ours[side].toFixed(1)} times as long, at most 13`,
        ours[side] <= 13,
      ]),
  },
  {
    name: 'pcp, escalator video, 198 x 20800',
    ...escalator,
    measure,
    peers: [pythonPeer('NumPy inexact ALM', 'numpy', 'pcp', 8)],
    checks: (ours, peer) => [
      ...objectiveCheck(ours, peer),
      [
        `peak memory ${ours.copies.toFixed(1)}x the input plus Node's own, at most 7x`,
        ours.copies <= 7,
      ],
    ],
  },
  {
    name: 'pcp, 1000 x 1000 of rank 50',
    prepare(folder) {
      const random = new Random(1);
      const spike = (): number => (random.uniform() < 0.1 ? Math.sign(random.normal()) : 0);
      const data = mapEntries(
        gaussianProduct(random, 1000, 1000, 50),
        (entry) => entry / 1000 + spike(),
      );
      return writeNpy(join(folder, 'a.npy'), data);
    },
    measure,
    peers: [pythonPeer('NumPy inexact ALM', 'numpy', 'pcp', 12)],
    checks: objectiveCheck,
  },
];
