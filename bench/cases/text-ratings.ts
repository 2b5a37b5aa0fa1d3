import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { scoreModel } from '../../lib/completion/model/score.js';
import { packagePath } from '../../lib/core/package.js';
import { Random } from '../../lib/core/random.js';
import { info } from '../../lib/index.js';
import { writeAtomically } from '../../lib/io/atomic-write.js';
import { loadModel, readRatings } from '../../lib/io/index.js';
import { encodeLines } from '../../lib/io/text/coordinates.js';
import type { Case, Peer } from '../case.js';
import { peakMegabytes } from '../memory.js';
import { pythonPeer } from '../peers/external.js';
import { sampledProblem } from '../problems/generators.js';
import { BIG_SYNTHETIC } from './big-synthetic.js';
import { rmseCheck } from './measure-complete.js';

const [FILE, TEST_FILE] = ['ratings.txt', 'test.txt'];

/** The seconds of a whole command; NaN if it fails. */
function timeCommand(folder: string, program: string, args: string): number {
  const started = performance.now();
  const { status } = spawnSync(program, args.split(' '), { cwd: folder });
  return status === 0 ? (performance.now() - started) / 1000 : NaN;
}

const timeLibmf = (folder: string, flags: string): number =>
  timeCommand(folder, 'mf-train', `--quiet -s ${info().threads} ${flags} ${FILE} libmf.model`);
const NO_LIBMF = 'mf-train is not on PATH';

/** LIBMF cannot only read, so its time is that of one iteration less that of a second. */
const libmfReading: Peer = {
  name: 'LIBMF',
  speedup: 1,
  measure(folder) {
    const [one, two] = [1, 2].map((iterations) => timeLibmf(folder, `-k 1 -t ${iterations}`));
    return Number.isNaN(one) ? NO_LIBMF : { seconds: one - Math.max(two - one, 0) };
  },
};

const RUNS = [1, 2, 3];

/** With its default of 20 iterations, and a ridge that suits this data. */
const libmfTraining: Peer = {
  name: 'LIBMF',
  speedup: 2,
  measure(folder) {
    const seconds = Math.min(...RUNS.map(() => timeLibmf(folder, '-k 10 -l2 0.005')));
    if (Number.isNaN(seconds)) return NO_LIBMF;
    const { stdout } = spawnSync('mf-predict', [TEST_FILE, 'libmf.model', 'predicted'], {
      cwd: folder,
      encoding: 'utf8',
    });
    return { seconds, rmse: Number(/RMSE = (\S+)/.exec(stdout)?.[1]) };
  },
};

function commandCase(flags: string): Case {
  return {
    name: `lowrank complete --method als${flags}, 10M lines to a model`,
    nativeOnly: true,
    prepare,
    async measure(folder) {
      symlinkSync(packagePath('dist/cli/main.js'), join(folder, 'cli.js'));
      const times = RUNS.map((run) =>
        timeCommand(
          folder,
          process.execPath,
          `cli.js complete ${FILE} --method als${flags} --model ${run}.npz`,
        ),
      );
      const model = await loadModel(join(folder, '1.npz'));
      const { rmse } = scoreModel(model, await readRatings(join(folder, TEST_FILE)));
      return { seconds: Math.min(...times), rmse };
    },
    peers: [libmfTraining],
    checks: rmseCheck(0.5225),
  };
}

/** The ratings, and those for the test, as shuffled lines. */
async function prepare(folder: string): Promise<void> {
  const random = new Random(1);
  const { observed, test } = sampledProblem(random, BIG_SYNTHETIC);
  for (const [name, entries] of Object.entries({ [FILE]: observed, [TEST_FILE]: test })) {
    const { rowIndex, colIndex, values } = entries.toTriplets();
    const order = random.permutation(values.length);
    const line = (p: number): string => `${rowIndex[p]} ${colIndex[p]} ${values[p].toFixed(6)}`;
    await writeAtomically(
      join(folder, name),
      encodeLines(order.length, (k) => line(order[k])),
    );
  }
}

const readingCase: Case = {
  name: 'readRatings, 10M shuffled lines',
  prepare,
  async measure(folder) {
    const started = performance.now();
    await readRatings(join(folder, FILE));
    return { seconds: (performance.now() - started) / 1000, megabytes: peakMegabytes() };
  },
  peers: [libmfReading, pythonPeer('pandas and SciPy', 'pandas, scipy', 'read_ratings')],
  checks: ({ megabytes }) => [
    [`peak memory ${megabytes.toFixed(0)} MB, under 600`, megabytes < 600],
  ],
};

export const textRatingsCases: Case[] = [
  readingCase,
  ...[' --rank 10 --lambda 1', ' --rank 10', ''].map(commandCase),
];
