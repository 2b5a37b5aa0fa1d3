import { Command } from 'commander';
import { encodeCsv } from '../io/csv.js';
import { writeAtomically } from '../io/files.js';
import { loadModel } from '../io/model-file.js';
import { pairsFileOptions, readPairs } from '../io/read-ratings.js';
import { addFlags, addSharedFlags, pickFlags, type SharedFlags } from './flags.js';
import { print, protectInputs, warn } from './output.js';

const HEADER = ['row', 'col', 'prediction', 'sd', 'known'];

async function run(
  modelPath: string,
  pairsPath: string,
  flags: SharedFlags & { out?: string },
): Promise<void> {
  const { out, json } = flags;
  if (out !== undefined) await protectInputs([out], [modelPath, pairsPath]);
  const model = await loadModel(modelPath);
  const { rowIds, colIds, warnings } = await readPairs(
    pairsPath,
    pickFlags(flags, pairsFileOptions),
  );
  for (const warning of warnings) warn(`${pairsPath}: ${warning}`);

  const { values, sd, known } = model.predictMany(rowIds, colIds);
  const unknown = known.filter((flag) => flag === 0).length;
  if (unknown > 0)
    warn(`${unknown} of ${known.length} pairs have a row or column that was never seen`);
  const row = (k: number) => [rowIds[k], colIds[k], values[k], sd[k], known[k] === 1];
  const text = encodeCsv(HEADER, values.length, row);
  if (out !== undefined) {
    await writeAtomically(out, text);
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
    .addHelpText('after', '\nExample:\n  lowrank predict model.npz pairs.csv --out predictions.csv')
    .action(run);
  addFlags(addSharedFlags(command), pairsFileOptions, 'Reading:');
  return command;
}
