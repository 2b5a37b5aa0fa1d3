import type { Matrix } from '../core/matrix.js';

/** Straight lines across the gaps of each column, level at its ends. An empty column gets `blank`. */
export function interpolated(table: Matrix, blank: number): Matrix {
  const { rows, cols } = table;
  const lines = table.clone();
  const { data } = lines;
  for (let j = 0; j < cols; j++) {
    for (let t = 0, last = -1; t <= rows; t++) {
      if (t < rows && Number.isNaN(data[t * cols + j])) continue;
      const next = t < rows ? data[t * cols + j] : undefined;
      const from = last >= 0 ? data[last * cols + j] : (next ?? blank);
      const slope = ((next ?? from) - from) / (t - last);
      for (let s = last + 1; s < t; s++) data[s * cols + j] = from + slope * (s - last);
      last = t;
    }
  }
  return lines;
}
