// npm run bench:profile [-- WORD...]: the share of each method's time that is spent in kernels.

import { backend } from '../lib/backend/index.js';
import { CATALOGUE } from '../lib/catalogue/index.js';
import { messageOf } from '../lib/core/errors.js';
import { Random } from '../lib/core/random.js';
import { REALISTIC } from './problems/realistic.js';
import { formatTable } from './table.js';

type Call = (...args: unknown[]) => unknown;

/** A method is given those of these that it takes. */
const OPTIONS = { rank: 5, dimension: 5, clusters: 5, timeLimit: 5 };

let inKernels = 0;
const kernels = backend() as unknown as Record<string, Call | string>;
for (const [name, kernel] of Object.entries(kernels)) {
  if (typeof kernel === 'string') continue;
  kernels[name] = (...args) => {
    const started = performance.now();
    const result = kernel(...args);
    inKernels += performance.now() - started;
    return result;
  };
}

const words = process.argv.slice(2);
const [rows, skipped]: [string[][], string[]] = [[], []];
for (const { method } of CATALOGUE) {
  const { name, inputs, options, methods } = method.declaration;
  if (words.length > 0 && !words.includes(name)) continue;
  const make = REALISTIC[name] ?? REALISTIC[inputs.map(({ kind }) => kind).join()];
  if (!make || !('timeLimit' in options || methods)) {
    skipped.push(name);
    continue;
  }
  const given = Object.entries(OPTIONS).filter(([key]) => key in options || key === 'timeLimit');
  const made = make(new Random(1));
  const args = [
    ...made.slice(0, inputs.length),
    Object.assign(Object.fromEntries(given), made[inputs.length]),
  ];
  inKernels = 0;
  const started = performance.now();
  try {
    (method as unknown as Call)(...args);
  } catch (error) {
    skipped.push(`${name} (${messageOf(error)})`);
    continue;
  }
  const total = performance.now() - started;
  rows.push([name, `${(total / 1000).toFixed(2)} s`, `${((100 * inKernels) / total).toFixed(0)}%`]);
  console.error(rows.at(-1)?.join(' '));
}
rows.sort((a, b) => parseFloat(b[2]) - parseFloat(a[2]));
console.log(formatTable(['Method', 'Time', 'In kernels'], rows));
console.log(`\nNot run: ${skipped.join(', ')}`);
