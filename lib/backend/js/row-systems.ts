import type { CompressedRows } from '../../core/compressed-rows.js';
import type { Matrix } from '../../core/matrix.js';
import type { RowSystems } from '../backend.js';
import { requireValidIndices } from './sparse.js';

const SINGULAR_PIVOT = 1e-11;
const RESCUE_RIDGE = 1e-9;

/** The upper triangle of row i's system, with its right-hand side as one more column. */
function formSystem(a: CompressedRows, i: number, systems: RowSystems, system: Float64Array): void {
  const { factor, precision, weights, offsets, shifts } = systems;
  const { cols: size, data } = factor;
  for (let q = 0; q < size; q++) {
    for (let r = q; r < size; r++) system[q * (size + 1) + r] = precision.data[q * size + r];
    system[q * (size + 1) + size] = shifts ? shifts.data[i * size + q] : 0;
  }
  for (let p = a.rowStart[i]; p < a.rowStart[i + 1]; p++) {
    const from = a.colIndex[p] * size;
    const value = a.values[p] - (offsets ? offsets[a.colIndex[p]] : 0);
    for (let q = 0; q < size; q++) {
      const scaled = (weights ? weights[p] : 1) * data[from + q];
      const row = q * (size + 1);
      for (let r = q; r < size; r++) system[row + r] += scaled * data[from + r];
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

export function solveRows(a: CompressedRows, systems: RowSystems, out: Matrix): void {
  if (out.data.length === 0) return;
  requireValidIndices(a);
  const { cols: size, data: x } = out;
  const width = size + 1;
  const system = new Float64Array(size * width);
  for (let i = 0; i < a.rows; i++) {
    formSystem(a, i, systems, system);
    let factored = factorSystem(system, size, SINGULAR_PIVOT);
    if (!factored) {
      formSystem(a, i, systems, system);
      let trace = 0;
      for (let p = 0; p < size; p++) trace += system[p * width + p];
      for (let p = 0; p < size; p++) system[p * width + p] += (RESCUE_RIDGE * trace) / size;
      factored = factorSystem(system, size, 0);
    }
    for (let p = size - 1; p >= 0; p--) {
      let rest = system[p * width + size] + (systems.noise?.data[i * size + p] ?? 0);
      for (let q = size - 1; q > p; q--) rest -= system[p * width + q] * x[i * size + q];
      x[i * size + p] = factored ? rest / system[p * width + p] : 0;
    }
  }
}
