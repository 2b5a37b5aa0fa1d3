/** exp(x^2) erfc(x) for x >= 0: a series near 0, and Laplace's continued fraction beyond. */
function scaledErfc(x: number): number {
  if (x < 1.5) {
    let total = 0;
    for (let n = 0, term = x; n < 40; n++, term *= (2 * x * x) / (2 * n + 1)) total += term;
    return Math.exp(x * x) - (2 / Math.sqrt(Math.PI)) * total;
  }
  let tail = x;
  for (let n = 120; n >= 1; n--) tail = x + n / 2 / tail;
  return 1 / (Math.sqrt(Math.PI) * tail);
}

/** -log Phi(z) and phi(z) / Phi(z) for the standard normal, accurate far into both tails. */
export function probit(z: number): [loss: number, hazard: number] {
  const scaled = scaledErfc(Math.abs(z) / Math.SQRT2) / 2;
  const peak = 1 / Math.sqrt(2 * Math.PI);
  if (z < 0) return [(z * z) / 2 - Math.log(scaled), peak / scaled];
  const decay = Math.exp((-z * z) / 2);
  return [-Math.log1p(-scaled * decay), (peak * decay) / (1 - scaled * decay)];
}

/** The chance that a standard normal is above z, for z from 0. */
export function upperTail(z: number): number {
  return (scaledErfc(z / Math.SQRT2) * Math.exp((-z * z) / 2)) / 2;
}
