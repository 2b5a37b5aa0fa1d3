import { robustPca } from '../../../lib/index.js';
import { readArray } from '../arrays.js';
import { endingIn, type Family, type Measure, type Result, timed } from '../family.js';
import { averagePrecision } from '../rankings.js';

const PRECISION: Measure = { title: 'Average precision', better: 'higher' };

export const cells: Family = {
  folder: 'cells',
  title: 'Wrong cells',
  about: `In each table 3% of the cells are wrong: moved by 3 to 6 standard deviations (gross), or replaced by another value of their column (swap). Cells are ranked by
the size of \`robustPca\`'s sparse part. \`DDC\` is from R's cellWise 1.0.`,
  setIn: endingIn('.npz'),
  quick: ['wine'],
  mean: {},
  async run(set) {
    const bad = await readArray(set.path, 'bad');
    const results: Result[] = [];
    for (const kind of ['gross', 'swap']) {
      const table = (await readArray(set.path, kind)).asMatrix();
      const [{ sparse }, seconds] = timed(() => robustPca(table));
      const score = averagePrecision(sparse.data.map(Math.abs), bad.data);
      const name = `${set.name}, ${kind}`;
      results.push({ name, measure: PRECISION, score, seconds, ...set.recorded(kind) });
    }
    return results;
  },
};
