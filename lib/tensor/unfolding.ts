import { backend } from '../backend/index.js';
import { MAX_SIZE } from '../core/checks.js';
import type { CompressedRows } from '../core/compressed-rows.js';
import { LowRankError } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import { pickIndices } from '../core/memory.js';
import { volume } from '../core/tensor.js';
import { asColumn, pickRows } from '../linalg/dense.js';
import { placeOf } from '../core/search.js';
import type { Entries, Indices } from '../validation/entries.js';
import { groupEntries } from './entries.js';

export const withoutMode = <T>(list: readonly T[], mode: number): T[] => list.toSpliced(mode, 1);

/** The column of each entry in the unfolding along `mode`. */
export function fibreKeys(shape: readonly number[], indices: Indices, mode: number): Float64Array {
  const keys = new Float64Array(indices[0].length);
  for (const other of withoutMode([...shape.keys()], mode)) {
    const [size, list] = [shape[other], indices[other]];
    for (let p = 0; p < keys.length; p++) keys[p] = keys[p] * size + list[p];
  }
  return keys;
}

/** The observed entries along one mode, as a sparse matrix with a row per fibre and a column per slice. */
export class Unfolding {
  /** The keys of the rows, where only observed fibres have one. */
  readonly fibres: Float64Array | undefined;
  readonly matrix: CompressedRows;
  /** The tensor's entry at each place of `matrix`, and the reverse. */
  private readonly order: Int32Array;
  private readonly places: Int32Array;

  constructor(
    { shape, indices }: Entries,
    readonly mode: number,
    keeps: 'allFibres' | 'observedFibres',
  ) {
    const all = volume(withoutMode(shape, mode));
    if (all > (keeps === 'allFibres' ? MAX_SIZE : Number.MAX_SAFE_INTEGER))
      throw new LowRankError(
        'TOO_LARGE',
        `a ${shape.join(' x ')} tensor has ${all} fibres along mode ${mode}, too many for this method; bayesianCp takes any volume`,
      );
    const keys = fibreKeys(shape, indices, mode);
    const fibres =
      keeps === 'allFibres'
        ? undefined
        : keys.toSorted().filter((key, k, sorted) => key !== sorted[k - 1]);
    const rows = fibres?.length ?? all;
    const { rowStart, order } = groupEntries(
      new Int32Array(fibres ? keys.map((key) => placeOf(fibres, key)) : keys),
      rows,
    );
    this.matrix = {
      rows,
      cols: shape[mode],
      rowStart,
      colIndex: pickIndices(indices[mode], order),
      values: keys,
    };
    [this.fibres, this.order, this.places] = [fibres, order, new Int32Array(order.length)];
    for (let k = 0; k < order.length; k++) this.places[order[k]] = k;
  }

  /** Gives `matrix` these values, which are in the tensor's order. */
  load(entries: Float64Array): void {
    pickRows(asColumn(entries), this.order, asColumn(this.matrix.values));
  }

  /** Adds the entries of fibres slices' to `out`, in the tensor's order. It overwrites what was loaded. */
  addSamples(fibres: Matrix, slices: Matrix, out: Float64Array): void {
    const { places, matrix } = this;
    const { values } = matrix;
    backend().sampledProduct(matrix, { left: fibres, right: slices }, values);
    backend().gatherRows(asColumn(values), places, true, asColumn(out));
  }
}
