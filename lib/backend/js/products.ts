import type { Matrix } from '../../core/matrix.js';

export function dotAt(
  x: Float64Array,
  xStart: number,
  y: Float64Array,
  yStart: number,
  count: number,
): number {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += x[xStart + k] * y[yStart + k];
  return sum;
}

/** out *= beta, where 0 also clears NaN. */
export function scaleOutput(out: Matrix, beta: number): void {
  if (beta === 0) out.data.fill(0);
  else if (beta !== 1) for (let p = 0; p < out.data.length; p++) out.data[p] *= beta;
}

/** out += alpha a b' over two rows of each at a time, which halves the loads. */
function addRowProducts(alpha: number, a: Matrix, b: Matrix, out: Matrix, lower: boolean): void {
  const { data: x, cols: inner } = a;
  const y = b.data;
  const { data: z, rows, cols } = out;
  for (let i = 0; i < rows; i += 2) {
    const x0 = i * inner;
    const x1 = Math.min(i + 1, rows - 1) * inner;
    for (let j = 0, end = lower ? i + 1 : cols; j < end; j += 2) {
      const y0 = j * inner;
      const y1 = Math.min(j + 1, cols - 1) * inner;
      let s00 = 0;
      let s01 = 0;
      let s10 = 0;
      let s11 = 0;
      for (let k = 0; k < inner; k++) {
        s00 += x[x0 + k] * y[y0 + k];
        s01 += x[x0 + k] * y[y1 + k];
        s10 += x[x1 + k] * y[y0 + k];
        s11 += x[x1 + k] * y[y1 + k];
      }
      z[i * cols + j] += alpha * s00;
      if (j + 1 < cols) z[i * cols + j + 1] += alpha * s01;
      if (i + 1 < rows) z[(i + 1) * cols + j] += alpha * s10;
      if (i + 1 < rows && j + 1 < cols) z[(i + 1) * cols + j + 1] += alpha * s11;
    }
  }
}

export function gemm(
  alpha: number,
  a: Matrix,
  transposeA: boolean,
  b: Matrix,
  transposeB: boolean,
  beta: number,
  out: Matrix,
): void {
  scaleOutput(out, beta);
  addRowProducts(alpha, transposeA ? a.transpose() : a, transposeB ? b : b.transpose(), out, false);
}

export function gram(a: Matrix, transposed: boolean, out: Matrix): void {
  const rows = transposed ? a.transpose() : a;
  out.data.fill(0);
  addRowProducts(1, rows, rows, out, true);
  mirrorLowerTriangle(out);
}

export function mirrorLowerTriangle({ rows: n, data }: Matrix): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) data[j * n + i] = data[i * n + j];
  }
}

export function divideByTriangle(x: Matrix, lower: Matrix, transposed: boolean, out: Matrix): void {
  const n = x.cols;
  const triangle = (transposed ? lower : lower.transpose()).data;
  const y = out.data;
  y.set(x.data);
  for (let row = 0; row < y.length; row += n) {
    for (let step = 0; step < n; step++) {
      const j = transposed ? step : n - 1 - step;
      const solved = transposed ? 0 : j + 1;
      const known = dotAt(triangle, j * n + solved, y, row + solved, step);
      y[row + j] = (y[row + j] - known) / triangle[j * n + j];
    }
  }
}

export function transpose(a: Matrix, out: Matrix): void {
  out.data.set(a.transpose().data);
}

export function copyColumns(
  source: Matrix,
  from: number,
  weights: Float64Array,
  target: Matrix,
  to: number,
): void {
  for (let i = 0; i < source.rows; i++) {
    const read = i * source.cols + from;
    const write = i * target.cols + to;
    for (let j = 0; j < weights.length; j++) {
      target.data[write + j] = source.data[read + j] * weights[j];
    }
  }
}
