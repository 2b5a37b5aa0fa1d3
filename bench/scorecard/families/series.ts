import { atMost } from '../../experiments/experiment.js';
import { endingIn, type Family } from '../family.js';
import { scoreHidden } from '../fills.js';

const BOUNDS = new Map([
  ['airq', 0.14],
  ['airq_block', 0.26],
  ['airq_blackout', 0.48],
  ['weather', 0.65],
]);

export const series: Family = {
  folder: 'series',
  title: 'Series',
  about: `\`complete\` fills tables whose rows are in time order. The gaps are a fifth of the cells at random, runs of 24 rows in a column (block), or runs of 3 whole
rows (blackout). The errors must be at most ${[...BOUNDS].map(([name, bound]) => `${bound} on ${name}`).join(', ')}.`,
  setIn: endingIn('.npz'),
  quick: [...BOUNDS.keys()],
  async run(set) {
    const result = await scoreHidden(set);
    const bound = BOUNDS.get(set.name);
    // A set of the same name in a folder without records has other gaps.
    if (bound !== undefined && result.released !== undefined)
      result.bounds.push(atMost('error', result.score, bound));
    return [result];
  },
};
