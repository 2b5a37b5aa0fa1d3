import { Random } from '../../../lib/core/random.js';
import { volume } from '../../../lib/core/tensor.js';
import { completeTensor, Tensor } from '../../../lib/index.js';
import { rmse } from '../../problems/measures.js';
import { arrayNames, readArray, without } from '../arrays.js';
import {
  bestPeer,
  type DataSet,
  endingIn,
  type Family,
  type Measure,
  type Result,
  timed,
} from '../family.js';
import { calibration, closeTo, scoredCells } from '../fills.js';

const RMSE: Measure = { title: 'RMSE', better: 'lower' };
const HIDDEN_SHARE = 0.4;

type Gaps = 'random' | 'fibres';

/** For a set that comes without gaps. */
function drawGaps(shape: readonly number[], gaps: Gaps): Tensor {
  const [hidden, random] = [new Tensor(shape), new Random(1)];
  const run = gaps === 'fibres' ? shape[shape.length - 1] : 1;
  for (let p = 0; p < hidden.data.length; p += run)
    hidden.data.fill(Number(random.uniform() < HIDDEN_SHARE), p, p + run);
  return hidden;
}

function scoreGaps(set: DataSet, gaps: Gaps, truth: Tensor, hidden: Tensor): Result {
  const seen = without(truth, hidden);
  const [model, seconds] = timed(() => completeTensor(seen));
  const cells = scoredCells(seen.data, truth.data);
  const predictions = model.predictMany(
    truth.shape.map((size, mode) => {
      const stride = volume(truth.shape.slice(mode + 1));
      return cells.map((p) => Math.floor(p / stride) % size);
    }),
  );
  const wanted = Float64Array.from(cells, (p) => truth.data[p]);
  const result = {
    name: `${set.name}, ${gaps}`,
    measure: RMSE,
    score: rmse(predictions.values, wanted),
    seconds,
    ...calibration(predictions, wanted, model.validation),
    ...set.recorded(gaps),
  };
  result.bounds.push(
    ...(gaps === 'fibres'
      ? closeTo('the best peer', result.score, bestPeer(result)?.[1])
      : closeTo('the release', result.score, result.released)),
  );
  return result;
}

export const tensors: Family = {
  folder: 'tensors',
  title: 'Tensors',
  about: `\`completeTensor\` fills 40% of the entries (random), or 40% of the whole fibres along the last mode (fibres). With random gaps it may be at most 3% worse than
released, and with fibres at most 3% worse than the best peer. \`LRTC_TNN\` is a NumPy version. The gaps of amino are drawn from a fixed seed, and no peer was run on them.
Birmingham also lacks whole fibres of its own. The expected error counts those, but they have no truth to be scored on. Half of its squared error with fibres
hidden comes from two odd days of one car park, so that figure moves by several per cent with the seed.`,
  setIn: endingIn('.npz'),
  quick: ['covid', 'nyc'],
  async run(set) {
    const [truth, stored] = [await readArray(set.path, 'X'), await arrayNames(set.path)];
    const kinds = ['random', 'fibres'] as const;
    const given = kinds.filter((gaps) => stored.includes(`hidden_${gaps}`));
    if (given.length === 0)
      return kinds.map((gaps) => scoreGaps(set, gaps, truth, drawGaps(truth.shape, gaps)));
    const results: Result[] = [];
    for (const gaps of given)
      results.push(scoreGaps(set, gaps, truth, await readArray(set.path, `hidden_${gaps}`)));
    return results;
  },
};
