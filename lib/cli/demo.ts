import { Command } from 'commander';
import { backend } from '../backend/index.js';
import { complete } from '../completion/complete.js';
import { Matrix } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { sumSquares, timesTranspose } from '../linalg/dense.js';
import { seedOption } from '../method/driver.js';
import { resolveOptions } from '../method/option.js';
import { robustPca } from '../rpca/robust-pca.js';
import { addFlags, addSharedFlags, pickFlags, type SharedFlags } from './flags.js';
import { figure, print, timed } from './output.js';

const [ROWS, COLS, RANK] = [600, 400, 5];
const OPTIONS = { seed: seedOption };

function relativeError(estimate: Matrix, truth: Matrix): number {
  return Math.sqrt(
    backend().combine(1, estimate.data, -1, truth.data, null) / sumSquares(truth.data),
  );
}

function run(flags: SharedFlags): void {
  const { seed } = resolveOptions('demo', OPTIONS, pickFlags(flags, OPTIONS));
  const random = new Random(seed);
  const truth = timesTranspose(random.normalMatrix(ROWS, RANK), random.normalMatrix(COLS, RANK));
  const damage = (change: (entry: number) => number): Matrix =>
    new Matrix(ROWS, COLS, truth.data.map(change));

  const withGaps = damage((entry) =>
    random.uniform() < 0.8 ? NaN : entry + 0.1 * random.normal(),
  );
  const [model, fillSeconds] = timed(() => complete(withGaps, { seed }));
  const filled = model.toDense();
  const completion = {
    method: model.method,
    rank: model.rank,
    error: relativeError(filled, truth),
    seconds: fillSeconds,
  };

  const corrupt = damage((entry) => (random.uniform() < 0.1 ? 20 * random.normal() : entry));
  const [{ method, lowRank }, splitSeconds] = timed(() => robustPca(corrupt, { seed }));
  const separation = {
    method,
    rank: lowRank.rank,
    error: relativeError(lowRank.toDense(), truth),
    seconds: splitSeconds,
  };

  const outcome = ({ method, rank, error, seconds }: typeof completion): string =>
    `${method} found rank ${rank}, relative error ${error.toExponential(1)}, in ${figure(seconds, 2)} s`;
  print(flags.json, { backend: backend().name, complete: completion, robustPca: separation }, [
    [
      'truth',
      `a random ${ROWS} x ${COLS} matrix of rank ${RANK}, on the ${backend().name} backend`,
    ],
    ['complete', '80% of the entries hidden, and noise on the rest'],
    ['', outcome(completion)],
    ['robustPca', '10% of the entries replaced by large errors'],
    ['', outcome(separation)],
  ]);
}

export function demoCommand(): Command {
  const command = new Command('demo').description('Fill in and clean up a generated matrix.');
  addFlags(addSharedFlags(command), OPTIONS, 'Options:');
  return command.action(run);
}
