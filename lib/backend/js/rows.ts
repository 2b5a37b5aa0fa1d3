import type { Matrix } from '../../core/matrix.js';
import { upperTail } from '../../core/normal-tail.js';
import type { EntryFunction } from '../backend.js';

export function rowDots({ rows, cols, data }: Matrix, b: Matrix, out: Float64Array): void {
  for (let i = 0, p = 0; i < rows; i++) {
    let total = 0;
    for (let j = 0; j < cols; j++, p++) total += data[p] * b.data[p];
    out[i] = total;
  }
}

export function scaleRows({ rows, cols, data }: Matrix, weights: Float64Array, out: Matrix): void {
  for (let i = 0, p = 0; i < rows; i++)
    for (let j = 0; j < cols; j++, p++) out.data[p] = weights[i] * data[p];
}

export function gatherRows(
  { cols, data }: Matrix,
  picks: Int32Array,
  adds: boolean,
  out: Matrix,
): void {
  for (let k = 0, p = 0; k < picks.length; k++)
    for (let j = 0; j < cols; j++, p++)
      out.data[p] = data[picks[k] * cols + j] + (adds ? out.data[p] : 0);
}

export function outerRows(a: Matrix, b: Matrix, out: Matrix): void {
  for (let i = 0, p = 0; i < a.rows; i++)
    for (let j = i * a.cols; j < (i + 1) * a.cols; j++)
      for (let k = i * b.cols; k < (i + 1) * b.cols; k++) out.data[p++] = a.data[j] * b.data[k];
}

export function takeAbove(
  { rows, cols, data }: Matrix,
  rowBars: Float64Array,
  colBars: Float64Array,
  { data: taken }: Matrix,
): void {
  for (let i = 0, p = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++, p++) {
      const entry = data[p] || 0;
      taken[p] = Math.abs(entry) > Math.max(rowBars[i], colBars[j]) ? entry : 0;
      data[p] = entry - taken[p];
    }
  }
}

export function sortEntries(a: Matrix): void {
  for (let i = 0; i < a.rows; i++) a.row(i).sort();
}

const FUNCTIONS: Record<EntryFunction, (x: number, p: number) => number> = {
  power: (x, p) => x && Math.abs(x) ** p,
  log: (x) => x && Math.log(Math.abs(x)),
  decay: (x, p) => Math.exp(-p * Math.max(x, 0)),
  normalTail: (x, p) => upperTail(Math.sqrt(p * Math.max(x, 0))),
};

export function applyFunction(
  kind: EntryFunction,
  x: Float64Array,
  p: number,
  out: Float64Array,
): void {
  const at = FUNCTIONS[kind];
  for (let k = 0; k < x.length; k++) out[k] = at(x[k], p);
}
