import { join } from 'node:path';
import { Command } from 'commander';
import { Tensor } from '../core/tensor.js';
import { asTensor } from '../io/reshape.js';
import { writeNpy } from '../io/write.js';
import { robustPca } from '../rpca/robust-pca.js';
import { checkFiles, readInput, readSettings, writing } from './files.js';
import { addExamples } from './flags.js';
import { figure, type Line, print, timed } from './output.js';
import { writeReport } from './report/page.js';
import { arrayPanels } from './report/pictures.js';
import { addSolvingFlags, describeSolve, solveOptions, type SolvingFlags } from './solving.js';

async function run(path: string, flags: SolvingFlags & { out: string }): Promise<void> {
  const { out, report } = flags;
  const files = { lowRank: join(out, 'low-rank.npy'), sparse: join(out, 'sparse.npy') };
  const outputs = [...Object.values(files), report].filter((file) => file !== undefined);
  await checkFiles({ inputs: [path], outputs, folder: out }, flags);
  const array = asTensor(
    await readInput(path, flags, { prefers: 'table' }),
    readSettings(path, flags),
  );

  const [split, seconds] = timed(() =>
    robustPca(array.asMatrix(), solveOptions(flags, robustPca.declaration)),
  );
  const [lowRank, sparse] = [split.lowRank.toDense(), split.sparse].map(
    ({ data }) => new Tensor(array.shape, data),
  );
  const sparseShare =
    sparse.data.reduce((count, entry) => count + Number(entry !== 0), 0) / sparse.data.length;
  const solve = describeSolve(split, split.lowRank.rank, seconds);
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
      solved: split,
      singularValues: split.lowRank.s,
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
    .action(run);
  return addExamples(
    addSolvingFlags(command, robustPca.declaration),
    'rpca sensors.csv --out split',
    'rpca frames/ --grey --out split --report split.html',
    'rpca data.mat --variable X --out split',
  );
}
