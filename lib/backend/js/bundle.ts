import type { Bundle, ReducedBundle } from '../vision-kernels.js';

/** The weighted error along one axis of a sighting. `slope` gets its derivatives by the camera's turn and move. */
function linearize(
  { seen, places, cameras, points }: Bundle,
  point: number,
  sighting: number,
  axis: number,
  scale: number,
  slope: Float64Array,
): number {
  const m = cameras.row(seen.colIndex[sighting]);
  const offset = [0, 1, 2].map((k) => points.data[3 * point + k] - m[9 + k]);
  const image = [0, 3, 6].map(
    (r) => m[r] * offset[0] + m[r + 1] * offset[1] + m[r + 2] * offset[2],
  );
  slope.fill(0);
  if (image[2] === 0) return 0;
  const errors = [0, 1].map((k) => places.data[2 * sighting + k] - image[k] / image[2]);
  const weight = scale / Math.sqrt(scale ** 2 + errors[0] ** 2 + errors[1] ** 2);
  for (let k = 0; k < 3; k++)
    slope[3 + k] = ((m[6 + k] * (image[axis] / image[2]) - m[3 * axis + k]) * weight) / image[2];
  for (let k = 0; k < 3; k++) {
    const [a, b] = [(k + 1) % 3, (k + 2) % 3];
    slope[k] = slope[3 + b] * offset[a] - slope[3 + a] * offset[b];
  }
  return weight * errors[axis];
}

/** The inverse of the Cholesky factor of a damped 3 x 3 system, by rows, or zeros where it has none. */
function inverseRoot(v: Float64Array, damping: number): number[] {
  const pivot = (k: number): number => (1 + damping) * v[4 * k] || 1;
  const a = Math.sqrt(pivot(0));
  const [b, d] = [v[3] / a, v[6] / a];
  const c = Math.sqrt(pivot(1) - b * b);
  const e = (v[7] - d * b) / c;
  const f = Math.sqrt(pivot(2) - d * d - e * e);
  if (!(f > 0)) return Array<number>(9).fill(0);
  return [1 / a, 0, 0, -b / (a * c), 1 / c, 0, (b * e - c * d) / (a * c * f), -e / (c * f), 1 / f];
}

/** Multiplies the three rows of `block` by `root`, or by its transpose. */
function applyRoot(root: readonly number[], transposed: boolean, block: Float64Array): void {
  const [cols, down, across] = [block.length / 3, transposed ? 1 : 3, transposed ? 3 : 1];
  for (let j = 0; j < cols; j++) {
    const [x, y, z] = [block[j], block[cols + j], block[2 * cols + j]];
    for (let i = 0; i < 3; i++)
      block[i * cols + j] =
        root[i * down] * x + root[i * down + across] * y + root[i * down + 2 * across] * z;
  }
}

export function reduceBundle(
  bundle: Bundle,
  scale: number,
  damping: number,
  { system: { data: system, cols: size }, pull, shifts, couplings }: ReducedBundle,
): void {
  const { rows, rowStart, colIndex } = bundle.seen;
  for (const values of [system, pull, shifts.data, couplings.data]) values.fill(0);
  const [own, slope, squares] = [size, 6, 9].map((length) => new Float64Array(length));
  const y = couplings.data;
  for (let point = 0; point < rows; point++) {
    const [first, end, shift] = [rowStart[point], rowStart[point + 1], shifts.row(point)];
    squares.fill(0);
    for (let line = 2 * first; line < 2 * end; line++) {
      const [s, at] = [line >> 1, 6 * colIndex[line >> 1]];
      const error = linearize(bundle, point, s, line & 1, scale, slope);
      for (let a = 0; a < 6; a++) {
        own[at + a] += slope[a] ** 2;
        pull[at + a] += slope[a] * error;
        for (let b = 0; b <= a; b++) system[(at + a) * size + at + b] += slope[a] * slope[b];
      }
      // Moving the point undoes moving the camera.
      for (let i = 0; i < 3; i++) {
        shift[i] -= slope[3 + i] * error;
        for (let j = 0; j < 3; j++) squares[3 * i + j] += slope[3 + i] * slope[3 + j];
        for (let a = 0; a < 6; a++) y[18 * s + 6 * i + a] -= slope[3 + i] * slope[a];
      }
    }
    const root = inverseRoot(squares, damping);
    applyRoot(root, false, shift);
    for (let s = first; s < end; s++) {
      applyRoot(root, false, couplings.row(s));
      for (let a = 0; a < 6; a++) {
        const [row, p] = [6 * colIndex[s] + a, 18 * s + a];
        pull[row] -= y[p] * shift[0] + y[p + 6] * shift[1] + y[p + 12] * shift[2];
        for (let t = first; t <= s; t++) {
          for (let b = 0, q = 18 * t; b <= (t < s ? 5 : a); b++, q++)
            system[row * size + 6 * colIndex[t] + b] -=
              y[p] * y[q] + y[p + 6] * y[q + 6] + y[p + 12] * y[q + 12];
        }
      }
    }
    applyRoot(root, true, shift);
    for (let s = first; s < end; s++) applyRoot(root, true, couplings.row(s));
  }
  own.forEach((square, k) => (system[k * (size + 1)] += damping * square || 1));
}
