import { Command } from 'commander';
import { describe } from '../core/errors.js';
import { loadModel } from '../io/model-file.js';
import { integer, resolveOptions } from '../method/option.js';
import { addExamples, addFlags, addSharedFlags, pickFlags, type SharedFlags } from './flags.js';
import { figure, type Line, print, warn } from './output.js';

const OPTIONS = { top: integer('How many columns to list.', 1).default(10) };

/** An id must not be able to steer the terminal. */
const printable = (id: string | number): string =>
  /\p{Cc}/u.test(String(id)) ? describe(id) : String(id);

async function run(path: string, rowId: string, flags: SharedFlags): Promise<void> {
  const { top } = resolveOptions('recommend', OPTIONS, pickFlags(flags, OPTIONS));
  const model = await loadModel(path);
  const recommendations = model.recommend(rowId, top);
  const known = recommendations.some((entry) => entry.known) || recommendations.length === 0;
  if (!known)
    warn(`the row ${describe(rowId)} was never seen, so these are the best columns for a newcomer`);
  if (recommendations.length === 0) warn(`the row ${describe(rowId)} has seen every column`);
  const lines = recommendations.map(({ id, value, sd }): Line => [
    printable(id),
    `${figure(value)} ± ${figure(sd, 2)}`,
  ]);
  print(flags.json, { row: rowId, known, recommendations }, lines);
}

export function recommendCommand(): Command {
  const command = new Command('recommend')
    .description('List the best columns that a row has not seen.')
    .argument('<model>', 'a .npz file from `lowrank complete --model`')
    .argument('<row>', "the row's id")
    .action(run);
  addFlags(addSharedFlags(command), OPTIONS, 'Options:');
  return addExamples(command, 'recommend model.npz ann --top 5');
}
