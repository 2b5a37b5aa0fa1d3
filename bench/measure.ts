// measure.ts CASE FOLDER: one measurement of ours, in a fresh process.

import { CASES } from './cases/index.js';

const [index, folder] = process.argv.slice(2);
console.log(JSON.stringify(await CASES[Number(index)].measure(folder)));
