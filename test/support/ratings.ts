import { Random } from '../../lib/core/random.js';
import { Matrix, Ratings } from '../../lib/index.js';

/** Stars from 1 to 5 with biases, three tastes, uneven popularity and uneven noise. */
export function starRatings(users = 250, items = 120) {
  const random = new Random(21);
  const [tastes, traits] = [
    random.normalMatrix(users, 4, 0.55),
    random.normalMatrix(items, 4, 0.55),
  ];
  const mean = Matrix.generate(users, items, (i, j) =>
    [1, 2, 3].reduce(
      (sum, k) => sum + tastes.get(i, k) * traits.get(j, k),
      3.3 + tastes.get(i, 0) + traits.get(j, 0),
    ),
  );
  const all = [];
  for (let i = 0; i < users; i++) {
    const noise = 0.3 + 0.5 * random.uniform();
    for (let j = 0; j < items; j++) {
      if (random.uniform() > 0.1 + 6 / (j + 10)) continue;
      all.push([
        `u${i}`,
        j,
        Math.min(5, Math.max(1, Math.round(mean.get(i, j) + noise * random.normal()))),
        random.uniform() < 0.8,
      ]);
    }
  }
  const where = (keep) =>
    Ratings.from(...[0, 1, 2].map((k) => all.filter(keep).map((entry) => entry[k])));
  return { where, train: where((entry) => entry[3]), test: where((entry) => !entry[3]) };
}
