import { Command } from 'commander';
import { clusterSubspaces } from '../clustering/cluster-subspaces.js';
import { membersOf } from '../clustering/labels.js';
import { Tensor } from '../core/tensor.js';
import { asTable, shapeOf } from '../io/reshape.js';
import { pickRows } from '../linalg/dense.js';
import { checkFiles, readInput, readSettings, writing } from './files.js';
import { addExamples } from './flags.js';
import { LABELS_HELP, requireLabelFile, sizesOf, writeLabels } from './labels.js';
import { type Line, print, timed, warn } from './output.js';
import { logChart } from './report/chart.js';
import { writeReport } from './report/page.js';
import { arrayPanels, MOST_CELLS, spread } from './report/pictures.js';
import { addSolvingFlags, describeSolve, solveOptions, type SolvingFlags } from './solving.js';

const MOST_SHOWN = 12;

async function run(
  path: string,
  flags: SolvingFlags & { out: string; clusters?: number },
): Promise<void> {
  const { out, report } = flags;
  const outputs = [out, report].filter((file) => file !== undefined);
  requireLabelFile(out);
  await checkFiles({ inputs: [path], outputs }, flags);
  const data = await readInput(path, flags, { expects: 'table' });
  const table = asTable(data, readSettings(path, flags));
  const [found, seconds] = timed(() =>
    clusterSubspaces(table, solveOptions(flags, clusterSubspaces.declaration)),
  );

  const { labels, clusters, parameters, eigenvalues = new Float64Array(0) } = found;
  if (clusters < (flags.clusters ?? 0))
    warn(`the samples fall into only ${clusters} different clusters`);
  const [sizes, dimensions] = [sizesOf(labels, clusters), found.subspaces.map(({ rows }) => rows)];
  const solve = describeSolve(found, Math.max(0, ...dimensions), seconds);
  const lines: Line[] = [
    ['data', shapeOf(data).join(' x ')],
    ...solve.lines,
    [
      'clusters',
      `${clusters}${flags.clusters === undefined ? ' (estimated)' : ''}, of ${sizes.join(', ')} samples`,
    ],
  ];

  await writing(async () => {
    await writeLabels(out, labels, table.rowLabels);
    if (report === undefined) return;
    const panels = membersOf(labels, Math.min(clusters, MOST_SHOWN)).map((members, cluster) => {
      const shown = pickRows(
        table,
        spread(members.length, MOST_CELLS).map((k) => members[k]),
      );
      return arrayPanels([
        {
          title: `Cluster ${cluster}`,
          array: new Tensor([shown.rows, ...shapeOf(data).slice(1)], shown.data),
        },
      ]).panels.flat();
    });
    const gaps = logChart({
      title: 'One less each eigenvalue of the graph: a jump follows the last cluster',
      xLabel: 'eigenvalue',
      values: eigenvalues.map((value) => Math.max(1 - value, 1e-4)),
      whenEmpty: 'This method has no graph.',
    });
    await writeReport(report, {
      command: 'cluster',
      input: path,
      lines,
      charts: [gaps],
      parameters,
      panels,
      caption: `Some samples of up to ${MOST_SHOWN} clusters.`,
    });
  });
  print(
    flags.json,
    { shape: shapeOf(data), ...solve.record, clusters, sizes, dimensions, out, report },
    [...lines, ['wrote', outputs.join(', ')]],
  );
}

export function clusterCommand(): Command {
  const command = new Command('cluster')
    .description('Group samples by the subspace that they lie near.')
    .argument(
      '<matrix>',
      'a table, an array or a folder of images; the first axis holds the samples',
    )
    .requiredOption('--out <file>', LABELS_HELP)
    .action(run);
  return addExamples(
    addSolvingFlags(command, clusterSubspaces.declaration),
    'cluster faces/ --grey --clusters 10 --out labels.npy --report faces.html',
    'cluster points.csv --out labels.csv',
    'cluster points.npy --method groupSparseClustering --clusters 3 --out labels.npy',
  );
}
