// `lowrank complete` on an array of three modes or more.

import { LowRankError } from '../core/errors.js';
import { requireMemory } from '../core/memory.js';
import type { SparseTensor } from '../core/sparse-tensor.js';
import { volume } from '../core/tensor.js';
import { inFile } from '../io/files.js';
import { asSparseTensor, type Data } from '../io/reshape.js';
import { sourceName } from '../io/source.js';
import { requireHoldsTensor, writeData } from '../io/write.js';
import { completeTensor } from '../tensor/complete-tensor.js';
import { rootMeanSquare } from '../tensor/entries.js';
import { observedTensorInput } from '../tensor/input.js';
import { readInput, writing } from './files.js';
import type { Flags } from './flags.js';
import { figure, type Line, print, timed, warn } from './output.js';
import { solveFigures, writeReport } from './report/page.js';
import { arrayPanels, leadingValues } from './report/pictures.js';
import { describeSolve, type SolvingFlags } from './solving.js';
import { validationLines } from './validation.js';

export interface CompleteFlags extends SolvingFlags {
  test?: string;
  out?: string;
  model?: string;
}

const entriesIn = (path: string, data: Data): SparseTensor =>
  inFile(sourceName(path), () => observedTensorInput.parse(asSparseTensor(data)));

async function readTest(
  path: string,
  flags: CompleteFlags,
  shape: readonly number[],
): Promise<SparseTensor> {
  const test = entriesIn(path, await readInput(path, flags, { prefers: 'table' }));
  if (test.order === shape.length && test.shape.every((size, mode) => size <= shape[mode]))
    return test;
  throw new LowRankError(
    'SHAPE_MISMATCH',
    `${path} has the shape (${test.shape.join(', ')}), which is not within the data's (${shape.join(', ')})`,
  );
}

export async function runOnTensor(
  path: string,
  data: Data,
  flags: CompleteFlags,
  options: () => Flags,
): Promise<void> {
  const { out, report } = flags;
  if (flags.model !== undefined)
    throw new LowRankError(
      'INVALID_OPTION',
      '--model saves the model of a matrix; for a tensor, write the filled array with --out',
    );
  const observed = entriesIn(path, data);
  const { shape, count } = observed;
  const outputs = [out, report].filter((file) => file !== undefined);
  if (outputs.length > 0) requireMemory(`a filled ${shape.join(' x ')} tensor`, 3 * volume(shape));
  if (out !== undefined) requireHoldsTensor(out, shape);
  const test = flags.test === undefined ? undefined : await readTest(flags.test, flags, shape);

  const [model, seconds] = timed(() => completeTensor(observed, options()));
  const { undetermined, validationError, validation, warnings, ...solved } = model;
  const solve = describeSolve(solved, model.rank, seconds);
  const lines: Line[] = [
    ['data', `${shape.join(' x ')}, ${count} observed`],
    ...solve.lines,
    ...validationLines(validation),
  ];
  const emptySlices = undetermined.map(({ length }) => length);
  for (const warning of warnings) warn(warning);
  if (!validation && validationError !== undefined)
    lines.push([
      'validation',
      `error ${figure(validationError)} on held-out entries, ${figure((100 * validationError) / (rootMeanSquare(observed.values) || 1), 3)}% of their size`,
    ]);
  const testRmse =
    test &&
    rootMeanSquare(
      model.predictMany(test.indices).values.map((value, p) => value - test.values[p]),
    );
  if (testRmse !== undefined) lines.push(['test RMSE', figure(testRmse)]);

  if (outputs.length > 0) {
    const [given, filled] = [observed.toDense(NaN), model.toDense()];
    given.data.forEach((entry, p) => Number.isNaN(entry) || (filled.data[p] = entry));
    await writing(async () => {
      if (out !== undefined) await writeData(out, filled);
      if (report === undefined) return;
      const pictures = arrayPanels([
        { title: 'Input', array: given },
        { title: 'Filled', array: filled },
      ]);
      await writeReport(report, {
        command: 'complete',
        input: path,
        lines,
        ...solveFigures(solved, leadingValues(filled)),
        ...pictures,
      });
    });
    lines.push(['wrote', outputs.join(', ')]);
  }
  print(
    flags.json,
    {
      shape,
      observed: count,
      ...solve.record,
      undetermined: emptySlices,
      validationError,
      validation,
      testRmse,
      out,
      report,
    },
    lines,
  );
}
