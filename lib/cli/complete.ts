import { extname } from 'node:path';
import { Command } from 'commander';
import { complete } from '../completion/complete.js';
import type { CompletionModel } from '../completion/model.js';
import { LowRankError } from '../core/errors.js';
import { Ids } from '../core/ids.js';
import { formatShape, Matrix } from '../core/matrix.js';
import { Ratings } from '../core/ratings.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { badFormat } from '../io/files.js';
import { arrayFileOptions, readNpy, writeNpy } from '../io/npy.js';
import { isNpyFile } from '../io/read-matrix.js';
import { ratingsFileOptions, readRatings } from '../io/read-ratings.js';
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
}

async function readObserved(path: string, flags: CompleteFlags): Promise<Ratings> {
  if (await isNpyFile(path)) {
    const array = await readNpy(path, pickFlags(flags, arrayFileOptions));
    if (array.order !== 2)
      throw badFormat(path, `expected a 2-d table, got shape (${array.shape.join(', ')})`);
    const matrix = SparseMatrix.fromObserved(array.asMatrix());
    return new Ratings(matrix, new Ids(matrix.rows), new Ids(matrix.cols));
  }
  const ratings = await readRatings(path, pickFlags(flags, ratingsFileOptions));
  for (const warning of ratings.warnings) warn(`${path}: ${warning}`);
  return ratings;
}

function score(model: CompletionModel, { matrix, rowIds, colIds }: Ratings) {
  let squares = 0;
  let unknown = 0;
  for (let i = 0; i < matrix.rows; i++) {
    for (let p = matrix.rowStart[i]; p < matrix.rowStart[i + 1]; p++) {
      const { value, known } = model.predict(rowIds.at(i), colIds.at(matrix.colIndex[p]));
      squares += (value - matrix.values[p]) ** 2;
      unknown += Number(!known);
    }
  }
  return {
    testRmse: Math.sqrt(squares / matrix.count),
    testCount: matrix.count,
    testUnknown: unknown,
  };
}

async function checkOutput(out: string, data: Ratings, inputs: string[]): Promise<void> {
  if (data.rowIds.labels !== undefined) {
    throw new LowRankError(
      'INVALID_OPTION',
      '--out fills a table, and this file is a list of ratings',
    );
  }
  if (extname(out).toLowerCase() !== '.npy') {
    throw new LowRankError('INVALID_OPTION', `--out must name a .npy file, got ${out}`);
  }
  await protectInputs([out], inputs);
}

async function run(path: string, flags: CompleteFlags): Promise<void> {
  const data = await readObserved(path, flags);
  const test = flags.test === undefined ? undefined : await readObserved(flags.test, flags);
  if (flags.out !== undefined) await checkOutput(flags.out, data, [path, flags.test ?? path]);

  const [model, seconds] = timed(() => complete(data, methodFlags(flags, complete.declaration)));
  const { matrix } = data;
  const { record, lines } = describeSolve(model, model.rank, seconds);
  const report: Line[] = [['data', `${formatShape(matrix)}, ${matrix.count} observed`], ...lines];

  const scores = test && score(model, test);
  if (scores) {
    report.push(['test RMSE', figure(scores.testRmse)]);
    if (scores.testUnknown > 0) {
      warn(
        `${scores.testUnknown} of ${scores.testCount} test entries have a row or column that was never seen`,
      );
    }
  }
  if (flags.out !== undefined) {
    const entry = (i: number, j: number): number => matrix.get(i, j) ?? model.predict(i, j).value;
    await writeNpy(flags.out, Matrix.generate(matrix.rows, matrix.cols, entry));
    report.push(['wrote', flags.out]);
  }
  const { rows, cols, count: observed } = matrix;
  print(
    flags.json,
    { shape: [rows, cols], observed, ...record, ...scores, out: flags.out },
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
    .option('--out <file>', 'Write the table with its gaps filled, as .npy.')
    .addHelpText(
      'after',
      '\nExamples:\n  lowrank complete train.csv --test test.csv\n  lowrank complete table.npy --out filled.npy',
    )
    .action(run);
  addSharedFlags(command);
  addFlags(command, ratingsFileOptions, 'Reading:');
  addMethodFlags(command, complete.declaration);
  return command;
}
