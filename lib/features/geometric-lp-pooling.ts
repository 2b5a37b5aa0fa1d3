import { LowRankError } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { Tensor } from '../core/tensor.js';
import {
  applied,
  asColumn,
  filled,
  scaled,
  sum,
  times,
  transposed,
  unitRows,
} from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { checkTensor, type Input } from '../method/input.js';
import { type Label, labelsInput, requireLabelCount } from '../method/labels.js';
import { integer, nonNegative, positive } from '../method/option.js';
import { FENG } from '../method/sources.js';
import { type Classifier, classify } from './model.js';
import { gridRoughness, PoolingRatio } from './pooling-ratio.js';

const [LEAST_EXPONENT, MOST_EXPONENT] = [0.05, 20];
const [MOST_CLIMBS, LEAST_MOVE] = [20, 0.01];

interface Responses {
  height: number;
  width: number;
  /** For each word, a row of length 1 per sample. */
  words: Matrix[];
}

const responsesInput: Input<Tensor, Responses> = {
  name: 'responses',
  kind: 'responses',
  expected:
    'a Tensor of numbers from 0, of shape (sample, row, column), and then the word where there are several',
  parse(value) {
    const { shape, data } = checkTensor(this.name, value, ['sample', 'row', 'column', 'word']);
    const [count, height, width, words = 1] = shape;
    if (shape.length < 3 || shape.length > 4 || data.length === 0)
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `responses must be ${this.expected}; got (${shape.join(', ')})`,
      );
    if (data.some((response) => response < 0))
      throw new LowRankError('INVALID_INPUT', 'responses must not be negative');
    const byWord = transposed(new Matrix(count * height * width, words, data));
    return {
      height,
      width,
      words: Array.from({ length: words }, (_, word) =>
        unitRows(new Matrix(count, height * width, byWord.row(word))),
      ),
    };
  },
};

function pool({ words }: Responses, weights: Matrix, exponents: Float64Array): Matrix {
  return transposed(
    Matrix.from(
      words.map(
        (responses, word) =>
          times(applied('power', responses, exponents[word]), asColumn(weights.row(word))).data,
      ),
    ),
  );
}

/** Pools each word's responses into one number. */
export class Pooling {
  /** @internal */
  constructor(
    /** (word, row, column) */
    readonly weights: Tensor,
    /** One per word. */
    readonly exponents: Float64Array,
    /** @internal */
    readonly classifier: Classifier,
  ) {}

  /** A row per sample, and a column per word. */
  transform(responses: Tensor): Matrix {
    const given = responsesInput.parse(responses);
    const [words, height, width] = this.weights.shape;
    if (given.words.length === words && given.height === height && given.width === width)
      return pool(given, this.weights.asMatrix(), this.exponents);
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `responses must have ${height} x ${width} cells and ${words} words, as the data had; got (${responses.shape.join(', ')})`,
    );
  }

  /** The label of each sample's nearest one in the data. */
  predict(responses: Tensor): Label[] {
    return classify(this.classifier, this.transform(responses));
  }
}

/** Gradient ascent, whose step halves wherever the ratio would fall. */
function climb(
  word: PoolingRatio,
  weights: Matrix,
  start: number,
): { exponent: number; ratio: number } {
  let best = { exponent: start, ...word.at(weights, start) };
  for (let count = 0, move = start / 2; count < MOST_CLIMBS && move > LEAST_MOVE; count++) {
    const exponent = Math.min(
      Math.max(best.exponent + Math.sign(best.slope) * move, LEAST_EXPONENT),
      MOST_EXPONENT,
    );
    const trial = { exponent, ...word.at(weights, exponent) };
    if (trial.ratio > (1 + 1e-9) * best.ratio) best = trial;
    else move /= 2;
  }
  return best;
}

/** Learns where in a grid, and by what power, to pool each word's responses. */
export const geometricLpPooling = defineIterativeMethod({
  name: 'geometricLpPooling',
  summary:
    'Learns, for each visual word, a map of weights and a power that pool its responses on a grid into one number that tells classes apart.',
  citation: `${FENG}, chapter 5`,
  returns: 'A [Pooling](features.md#the-models).',
  notes: [
    'The printed derivative in the power has the wrong sign. The objective is the sum of the ratios of the words, and no step lowers it.',
  ],
  inputs: [responsesInput, labelsInput],
  options: {
    neighbors: integer(
      'The nearest samples of its own class, and of others, that each is linked to.',
      1,
    ).default(20),
    lambda: nonNegative('The weight of the smoothness of a map.').default(1),
    reach: positive('The distance in cells over which that acts.').default(0.5),
  },
  limits: { tolerance: 1e-3, maxIterations: 100 },
  *steps(
    [responses, classes],
    { neighbors, lambda, reach },
  ): Steps<Pooling & { parameters: object }> {
    const { height, width, words } = responses;
    requireLabelCount(classes, words[0].rows);
    requireMemory(`the systems of a ${height} x ${width} grid`, 10 * (height * width) ** 2);
    const roughness = scaled(gridRoughness(height, width, reach), lambda);
    const problems = words.map((own) => new PoolingRatio(own, classes.of, neighbors, roughness));
    const [weights, exponents, ratios] = [
      new Matrix(words.length, height * width),
      filled(words.length, 1),
      filled(words.length, -1),
    ];
    for (let goesOn = true; goesOn;) {
      const before = sum(ratios);
      problems.forEach((problem, word) => {
        const found = problem.weights(exponents[word]);
        const best = climb(problem, found, exponents[word]);
        if (best.ratio <= ratios[word]) return;
        weights.row(word).set(found.data);
        [exponents[word], ratios[word]] = [best.exponent, best.ratio];
      });
      goesOn = yield {
        residual: (sum(ratios) - before) / (Math.max(sum(ratios), Math.abs(before)) || 1),
        objective: sum(ratios),
      };
    }
    const classifier = {
      metric: Matrix.identity(words.length),
      references: pool(responses, weights, exponents),
      labels: Array.from(classes.of, (label) => classes.names[label]),
    };
    return Object.assign(
      new Pooling(new Tensor([words.length, height, width], weights.data), exponents, classifier),
      { parameters: {} },
    );
  },
});
