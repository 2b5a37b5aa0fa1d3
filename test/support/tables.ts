import { hide } from '../../bench/problems/generators.js';
import { Random } from '../../lib/core/random.js';
import { Matrix } from '../../lib/index.js';

/** Two slowly drifting amounts, their total, a column of noise, and a constant year. */
export function invoices(rows, seed = 1) {
  const random = new Random(seed);
  let [a, b] = [0, 0];
  const truth = Matrix.from(
    Array.from({ length: rows }, () => {
      [a, b] = [0.97 * a + random.normal(), 0.97 * b + random.normal()];
      return [a, b, a + b, random.normal(), 2024];
    }),
  );
  return { truth, gappy: hide(random, truth, 0.25) };
}

/** Four groups of rows, each along a line of its own. */
export function clusteredTable(seed, rows = 400) {
  const random = new Random(seed);
  const [centres, lines] = [random.normalMatrix(4, 8, 2), random.normalMatrix(4, 8)];
  const along = random.normalMatrix(rows, 1).data;
  const groups = Array.from(along, () => random.index(4));
  const truth = Matrix.generate(
    rows,
    8,
    (i, j) =>
      centres.get(groups[i], j) + along[i] * lines.get(groups[i], j) + 0.1 * random.normal(),
  );
  return { truth, gappy: hide(random, truth, 0.2) };
}

/** How the predictions fare at the places in a dense array that pass `counts`. */
export function scoreGaps(model, gappy, truth, counts: (place: number) => boolean = () => true) {
  const shape = truth.shape ?? [truth.rows, truth.cols];
  const places = [...truth.data.keys()].filter((p) => Number.isNaN(gappy.data[p]) && counts(p));
  const indices = shape.map((size, mode) => {
    const stride = shape.slice(mode + 1).reduce((a, b) => a * b, 1);
    return places.map((p) => Math.floor(p / stride) % size);
  });
  const { values, sd, known } = truth.shape
    ? model.predictMany(indices)
    : model.predictMany(...indices);
  const errors = places.map((p, k) => values[k] - truth.data[p]);
  const mean = (list) => list.reduce((a, b) => a + b, 0) / places.length;
  return {
    rmse: Math.sqrt(mean(errors.map((error) => error ** 2))),
    coverage: mean(errors.map((error, k) => Number(Math.abs(error) <= 1.645 * sd[k]))),
    known: mean(known),
    widest: Math.max(...sd),
  };
}
