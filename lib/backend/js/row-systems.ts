import type { CompressedRows } from '../../core/compressed-rows.js';
import type { Matrix } from '../../core/matrix.js';
import type { Reweighting, RowSystems } from '../backend.js';
import { requireValidIndices } from './sparse.js';

const SINGULAR_PIVOT = 1e-11;
const RESCUE_RIDGE = 1e-9;

/** The upper triangle of row i's system, with its right-hand side as one more column. */
function formSystem(a: CompressedRows, i: number, systems: RowSystems, system: Float64Array): void {
  const { factor, precision, weights, offsets, shifts, further } = systems;
  const { cols: size, data } = factor;
  const y = new Float64Array(size);
  for (let q = 0; q < size; q++) {
    for (let r = q; r < size; r++) system[q * (size + 1) + r] = precision.data[q * size + r];
    system[q * (size + 1) + size] = shifts ? shifts.data[i * size + q] : 0;
  }
  for (let p = a.rowStart[i]; p < a.rowStart[i + 1]; p++) {
    const from = a.colIndex[p] * size;
    for (let q = 0; q < size; q++) y[q] = data[from + q];
    for (let d = 0; further && d < further.depth; d++) {
      const other = further.rows[p * further.depth + d] * size;
      for (let q = 0; q < size; q++) y[q] *= data[other + q];
    }
    const value = a.values[p] - (offsets && !further?.depth ? offsets[a.colIndex[p]] : 0);
    for (let q = 0; q < size; q++) {
      const scaled = (weights ? weights[p] : 1) * y[q];
      const row = q * (size + 1);
      for (let r = q; r < size; r++) system[row + r] += scaled * y[r];
      system[row + size] += scaled * value;
    }
  }
}

function factorSystem(system: Float64Array, size: number, tolerance: number): boolean {
  const width = size + 1;
  for (let p = 0; p < size; p++) {
    const floor = tolerance * system[p * width + p];
    for (let q = 0; q < p; q++) {
      const multiple = system[q * width + p];
      for (let r = p; r <= size; r++) system[p * width + r] -= multiple * system[q * width + r];
    }
    if (system[p * width + p] <= floor) return false;
    const pivot = Math.sqrt(system[p * width + p]);
    for (let r = p; r <= size; r++) system[p * width + r] /= pivot;
  }
  return true;
}

/** Solves the system that `form` leaves in `system`, into `x`. */
function solveSystem(
  form: () => void,
  system: Float64Array,
  x: Float64Array,
  noise?: Float64Array,
): void {
  const [size, width] = [x.length, x.length + 1];
  form();
  let factored = factorSystem(system, size, SINGULAR_PIVOT);
  if (!factored) {
    form();
    let trace = 0;
    for (let p = 0; p < size; p++) trace += system[p * width + p];
    for (let p = 0; p < size; p++) system[p * width + p] += (RESCUE_RIDGE * trace) / size;
    factored = factorSystem(system, size, 0);
  }
  for (let p = size - 1; p >= 0; p--) {
    let rest = system[p * width + size] + (noise?.[p] ?? 0);
    for (let q = size - 1; q > p; q--) rest -= system[p * width + q] * x[q];
    x[p] = factored ? rest / system[p * width + p] : 0;
  }
}

export function solveRows(a: CompressedRows, systems: RowSystems, out: Matrix): void {
  if (out.data.length === 0) return;
  requireValidIndices(a);
  const system = new Float64Array(out.cols * (out.cols + 1));
  for (let i = 0; i < a.rows; i++)
    solveSystem(() => formSystem(a, i, systems, system), system, out.row(i), systems.noise?.row(i));
}

/** Returns the row's loss. */
function formReweighted(
  row: Float64Array,
  x: Float64Array,
  { basis, precision, loss, scale }: Reweighting,
  system: Float64Array,
): number {
  const { rows: size, cols, data } = basis;
  for (let q = 0; q < size; q++) {
    system.set(precision.row(q), q * (size + 1));
    system[q * (size + 1) + size] = 0;
  }
  let total = 0;
  for (let j = 0; j < cols; j++) {
    if (Number.isNaN(row[j])) continue;
    let error = row[j];
    for (let q = 0; q < size; q++) error -= x[q] * data[q * cols + j];
    const u = Math.abs(error) / scale;
    let weight = loss === 'huber' ? 1 / Math.max(u, 1) : 1 / (1 + u * u);
    if (loss === 'huber') total += u < 1 ? u * u : 2 * u - 1;
    else total += loss === 'cauchy' ? Math.log1p(u * u) : 1 - weight;
    if (loss === 'gemanMcClure') weight *= weight;
    for (let q = 0; q < size; q++) {
      const scaled = weight * data[q * cols + j];
      for (let r = q; r < size; r++) system[q * (size + 1) + r] += scaled * data[r * cols + j];
      system[q * (size + 1) + size] += scaled * row[j];
    }
  }
  return total;
}

export function reweightRows(data: Matrix, reweighting: Reweighting, x: Matrix): number {
  const system = new Float64Array(x.cols * (x.cols + 1));
  let total = 0;
  for (let i = 0; i < data.rows; i++) {
    let loss = 0;
    solveSystem(
      () => (loss = formReweighted(data.row(i), x.row(i), reweighting, system)),
      system,
      x.row(i),
    );
    total += loss;
  }
  return total;
}
