import { expect, test } from 'vitest';
import { addNoise, gaussianProduct } from '../../bench/problems/generators.js';
import { Random } from '../../lib/core/random.js';
import { asColumn, pickRows, rowGram, times, unitRows } from '../../lib/linalg/dense.js';
import { solveElasticNet } from '../../lib/optim/elastic-net.js';

test('the solution meets the optimality conditions, among correlated and repeated atoms', () => {
  const random = new Random(1);
  const distinct = unitRows(addNoise(random, gaussianProduct(random, 50, 30, 3), 0.2));
  const gram = rowGram(
    pickRows(
      distinct,
      Array.from({ length: 60 }, (_, k) => k % 50),
    ),
  );
  const [code, ridge] = [new Float64Array(60), 1e-3];
  for (let target = 0; target < 50; target++) {
    for (const lambda of [2, 0.3, 0.02, 1e-3]) {
      const isAllowed = (atom) => atom % 50 !== target;
      const correlations = gram.row(target).map((pull, atom) => (isAllowed(atom) ? pull : NaN));
      solveElasticNet({ gram, correlations, lambda, ridge }, code);
      const faults = times(gram, asColumn(code)).data.map((fitted, j) => {
        const pull = correlations[j] - fitted - ridge * code[j];
        if (!isAllowed(j)) return Math.abs(code[j]);
        return code[j] === 0
          ? Math.abs(pull) - lambda
          : Math.abs(pull - lambda * Math.sign(code[j]));
      });
      expect(Math.max(...faults)).toBeLessThan(1e-10);
    }
  }
});
