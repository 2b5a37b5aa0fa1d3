import { extname } from 'node:path';
import { Command } from 'commander';
import { describe } from '../core/errors.js';
import type { Ids } from '../core/ids.js';
import { Ratings } from '../core/ratings.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { Table } from '../core/table.js';
import { writeAtomically } from '../io/atomic-write.js';
import { asTensor, type Data, isSparse, shapeOf } from '../io/reshape.js';
import { type Cell, encodeCsv } from '../io/text/csv.js';
import { holdsLabels, writerFor } from '../io/write.js';
import { addFileFlags, checkFiles, readInput, readSettings, writing } from './files.js';
import { addExamples, addSharedFlags, type SharedFlags } from './flags.js';
import { print, warn } from './output.js';

/** Whole-number ids go in rising order, so that ids from 1 to n become the positions 1 to n. */
function placesOf({ labels = [], size }: Ids): Int32Array {
  const order = new Int32Array(size).map((_, index) => index);
  if (labels.length > 0 && labels.every((label) => /^\d{1,15}$/.test(label)))
    order.sort((a, b) => Number(labels[a]) - Number(labels[b]));
  const places = new Int32Array(size);
  order.forEach((index, place) => (places[index] = place));
  return places;
}

function inOrderOfIds({ matrix, rowIds, colIds }: Ratings): Ratings {
  const [rows, cols] = [rowIds, colIds].map(placesOf);
  const { rowIndex, colIndex, values } = matrix.toTriplets();
  const moved = (ids: Ids, places: Int32Array): (string | number)[] => {
    const labels = new Array<string | number>(ids.size);
    places.forEach((place, index) => (labels[place] = ids.at(index)));
    return labels;
  };
  const sorted = SparseMatrix.fromTriplets(
    matrix.rows,
    matrix.cols,
    rowIndex.map((i) => rows[i]),
    colIndex.map((j) => cols[j]),
    values,
  );
  return new Ratings(sorted, moved(rowIds, rows), moved(colIds, cols));
}

function* idRows(data: Data): Generator<Cell[]> {
  const sides =
    data instanceof Ratings
      ? [data.rowIds.labels, data.colIds.labels]
      : data instanceof Table
        ? [data.rowLabels, data.columnNames]
        : [];
  for (const [side, labels = []] of sides.entries())
    for (const [index, id] of labels.entries()) yield [side === 0 ? 'row' : 'col', index, id];
}

async function run(input: string, output: string, flags: SharedFlags): Promise<void> {
  const write = writerFor(output);
  await checkFiles({ inputs: [input], outputs: [output] }, flags);
  let data = await readInput(input, flags, { prefers: 'table' });
  if (data instanceof Ratings && !holdsLabels(output)) data = inOrderOfIds(data);

  // The ids of ratings are part of the data, so they go beside a format that has no room for them.
  const ids = data instanceof Ratings && !holdsLabels(output) ? `${output}.ids.csv` : undefined;
  if (ids) await checkFiles({ inputs: [input], outputs: [ids] }, flags);
  else if (!holdsLabels(output) && !idRows(data).next().done)
    warn(`a ${describe(extname(output))} file has no room for the header and labels`);
  const needsDense = /\.(npy|png)$/i.test(output);
  const written = needsDense ? asTensor(data, readSettings(input, flags)) : data;
  await writing(async () => {
    await write(output, written);
    if (ids) await writeAtomically(ids, encodeCsv([['side', 'index', 'id'], ...idRows(data)]));
  });

  const [shape, sparse] = [shapeOf(data), isSparse(written)];
  print(flags.json, { shape, sparse, out: output, ids }, [
    ['data', `${shape.join(' x ')}, ${sparse ? 'sparse' : 'dense'}`],
    ['wrote', ids ? `${output}, and its ids to ${ids}` : output],
  ]);
}

export function convertCommand(): Command {
  const command = new Command('convert')
    .description('Write a file in another format.')
    .argument('<in>', 'any file that lowrank reads, a folder of images, or - for standard input')
    .argument('<out>', 'a name that ends in .csv, .tsv, .npy, .npz, .mtx, .tns or .png')
    .action(run);
  addFileFlags(addSharedFlags(command));
  return addExamples(
    command,
    'convert faces.mat faces.npy --variable X',
    'convert frames/ frames.npy --grey',
    'convert ratings.csv.gz ratings.mtx',
  );
}
