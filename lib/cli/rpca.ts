import { join } from 'node:path';
import { Command } from 'commander';
import type { Matrix } from '../core/matrix.js';
import { Tensor } from '../core/tensor.js';
import { asTensor } from '../io/reshape.js';
import { writeNpy } from '../io/write.js';
import { asRow } from '../linalg/dense.js';
import { robustPca } from '../rpca/robust-pca.js';
import { type TensorSplit, torpca, trcpd } from '../tensor/index.js';
import { checkFiles, readInput, readSettings, writing } from './files.js';
import { addExamples, type Flags, withMethods } from './flags.js';
import { figure, type Line, print, timed } from './output.js';
import { solveFigures, writeReport } from './report/page.js';
import { arrayPanels, leadingValues } from './report/pictures.js';
import {
  addSolvingFlags,
  describeSolve,
  type Solved,
  solveOptions,
  type SolvingFlags,
} from './solving.js';

const DECLARATION = withMethods(robustPca.declaration, {
  torpca: torpca.declaration,
  trcpd: trcpd.declaration,
});
const SIDE_INPUTS = ['prior', 'rowFeatures', 'colFeatures'] as const;

interface RpcaFlags extends SolvingFlags, Partial<Record<(typeof SIDE_INPUTS)[number], string>> {
  out: string;
}

/** The options that are files. A prior of one sample's shape, such as a picture, stands for every sample. */
async function readSideInputs(
  flags: RpcaFlags,
  { shape }: Tensor,
): Promise<Record<string, Matrix>> {
  const matrices: Record<string, Matrix> = {};
  for (const name of SIDE_INPUTS) {
    const path = flags[name];
    if (path === undefined) continue;
    const reading = { grey: flags.grey };
    const array = asTensor(
      await readInput(path, reading, { expects: 'table' }),
      readSettings(path, reading),
    );
    const isSample = name === 'prior' && array.shape.join() === shape.slice(1).join();
    matrices[name] = isSample ? asRow(array.data) : array.asMatrix();
  }
  return matrices;
}

function splitArray(
  array: Tensor,
  options: Flags,
): TensorSplit & { solved: Solved; rank: number; values?: Float64Array } {
  const { method, ...own } = options;
  if (method === 'torpca' || method === 'trcpd') {
    const split = (method === 'torpca' ? torpca : trcpd)(array, own);
    return {
      ...split,
      solved: { ...split, method },
      rank: Math.max(...split.factors.map(({ cols }) => cols)),
    };
  }
  const solved = robustPca(array.asMatrix(), options);
  const [lowRank, sparse] = [solved.lowRank.toDense(), solved.sparse].map(
    ({ data }) => new Tensor(array.shape, data),
  );
  return { lowRank, sparse, solved, rank: solved.lowRank.rank, values: solved.lowRank.s };
}

async function run(path: string, flags: RpcaFlags): Promise<void> {
  const { out, report } = flags;
  const files = { lowRank: join(out, 'low-rank.npy'), sparse: join(out, 'sparse.npy') };
  const outputs = [...Object.values(files), report].filter((file) => file !== undefined);
  await checkFiles(
    { inputs: [path, ...SIDE_INPUTS.map((name) => flags[name])], outputs, folder: out },
    flags,
  );
  const array = asTensor(
    await readInput(path, flags, { prefers: 'table' }),
    readSettings(path, flags),
  );

  const options = {
    ...solveOptions(flags, DECLARATION),
    ...(await readSideInputs(flags, array)),
  };
  const [{ lowRank, sparse, solved, rank, values }, seconds] = timed(() =>
    splitArray(array, options),
  );
  const sparseShare =
    sparse.data.reduce((count, entry) => count + Number(entry !== 0), 0) / sparse.data.length;
  const solve = describeSolve(solved, rank, seconds);
  const lines: Line[] = [
    ['data', array.shape.join(' x ')],
    ...solve.lines,
    ['sparse', `${figure(100 * sparseShare, 3)}% of the entries are not zero`],
  ];

  await writing(async () => {
    await writeNpy(files.lowRank, lowRank);
    await writeNpy(files.sparse, sparse);
    if (report === undefined) return;
    const panels = arrayPanels([
      { title: 'Input', array },
      { title: 'Low-rank part', array: lowRank },
      { title: 'Sparse part', array: sparse, isSigned: true },
    ]);
    await writeReport(report, {
      command: 'rpca',
      input: path,
      lines,
      ...solveFigures(solved, values ?? leadingValues(lowRank)),
      ...panels,
    });
  }, out);
  print(flags.json, { shape: array.shape, ...solve.record, sparseShare, files, report }, [
    ...lines,
    ['wrote', outputs.join(', ')],
  ]);
}

export function rpcaCommand(): Command {
  const command = new Command('rpca')
    .description('Split an array into a low-rank part and sparse corruption.')
    .argument(
      '<matrix>',
      'a table, an array, a video or a folder of images; the first axis holds the samples',
    )
    .requiredOption(
      '--out <dir>',
      "Where to write low-rank.npy and sparse.npy, in the input's shape.",
    )
    .option('--prior <file>', 'A rough estimate of the low-rank part, or of one sample of it.')
    .option(
      '--row-features <file>',
      'A table with a row per sample, whose columns span those of the low-rank part.',
    )
    .option('--col-features <file>', 'A table with a row per column of the data, likewise.')
    .action(run);
  return addExamples(
    addSolvingFlags(command, DECLARATION),
    'rpca sensors.csv --out split',
    'rpca sensors.csv --rank 3 --out split',
    'rpca frames/ --grey --out split --report split.html',
    'rpca cube.npy --method torpca --rank 8 --out split',
    'rpca data.mat --variable X --out split',
  );
}
