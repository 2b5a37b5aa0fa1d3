// Finds the shape of the gaps. It cuts them into boxes: single cells, runs, whole fibres and whole
// slices. Neighbours are joined only where that happens more often than chance would have it.

import { Matrix } from '../core/matrix.js';
import { volume } from '../core/tensor.js';
import { centreColumns, gram } from '../linalg/dense.js';
import { indicesWhere } from '../optim/coverage.js';
import { cellsOf, type Entries, type Indices, indicesOf, stridesOf } from './entries.js';

/** From the easiest to fill to the hardest. In a matrix, a slice is a whole row or column. */
export const GAP_SHAPES = ['scattered', 'runs', 'fibres', 'slices'] as const;
export type GapShape = (typeof GAP_SHAPES)[number];

/** Some entries that are not seen, each with its place in GAP_SHAPES. */
export interface Gaps {
  indices: Indices;
  shapes: Uint8Array;
}

/** Columns whose gaps have this correlation go missing together, as the items of a skipped page do. */
const LINKED = 0.3;
const MOST_LINKED_COLUMNS = 300;

/** The place of each column once those that go missing together are side by side. */
function linkedOrder({ shape: [rows, cols], indices }: Entries): Int32Array {
  const places = new Int32Array(cols).map((_, j) => j);
  if (cols > MOST_LINKED_COLUMNS || rows < 50) return places;
  const seen = new Matrix(rows, cols);
  for (const cell of cellsOf([rows, cols], indices)) seen.data[cell] = 1;
  const products = gram(centreColumns(seen));
  const waiting = [...places];
  for (let place = 0, next = 0; place < cols; place++) {
    const [last] = waiting.splice(next, 1);
    places[last] = place;
    const links = waiting.map(
      (j) => products.get(last, j) / Math.sqrt(products.get(last, last) * products.get(j, j) + 1),
    );
    // Rounded, so that of columns with the same gaps the first comes first.
    const strengths = links.map((link) => (link > LINKED ? Math.round(100 * link) : 0));
    next = strengths.indexOf(Math.max(...strengths));
  }
  return places;
}

/** The gaps of an array that is small enough to hold dense. */
export class GapBoxes {
  /** The entry in each cell, or -1 at a gap. A matrix's columns are in their linked order. */
  readonly entryAt: Int32Array;
  /** The extents that boxes have, from number 1. */
  private readonly forms: (readonly number[])[];
  /** The form of the box that has its first corner in each cell, or 0. */
  private readonly formAt: Int32Array;
  private listed: Gaps | undefined;
  private readonly strides: number[];
  private readonly shape: readonly number[];
  private readonly columnPlaces: Int32Array | undefined;

  constructor(entries: Entries) {
    const { shape, indices } = entries;
    const places = shape.length === 2 ? linkedOrder(entries) : undefined;
    [this.shape, this.strides, this.columnPlaces] = [shape, stridesOf(shape), places];
    this.entryAt = new Int32Array(volume(shape)).fill(-1);
    const cells = cellsOf(shape, this.reordered(indices));
    for (let p = 0; p < cells.length; p++) this.entryAt[cells[p]] = p;
    this.forms = [[], shape.map(() => 1)];
    this.formAt = new Int32Array(this.entryAt.length);
    for (let cell = 0; cell < this.formAt.length; cell++)
      if (this.entryAt[cell] < 0) this.formAt[cell] = 1;

    const ranked = shape.map((_, mode) => ({ mode, joined: this.findRuns(mode).joined }));
    for (const { mode, joined } of ranked.sort((a, b) => b.joined - a.joined))
      if (joined > 0) this.joinAlong(mode);
  }

  /** The first corner of each box. */
  corners(): Int32Array {
    return indicesWhere(this.formAt, (form) => form > 0);
  }

  extentsAt(corner: number): readonly number[] {
    return this.forms[this.formAt[corner]];
  }

  /** The place in GAP_SHAPES of a box with these extents. */
  shapeOf(extents: readonly number[]): number {
    const long = this.shape.filter((size) => size > 1).length;
    const whole = extents.filter((extent, mode) => extent > 1 && extent === this.shape[mode]);
    if (whole.length === 0) return Number(volume(extents) > 1);
    return whole.length >= long - 1 ? 3 : 2;
  }

  /** The cells of a box. */
  cellsIn(corner: number, extents: readonly number[]): number[] {
    let cells = [corner];
    extents.forEach((extent, mode) => {
      if (extent > 1)
        cells = cells.flatMap((cell) =>
          Array.from({ length: extent }, (_, k) => cell + k * this.strides[mode]),
        );
    });
    return cells;
  }

  /** Every gap, in the order of a dense array. */
  gaps(): Gaps {
    return (this.listed ??= this.listGaps());
  }

  private listGaps(): Gaps {
    const { shape, formAt, entryAt, columnPlaces } = this;
    const shapeAt = new Uint8Array(formAt.length);
    for (let corner = 0; corner < formAt.length; corner++) {
      if (formAt[corner] <= 1) continue;
      const extents = this.extentsAt(corner);
      const kind = this.shapeOf(extents);
      for (const cell of this.cellsIn(corner, extents)) shapeAt[cell] = kind;
    }
    const own = (cell: number): number =>
      columnPlaces ? cell - (cell % shape[1]) + columnPlaces[cell % shape[1]] : cell;
    const cells = indicesWhere(entryAt, (_, cell) => entryAt[own(cell)] < 0);
    const shapes = new Uint8Array(cells.length);
    for (let p = 0; p < cells.length; p++) shapes[p] = shapeAt[own(cells[p])];
    return { indices: indicesOf(shape, cells), shapes };
  }

  private reordered(indices: Indices): Indices {
    const places = this.columnPlaces;
    return places ? [indices[0], indices[1].map((j) => places[j])] : indices;
  }

  /** Visits each longest run of boxes of one form along `mode`. */
  private visitRuns(mode: number, visit: (first: number, length: number) => void): void {
    const { formAt } = this;
    const [size, stride] = [this.shape[mode], this.strides[mode]];
    for (let slab = 0; slab < formAt.length; slab += size * stride) {
      for (let start = slab; start < slab + stride; start++) {
        for (let at = 0, length: number; at < size; at += length) {
          const first = start + at * stride;
          const form = formAt[first];
          length = 1;
          if (form === 0) continue;
          while (at + length < size && formAt[first + length * stride] === form) length++;
          visit(first, length);
        }
      }
    }
  }

  /** For each form, the lengths of run that chance does not explain; and how much they hold. */
  private findRuns(mode: number): { lengths: Set<number>[]; joined: number } {
    const { shape, forms, formAt } = this;
    const size = shape[mode];
    const tallies = forms.map(() => new Map<number, number>());
    this.visitRuns(mode, (first, length) => {
      const tally = tallies[formAt[first]];
      tally.set(length, (tally.get(length) ?? 0) + 1);
    });
    let joined = 0;
    const lengths = tallies.map((tally, form) => {
      const places = volume(forms[form].map((extent, other) => shape[other] - extent + 1));
      const rate =
        [...tally].reduce((boxes, [length, count]) => boxes + length * count, 0) / places;
      const real = [...tally].filter(([length, count]) => {
        const starts = length === size ? 1 : (1 - rate) * (2 + (size - length - 1) * (1 - rate));
        const expected = (places / size) * starts * rate ** length;
        return length > 1 && count > 2 * expected + 3 * Math.sqrt(expected);
      });
      // Whole fibres count twice, so that a blank row is not taken for a run in each column.
      for (const [length, count] of real) joined += length * count * (length === size ? 2 : 1);
      return new Set(real.map(([length]) => length));
    });
    return { lengths, joined };
  }

  private joinAlong(mode: number): void {
    const { forms, formAt } = this;
    const { lengths } = this.findRuns(mode);
    const longer = lengths.map(
      (own, form) =>
        new Map([...own].map((length) => [length, forms.push(forms[form].with(mode, length)) - 1])),
    );
    this.visitRuns(mode, (first, length) => {
      const form = longer[formAt[first]].get(length);
      if (form === undefined) return;
      for (let k = 1; k < length; k++) formAt[first + k * this.strides[mode]] = 0;
      formAt[first] = form;
    });
  }
}
