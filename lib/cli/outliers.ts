import { Command } from 'commander';
import { describe } from '../core/errors.js';
import { Tensor } from '../core/tensor.js';
import { writeAtomically } from '../io/atomic-write.js';
import { asTable, shapeOf } from '../io/reshape.js';
import { type Cell, delimiterFor, encodeCsv } from '../io/text/csv.js';
import { pickRows } from '../linalg/dense.js';
import { findOutliers } from '../outliers/find-outliers.js';
import { checkFiles, readInput, readSettings, writing } from './files.js';
import { addExamples } from './flags.js';
import { figure, type Line, print, timed } from './output.js';
import { outlierMap } from './report/outlier-map.js';
import { solveFigures, writeReport } from './report/page.js';
import { arrayPanels, MOST_CELLS, spread } from './report/pictures.js';
import { addSolvingFlags, describeSolve, solveOptions, type SolvingFlags } from './solving.js';

const HEADER = ['row', 'score', 'outlier'];
const NAMED = 5;

async function run(path: string, flags: SolvingFlags & { out: string }): Promise<void> {
  const { out, report } = flags;
  const outputs = [out, report].filter((file) => file !== undefined);
  await checkFiles({ inputs: [path], outputs }, flags);
  const data = await readInput(path, flags, { expects: 'table' });
  const table = asTable(data, readSettings(path, flags));
  const [found, seconds] = timed(() =>
    findOutliers(table, solveOptions(flags, findOutliers.declaration)),
  );

  const { scores, flags: isOutlier, threshold } = found;
  const nameOf = (row: number): string => table.rowLabels?.[row] ?? String(row);
  const worst = [...scores.keys()]
    .filter((row) => isOutlier[row] === 1)
    .sort((a, b) => scores[b] - scores[a]);
  const solve = describeSolve(found, found.components.rows, seconds);
  const lines: Line[] = [
    ['data', shapeOf(data).join(' x ')],
    ...solve.lines,
    ['outliers', `${worst.length} of ${table.rows} rows score above ${figure(threshold)}`],
  ];
  if (worst.length > 0)
    lines.push([
      'the worst',
      worst
        .slice(0, NAMED)
        .map((row) => (table.rowLabels ? describe(nameOf(row)) : row))
        .join(', '),
    ]);

  function* rows(): Generator<Cell[]> {
    yield HEADER;
    for (let row = 0; row < table.rows; row++) yield [nameOf(row), scores[row], isOutlier[row]];
  }
  await writing(async () => {
    await writeAtomically(out, encodeCsv(rows(), delimiterFor(out)));
    if (report === undefined) return;
    const { charts, parameters } = solveFigures(
      found,
      found.deviations.map((deviation) => deviation * Math.sqrt(table.rows)),
    );
    const inliers = [...scores.keys()].filter((row) => isOutlier[row] === 0);
    const groups = Object.entries({ Outliers: worst, Inliers: inliers }).filter(
      ([, members]) => members.length > 0,
    );
    const panels = groups.flatMap(([title, members]) => {
      const shown = pickRows(
        table,
        spread(members.length, MOST_CELLS).map((k) => members[k]),
      );
      return arrayPanels([
        { title, array: new Tensor([shown.rows, ...shapeOf(data).slice(1)], shown.data) },
      ]).panels.flat();
    });
    const caption =
      'Some samples of each kind, each on a scale of its own; the outliers come worst first.';
    await writeReport(report, {
      command: 'outliers',
      input: path,
      lines,
      charts: [outlierMap(found, nameOf), ...charts],
      parameters,
      panels: [panels],
      caption,
    });
  });
  print(
    flags.json,
    { shape: shapeOf(data), ...solve.record, outliers: worst.length, threshold, out, report },
    [...lines, ['wrote', outputs.join(', ')]],
  );
}

export function outliersCommand(): Command {
  const command = new Command('outliers')
    .description('Score each sample by how little it belongs with the rest.')
    .argument(
      '<matrix>',
      'a table, an array or a folder of images; the first axis holds the samples',
    )
    .requiredOption(
      '--out <file>',
      `Where to write the CSV (${HEADER.join(',')}), in the order of the samples.`,
    )
    .action(run);
  return addExamples(
    addSolvingFlags(command, findOutliers.declaration),
    'outliers spectra.csv --out scores.csv --report scores.html',
    'outliers faces/ --grey --out scores.csv',
    'outliers points.npy --method ransacPca --rank 2 --out scores.csv',
  );
}
