import { expect, test } from 'vitest';
import { cpTensor } from '../../bench/problems/tensors.js';
import { Random } from '../../lib/core/random.js';
import { Matrix, multiply, Tensor } from '../../lib/index.js';
import { timesKhatriRao } from '../../lib/tensor/cp.js';
import { addProduct, innerProduct, transposedProduct } from '../../lib/tensor/terms.js';
import { expectClose } from '../support/checks.js';

const random = new Random(1);
const dot = (a, b) => a.data.reduce((total, x, p) => total + x * b.data[p], 0);

test.each([[[3, 4, 5, 6]], [[4, 1, 3]], [[5, 4]]])(
  'terms of shape %j multiply as their dense tensors do',
  (shape) => {
    const volume = shape.reduce((a, b) => a * b);
    const terms = shape.map((size, mode) => ({
      mode,
      left: random.normalMatrix(size, 2),
      right: random.normalMatrix(volume / size, 2),
    }));
    const dense = terms.map(({ mode, left, right }) =>
      Tensor.fold(multiply(left, right, { transposeB: true }), mode, shape),
    );
    terms.forEach((term, own) =>
      shape.forEach((size, mode) => {
        const unfolding = dense[own].unfold(mode);
        const [short, long] = [random.normalMatrix(size, 3), random.normalMatrix(volume / size, 3)];
        const [image, coimage] = [new Matrix(size, 3), new Matrix(volume / size, 3)];
        addProduct(shape, [term], mode, long, image);
        transposedProduct(shape, [term], mode, short)(coimage);
        expectClose(image, multiply(unfolding, long));
        expectClose(coimage, multiply(unfolding, short, { transposeA: true }));
        expect(innerProduct(shape, [term], [terms[mode]])).toBeCloseTo(
          dot(dense[own], dense[mode]),
          9,
        );
      }),
    );
  },
);

test('the product with the other factors is the gradient of the inner product with a CP tensor', () => {
  const shape = [3, 4, 2, 5];
  const factors = shape.map((size) => random.normalMatrix(size, 3));
  const a = new Tensor(shape, random.normalMatrix(1, 120).data);
  shape.forEach((size, mode) => {
    const other = random.normalMatrix(size, 3);
    expect(dot(timesKhatriRao(a, factors, mode), other)).toBeCloseTo(
      dot(a, cpTensor(factors.with(mode, other))),
      9,
    );
  });
});
