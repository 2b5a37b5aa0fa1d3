import type { Triplets } from '../../core/compressed-rows.js';
import type { LineLayout } from '../backend.js';

const ID = /^(0|[1-9]\d{0,6})$/;
const [WHOLE, DECIMAL] = [/^-?\d+(e[-+]?\d+)?$/i, /^-?\d+(\.\d*)?(e[-+]?\d+)?$/i];
const WORD = /^[\x2d-\x7f][ \x2d-\x7f]*$/;

export function readPlainLines(text: Uint8Array, layout: LineLayout, out: Triplets): number {
  const { delimiter, fields, rowField, colField, valueField, hasPoint } = layout;
  const lines = Buffer.from(text.buffer, text.byteOffset, text.length)
    .toString('latin1')
    .split(/\r?\n/);
  if (lines.pop() !== '' || lines.length > out.values.length) return 0;
  const isPlain = (cell: string, field: number): boolean => {
    if (field === rowField || field === colField) return ID.test(cell);
    if (field === valueField)
      return (hasPoint ? DECIMAL : WHOLE).test(cell) && Number.isFinite(Number(cell));
    return WORD.test(cell) && !cell.includes(delimiter[0]);
  };
  for (const [at, line] of lines.entries()) {
    const cells = line.split(delimiter);
    if (cells.length !== fields || !cells.every(isPlain)) return 0;
    out.rowIndex[at] = Number(cells[rowField]);
    out.colIndex[at] = Number(cells[colField]);
    out.values[at] = Number(cells[valueField]);
  }
  return lines.length;
}
