// npm run scorecard [-- [--quick] [FAMILY | FAMILY/SET]...]: scores the front doors, with no options, on
// the sets in the folder that LOWRANK_SCORECARD names.

import { writeFileSync } from 'node:fs';
import { format } from 'prettier';
import { FAMILIES } from './scorecard/families/index.js';
import { PAGE_FILE, renderPage } from './scorecard/page.js';
import { Records } from './scorecard/records.js';
import { formatMisses, formatTables, listMisses } from './scorecard/report.js';
import { listSets, runFamily, type Section } from './scorecard/run.js';

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

const root = process.env.LOWRANK_SCORECARD;
if (!root) {
  console.log('skipped: LOWRANK_SCORECARD does not name a folder of sets');
  process.exit(0);
}

const given = process.argv.slice(2);
const isQuick = given.includes('--quick');
const words = given.filter((word) => word !== '--quick');
const records = new Records(root);
const found = FAMILIES.flatMap((family) =>
  listSets(root, family, records).map((set) => ({
    family,
    set,
    names: [family.folder, `${family.folder}/${set.name}`],
  })),
);
for (const word of words)
  if (!found.some(({ names }) => names.includes(word)))
    refuse(`${word} is not --quick, nor a family or a family/set in ${root}`);
const chosen = found
  .filter(({ names }) => words.length === 0 || words.some((word) => names.includes(word)))
  .filter(({ family, set }) => !isQuick || family.quick.includes(set.name));
if (chosen.length === 0) refuse(`${root} holds no set to run`);

const sections: Section[] = [];
for (const family of FAMILIES) {
  const sets = chosen.filter((one) => one.family === family).map(({ set }) => set);
  if (sets.length === 0) continue;
  const section = await runFamily(family, sets, records);
  sections.push(section);
  console.log(`## ${family.title}\n\n${formatTables(section)}\n`);
}
console.log(formatMisses(sections));
if (listMisses(sections).length > 0) process.exitCode = 1;

if (given.length === 0 && records.exist && sections.length === FAMILIES.length) {
  writeFileSync(PAGE_FILE, await format(renderPage(sections), { parser: 'markdown' }));
  console.log('\nWrote docs/scorecard.md.');
}
