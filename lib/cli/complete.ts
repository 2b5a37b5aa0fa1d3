import { extname } from 'node:path';
import { Command } from 'commander';
import { complete } from '../completion/complete.js';
import { fillObserved } from '../completion/entries.js';
import type { CompletionModel } from '../completion/model/model.js';
import { scoreModel } from '../completion/model/score.js';
import { LowRankError } from '../core/errors.js';
import { formatShape } from '../core/matrix.js';
import { Ratings } from '../core/ratings.js';
import { Table } from '../core/table.js';
import { inFile } from '../io/files.js';
import { saveModel } from '../io/model-file.js';
import { asRatings, asTable, type Data, isSparse, shapeOf } from '../io/reshape.js';
import { sourceName } from '../io/source.js';
import { holdsLabels, writeData, writeFilledTable } from '../io/write.js';
import { checkDense } from '../method/input.js';
import { completeTensor } from '../tensor/complete-tensor.js';
import { type CompleteFlags, runOnTensor } from './complete-tensor.js';
import { checkFiles, readInput, writing } from './files.js';
import { addExamples, type Flags, withMethods } from './flags.js';
import { figure, type Line, print, timed, warn } from './output.js';
import { completionFigures } from './report/completion.js';
import { solveFigures, writeReport } from './report/page.js';
import { addSolvingFlags, describeSolve, solveOptions } from './solving.js';
import { validationLines } from './validation.js';

const TENSOR_METHODS = completeTensor.declaration.methods ?? {};
const DECLARATION = withMethods(complete.declaration, TENSOR_METHODS);

function asProblem(path: string, data: Data): Ratings | Table {
  return inFile(sourceName(path), () => {
    if (shapeOf(data).length !== 2)
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `expected a matrix, got the shape (${shapeOf(data).join(', ')})`,
      );
    if (isSparse(data)) return asRatings(data);
    const table = asTable(data, {});
    checkDense('the table', table, { missing: true, anyScale: true });
    return table;
  });
}

function score(model: CompletionModel, test: Ratings, lines: Line[]) {
  const { rmse, coverage, count, unknown } = scoreModel(model, test);
  lines.push(
    ['test RMSE', figure(rmse)],
    ['intervals', `those of 90% hold ${figure(100 * coverage, 3)}% of the test entries`],
  );
  if (unknown > 0)
    warn(`${unknown} of ${count} test entries have a row or column that was never seen`);
  return { testRmse: rmse, testCoverage: coverage, testCount: count, testUnknown: unknown };
}

/** Ratings have no order of rows and columns but their ids, which only text can keep. */
function requireFillable(out: string, data: Ratings | Table): void {
  if (data instanceof Table || data.rowIds.labels === undefined || holdsLabels(out)) return;
  throw new LowRankError(
    'INVALID_OPTION',
    `this was read as a list of ratings, and a ${extname(out)} file has no room for their ids; write a .csv, or use --model and then \`lowrank predict\`, or give --layout table`,
  );
}

function writeFilled(
  out: string,
  data: Ratings | Table,
  model: CompletionModel,
  { matrix }: Ratings,
): Promise<void> {
  const filled = fillObserved(model.toDense(), matrix);
  if (!holdsLabels(out)) return writeData(out, filled);
  if (data instanceof Table) return writeFilledTable(out, data, filled);
  return writeData(
    out,
    new Table(filled, { rowLabels: data.rowIds.labels, columnNames: data.colIds.labels }),
  );
}

async function run(path: string, flags: CompleteFlags): Promise<void> {
  const { out, report } = flags;
  const outputs = [out, flags.model, report].filter((file) => file !== undefined);
  const keepText = out !== undefined && holdsLabels(out);
  await checkFiles({ inputs: [path, flags.test], outputs }, flags);
  const read = await readInput(path, flags, {
    prefers: out === undefined ? 'triplets' : 'table',
    keepText,
  });
  const options = (): Flags => solveOptions(flags, DECLARATION);
  if (shapeOf(read).length > 2) return runOnTensor(path, read, flags, options);
  if (Object.hasOwn(TENSOR_METHODS, String(flags.method)))
    throw new LowRankError(
      'INVALID_OPTION',
      `${String(flags.method)} is for arrays of three modes or more, and this is a matrix`,
    );
  const data = asProblem(path, read);
  const prefers = data instanceof Table ? 'table' : 'triplets';
  const expects = data instanceof Ratings && data.rowIds.labels ? 'triplets' : undefined;
  const test =
    flags.test === undefined
      ? undefined
      : asRatings(asProblem(flags.test, await readInput(flags.test, flags, { prefers, expects })));
  if (out !== undefined) requireFillable(out, data);
  if (test?.matrix.count === 0)
    throw new LowRankError('INVALID_INPUT', `${flags.test ?? ''} has no entries to test on`);

  const [model, seconds] = timed(() => complete(data, options()));
  for (const warning of model.warnings.slice(data.warnings.length)) warn(warning);
  const ratings = asRatings(data);
  const { rows, cols, count: observed } = ratings.matrix;
  const solve = describeSolve(model, model.rank, seconds);
  const lines: Line[] = [
    ['data', `${formatShape(ratings.matrix)}, ${observed} observed`],
    ...solve.lines,
    ...validationLines(model.validation),
  ];
  const scores = test && score(model, test, lines);

  await writing(async () => {
    if (flags.model !== undefined) await saveModel(flags.model, model);
    if (out !== undefined) await writeFilled(out, data, model, ratings);
    if (report === undefined) return;
    const { singularValues, ...pictures } = completionFigures(model, ratings);
    await writeReport(report, {
      command: 'complete',
      input: path,
      lines,
      ...solveFigures(model, singularValues),
      ...pictures,
    });
  });
  if (outputs.length > 0) lines.push(['wrote', outputs.join(', ')]);
  print(
    flags.json,
    {
      shape: [rows, cols],
      observed,
      ...solve.record,
      validation: model.validation,
      ...scores,
      out,
      model: flags.model,
      report,
    },
    lines,
  );
}

export function completeCommand(): Command {
  const command = new Command('complete')
    .description('Fill in the missing entries of a table, of ratings or of a tensor.')
    .argument(
      '<data>',
      'a table or an array with gaps, a sparse matrix or tensor, or a row id, a column id and a value per line',
    )
    .option(
      '--out <file>',
      'Write the table with its gaps filled, as .csv, .tsv, .npy, .npz or .mtx.',
    )
    .option('--model <file>', 'Save the model as .npz, for `predict` and `recommend`.')
    .option('--test <file>', 'Held-out entries on which to report the RMSE.')
    .action(run);
  return addExamples(
    addSolvingFlags(command, DECLARATION),
    'complete table.csv --out filled.csv --report report.html',
    'complete train.csv --test test.csv --model model.npz',
    'complete train.csv --method als --rank 10',
    'complete cube.npy --out filled.npy',
    'complete tracks.txt --missing -1 --out filled.npy',
  );
}
