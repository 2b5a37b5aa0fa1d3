import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { Random } from '../../lib/core/random.js';
import { writeAtomically } from '../../lib/io/atomic-write.js';
import { readRatings } from '../../lib/io/index.js';
import { encodeLines } from '../../lib/io/text/coordinates.js';
import type { Case, Peer } from '../case.js';
import { peakMegabytes } from '../memory.js';
import { pythonPeer } from '../peers/external.js';
import { sampledProblem } from '../problems/generators.js';
import { BIG_SYNTHETIC } from './big-synthetic.js';

const FILE = 'ratings.txt';

/** LIBMF cannot only read, so its time is that of one iteration less that of a second. */
const libmf: Peer = {
  name: 'LIBMF',
  speedup: 1,
  measure(folder) {
    const times = [1, 2].map((iterations) => {
      const started = performance.now();
      const { status } = spawnSync(
        'mf-train',
        ['--quiet', '-k', '1', '-s', '2', '-t', String(iterations), FILE, 'libmf.model'],
        { cwd: folder },
      );
      return status === 0 ? (performance.now() - started) / 1000 : NaN;
    });
    return Number.isNaN(times[0])
      ? 'mf-train is not on PATH'
      : { seconds: times[0] - Math.max(times[1] - times[0], 0) };
  },
};

export const readRatingsCase: Case = {
  name: 'readRatings, 10M shuffled lines',
  async prepare(folder) {
    const random = new Random(1);
    const { rowIndex, colIndex, values } = sampledProblem(
      random,
      BIG_SYNTHETIC,
    ).observed.toTriplets();
    const order = random.permutation(values.length);
    const line = (p: number): string => `${rowIndex[p]} ${colIndex[p]} ${values[p].toFixed(6)}`;
    await writeAtomically(
      join(folder, FILE),
      encodeLines(order.length, (k) => line(order[k])),
    );
  },
  async measure(folder) {
    const started = performance.now();
    await readRatings(join(folder, FILE));
    return { seconds: (performance.now() - started) / 1000, megabytes: peakMegabytes() };
  },
  peers: [libmf, pythonPeer('pandas and SciPy', 'pandas, scipy', 'read_ratings')],
  checks: ({ megabytes }) => [
    [`peak memory ${megabytes.toFixed(0)} MB, under 600`, megabytes < 600],
  ],
};
