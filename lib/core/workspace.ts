import { Matrix } from './matrix.js';
import { allocate } from './memory.js';

/** Named scratch matrices for a loop whose shapes change with the rank. */
export class Workspace {
  private readonly buffers = new Map<string, Float64Array>();

  /** Its entries are stale, and it is valid until `name` is asked for again. */
  matrix(name: string, rows: number, cols: number): Matrix {
    const size = rows * cols;
    let buffer = this.buffers.get(name);
    if (buffer === undefined || buffer.length < size) {
      // The headroom costs address space only, until it is written.
      const capacity = buffer === undefined ? size : Math.max(size, 2 * buffer.length);
      buffer = allocate(Float64Array, capacity, `a ${rows} x ${cols} workspace`);
      this.buffers.set(name, buffer);
    }
    return new Matrix(rows, cols, buffer.subarray(0, size));
  }

  vector(name: string, length: number): Float64Array {
    return this.matrix(name, length, 1).data;
  }
}
