import type { Matrix } from '../../core/matrix.js';
import type { PixelFit } from '../vision-kernels.js';

/** Updates one pixel's variances, and returns its x. */
function fitPixel(
  values: Float64Array,
  variances: Float64Array,
  { kind, lights: { data: a }, lambda, ridge, rounds }: PixelFit,
): number[] {
  for (let round = 0; ; round++) {
    let [xx, xy, xz, yy, yz, zz, bx, by, bz] = [ridge, 0, 0, ridge, 0, ridge, 0, 0, 0];
    for (let k = 0; k < values.length; k++) {
      if (Number.isNaN(values[k])) continue;
      const weight = 1 / (variances[k] + lambda);
      const [p, q, r] = [a[3 * k], a[3 * k + 1], a[3 * k + 2]];
      xx += weight * p * p;
      xy += weight * p * q;
      xz += weight * p * r;
      yy += weight * q * q;
      yz += weight * q * r;
      zz += weight * r * r;
      bx += weight * p * values[k];
      by += weight * q * values[k];
      bz += weight * r * values[k];
    }
    // The system as L D L'.
    const [yx, zx] = [xy / xx, xz / xx];
    const second = Math.max(yy - yx * xy, ridge);
    const zy = (yz - zx * xy) / second;
    const third = Math.max(zz - zx * xz - zy * zy * second, ridge);
    const z = (bz - zx * bx - zy * (by - yx * bx)) / third;
    const y = (by - yx * bx) / second - zy * z;
    const x = bx / xx - yx * y - zx * z;
    if (round === rounds) return [x, y, z];

    for (let k = 0; k < values.length; k++) {
      const [p, q, r] = [a[3 * k], a[3 * k + 1], a[3 * k + 2]];
      const error = (values[k] || 0) - x * p - y * q - z * r;
      const share = Number.isNaN(values[k]) ? 0 : variances[k] / (variances[k] + lambda);
      const leverage =
        (p * p) / xx + (q - yx * p) ** 2 / second + (r - zx * p - zy * (q - yx * p)) ** 2 / third;
      variances[k] =
        kind === 'sbl'
          ? share * (lambda + share * (error * error + leverage))
          : Math.max(Math.abs(error) - lambda, 0);
    }
  }
}

export function fitPixels(values: Matrix, fit: PixelFit, variances: Matrix, x: Matrix): number {
  let total = 0;
  for (let pixel = 0; pixel < values.cols; pixel++) {
    const own = variances.column(pixel);
    let [moved, size] = [0, 0];
    fitPixel(values.column(pixel), own, fit).forEach((entry, axis) => {
      const last = x.get(axis, pixel);
      moved += Math.abs(entry - last);
      size += Math.max(Math.abs(entry), Math.abs(last));
      x.set(axis, pixel, entry);
    });
    own.forEach((variance, k) => (variances.data[k * values.cols + pixel] = variance));
    total += size > 0 ? moved / size : 0;
  }
  return total;
}
