import { expect, test } from 'vitest';
import { commonOptions, Run } from '../../lib/method/driver.js';
import { resolveOptions } from '../../lib/method/option.js';
import { lbfgs } from '../../lib/optim/lbfgs.js';
import { expectClose } from '../support/checks.js';

function minimise(evaluate, start) {
  const options = resolveOptions(
    'test',
    commonOptions({ tolerance: 1e-12, maxIterations: 100 }),
    {},
  );
  return new Run('test', options).drive(
    lbfgs({ evaluate, firstStep: 1, gradientScale: 1 }, Float64Array.from(start)),
  );
}

test("it descends Rosenbrock's valley", () => {
  const { x, converged } = minimise(
    ([a, b], gradient) => {
      gradient.set([-2 * (1 - a) - 400 * a * (b - a * a), 200 * (b - a * a)]);
      return (1 - a) ** 2 + 100 * (b - a * a) ** 2;
    },
    [-1.2, 1],
  );
  expect(converged).toBe(true);
  expectClose(x, [1, 1], 1e-8);
});

test('it reports a stall where no step descends', () => {
  const result = minimise(([a], gradient) => ((gradient[0] = -1), a * a), [1]);
  expect(result).toMatchObject({ stopReason: 'stalled', x: Float64Array.of(1) });
});
