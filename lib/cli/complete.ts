import { extname } from 'node:path';
import { Command } from 'commander';
import { complete } from '../completion/complete.js';
import { fillObserved } from '../completion/entries.js';
import type { CompletionModel } from '../completion/model/model.js';
import { scoreModel } from '../completion/model/score.js';
import { LowRankError } from '../core/errors.js';
import { Ids } from '../core/ids.js';
import { formatShape, type Matrix } from '../core/matrix.js';
import { Ratings } from '../core/ratings.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { badFormat } from '../io/files.js';
import { saveModel } from '../io/model-file.js';
import { arrayFileOptions, readNpy, writeNpy } from '../io/npy.js';
import { isNpyFile } from '../io/read-matrix.js';
import { ratingsFileOptions, readRatings } from '../io/read-ratings.js';
import { checkDense } from '../method/input.js';
import {
  addFlags,
  addMethodFlags,
  addSharedFlags,
  methodFlags,
  pickFlags,
  type SharedFlags,
} from './flags.js';
import { describeSolve, figure, type Line, print, protectInputs, timed, warn } from './output.js';

interface CompleteFlags extends SharedFlags {
  test?: string;
  out?: string;
  model?: string;
}

async function readData(path: string, flags: CompleteFlags): Promise<Ratings | Matrix> {
  if (await isNpyFile(path)) {
    const array = await readNpy(path, pickFlags(flags, arrayFileOptions));
    if (array.order !== 2)
      throw badFormat(path, `expected a 2-d table, got shape (${array.shape.join(', ')})`);
    return checkDense(path, array.asMatrix(), { missing: true });
  }
  const ratings = await readRatings(path, pickFlags(flags, ratingsFileOptions));
  for (const warning of ratings.warnings) warn(`${path}: ${warning}`);
  return ratings;
}

function asRatings(data: Ratings | Matrix): Ratings {
  return data instanceof Ratings
    ? data
    : new Ratings(SparseMatrix.fromObserved(data), new Ids(data.rows), new Ids(data.cols));
}

function score(model: CompletionModel, test: Ratings) {
  const { rmse, coverage, count, unknown } = scoreModel(model, test);
  return { testRmse: rmse, testCoverage: coverage, testCount: count, testUnknown: unknown };
}

function requireFillable(out: string, data: Ratings | Matrix): void {
  if (data instanceof Ratings) {
    throw new LowRankError(
      'INVALID_OPTION',
      '--out fills a table; for a list of ratings, use --model and then `lowrank predict`',
    );
  }
  if (extname(out).toLowerCase() !== '.npy')
    throw new LowRankError('INVALID_OPTION', `--out must name a .npy file, got ${out}`);
}

async function run(path: string, flags: CompleteFlags): Promise<void> {
  const outputs = [flags.out, flags.model].filter((file) => file !== undefined);
  await protectInputs(outputs, [path, flags.test ?? path]);
  const data = await readData(path, flags);
  const test = flags.test === undefined ? undefined : asRatings(await readData(flags.test, flags));
  if (flags.out !== undefined) requireFillable(flags.out, data);

  const [model, seconds] = timed(() => complete(data, methodFlags(flags, complete.declaration)));
  const { matrix, warnings } = asRatings(data);
  for (const warning of model.warnings.slice(warnings.length)) warn(warning);
  const { record, lines } = describeSolve(model, model.rank, seconds);
  const report: Line[] = [['data', `${formatShape(matrix)}, ${matrix.count} observed`], ...lines];

  const scores = test && score(model, test);
  if (scores) {
    report.push(['test RMSE', figure(scores.testRmse)]);
    report.push([
      'intervals',
      `those of 90% hold ${figure(100 * scores.testCoverage, 3)}% of the test entries`,
    ]);
    if (scores.testUnknown > 0)
      warn(
        `${scores.testUnknown} of ${scores.testCount} test entries have a row or column that was never seen`,
      );
  }
  if (flags.model !== undefined) await saveModel(flags.model, model);
  if (flags.out !== undefined) await writeNpy(flags.out, fillObserved(model.toDense(), matrix));
  if (outputs.length > 0) report.push(['wrote', outputs.join(', ')]);
  const { rows, cols, count: observed } = matrix;
  print(
    flags.json,
    { shape: [rows, cols], observed, ...record, ...scores, out: flags.out, model: flags.model },
    report,
  );
}

export function completeCommand(): Command {
  const command = new Command('complete')
    .description('Learn to fill in the missing entries of ratings or of a table.')
    .argument(
      '<data>',
      'delimited text with a row id, a column id and a value per line, or a .npy table with NaN',
    )
    .option('--test <file>', 'Held-out entries on which to report the RMSE.')
    .option('--model <file>', 'Save the model as .npz, for `predict` and `recommend`.')
    .option('--out <file>', 'Write the table with its gaps filled, as .npy.')
    .addHelpText(
      'after',
      '\nExamples:\n  lowrank complete train.csv --test test.csv --model model.npz\n' +
        '  lowrank complete train.csv --method als --rank 10\n  lowrank complete table.npy --out filled.npy',
    )
    .action(run);
  addSharedFlags(command);
  addFlags(command, ratingsFileOptions, 'Reading:');
  addMethodFlags(command, complete.declaration);
  return command;
}
