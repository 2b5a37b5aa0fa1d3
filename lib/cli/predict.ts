import { Command } from 'commander';
import { writeAtomically } from '../io/atomic-write.js';
import { loadModel } from '../io/model-file.js';
import { pairsOptions } from '../io/options.js';
import { readPairs } from '../io/read.js';
import { delimiterFor, encodeCsv } from '../io/text/csv.js';
import { addFileFlags, checkFiles, readSettings, writing } from './files.js';
import { addExamples, addSharedFlags, pickFlags, type SharedFlags } from './flags.js';
import { print, warn } from './output.js';
import { clearProgress } from './progress.js';

const HEADER = ['row', 'col', 'prediction', 'sd', 'known'];

async function run(
  modelPath: string,
  pairsPath: string,
  flags: SharedFlags & { out?: string },
): Promise<void> {
  const { json } = flags;
  const out = flags.out === '-' ? undefined : flags.out;
  await checkFiles({ inputs: [modelPath, pairsPath], outputs: [out] }, flags);
  const model = await loadModel(modelPath);
  const { rowIds, colIds } = await readPairs(
    pairsPath,
    pickFlags(readSettings(pairsPath, flags), pairsOptions),
  );

  const { values, sd, known } = model.predictMany(rowIds, colIds);
  const unknown = known.filter((flag) => flag === 0).length;
  if (unknown > 0)
    warn(`${unknown} of ${known.length} pairs have a row or column that was never seen`);
  const row = (k: number) => [rowIds[k], colIds[k], values[k], sd[k], known[k] === 1];
  function* rows() {
    yield HEADER;
    for (let k = 0; k < values.length; k++) yield row(k);
  }
  const text = encodeCsv(rows(), delimiterFor(out ?? ''));
  if (out !== undefined) {
    await writing(() => writeAtomically(out, text));
    print(json, { count: values.length, unknown, out }, [
      ['wrote', `${values.length} predictions to ${out}`],
    ]);
  } else if (json) {
    print(
      json,
      rowIds.map((_, k) => Object.fromEntries(row(k).map((cell, at) => [HEADER[at], cell]))),
      [],
    );
  } else {
    clearProgress();
    for (const chunk of text) process.stdout.write(chunk);
  }
}

export function predictCommand(): Command {
  const command = new Command('predict')
    .description('Predict entries from a saved model.')
    .argument('<model>', 'a .npz file from `lowrank complete --model`')
    .argument('<pairs>', 'delimited text with a row id and a column id per line')
    .option(
      '--out <file>',
      `Where to write the CSV (${HEADER.join(',')}); by default, standard output.`,
    )
    .action(run);
  addFileFlags(addSharedFlags(command), pairsOptions);
  return addExamples(command, 'predict model.npz pairs.csv --out predictions.csv');
}
