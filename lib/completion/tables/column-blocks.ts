// A full covariance costs the square of the number of columns, so a wide table is cut into blocks.

import { Matrix } from '../../core/matrix.js';
import {
  asColumn,
  average,
  gram,
  mapped,
  norm,
  ones,
  pickColumns,
  times,
} from '../../linalg/dense.js';

/** Past this many columns, neighbours are taken to be alike. */
const MOST_COMPARED = 1500;
const MOST_ROWS = 1000;

/** An order in which columns that are correlated, either way, come close together. */
function similarOrder(table: Matrix): number[] {
  const { cols } = table;
  const order = Array.from({ length: cols }, (_, j) => j);
  if (cols > MOST_COMPARED) return order;
  const stride = Math.ceil(table.rows / MOST_ROWS);
  const rows = Math.floor(table.rows / stride);
  const seen = Matrix.generate(rows, cols, (i, j) => table.data[i * stride * cols + j] || 0);
  const affinity = mapped(gram(seen), (product) => (product / rows) ** 4 + 1e-9);
  const degrees = times(affinity, ones(cols)).data;
  // Smoothing the present order over the graph of the columns leaves its slowest direction.
  let places: Float64Array = Float64Array.from(order);
  for (let step = 0; step < 30; step++) {
    const smoothed = times(affinity, asColumn(places)).data.map((total, j) => total / degrees[j]);
    const centre = average(smoothed);
    places = smoothed.map((place) => place - centre);
    const size = norm(places) || 1;
    places = places.map((place) => place / size);
  }
  return order.sort((a, b) => places[a] - places[b]);
}

/** Groups of at most `widest` related columns of a standardised table. */
export function columnBlocks(table: Matrix, widest: number): number[][] {
  const count = Math.ceil(table.cols / widest);
  if (count === 1) return [Array.from({ length: table.cols }, (_, j) => j)];
  const order = similarOrder(table);
  const cut = Math.round((table.cols * Math.floor(count / 2)) / count);
  return [order.slice(0, cut), order.slice(cut)].flatMap((half) => {
    const columns = half.sort((a, b) => a - b);
    return columnBlocks(pickColumns(table, columns), widest).map((block) =>
      block.map((j) => columns[j]),
    );
  });
}
