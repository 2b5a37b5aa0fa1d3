import { join } from 'node:path';
import { Random } from '../../lib/core/random.js';
import { readTable, writeNpy } from '../../lib/io/index.js';
import { pcp } from '../../lib/rpca/index.js';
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

export const pcpCases: Case[] = [
  {
    name: 'pcp, escalator video, 198 x 20800',
    data: 'i2r-escalator/frames.npy',
    async prepare(folder, path) {
      await writeNpy(
        join(folder, 'a.npy'),
        mapEntries(await readTable(path), (level) => level / 255),
      );
    },
    measure,
    peers: [pythonPeer('NumPy inexact ALM', 'numpy', 'pcp', 6)],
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
    peers: [pythonPeer('NumPy inexact ALM', 'numpy', 'pcp')],
    checks: objectiveCheck,
  },
];
