import { endingIn, type Family } from '../family.js';
import { closeTo, scoreHidden } from '../fills.js';

const MEAN_BOUND = 0.515;

export const tables: Family = {
  folder: 'tables',
  title: 'Tables',
  about: `\`complete\` fills a fifth of the cells, hidden at random. In the scaled RMSE each error is divided by its column's standard deviation. \`forest\` is
missForest's loop with 30 trees. The other scores were recorded before the rows were shuffled, which moved the release's by up to 4%.
The mean must be at most ${MEAN_BOUND}, and no set may be more than 3% worse than released.`,
  setIn: endingIn('.npz'),
  quick: ['bfi', 'boston', 'cancer', 'digits', 'iris', 'meats', 'mpg', 'wine'],
  mean: { atMost: MEAN_BOUND },
  async run(set) {
    const result = await scoreHidden(set);
    result.bounds.push(...closeTo('the release', result.score, result.released));
    return [result];
  },
};
