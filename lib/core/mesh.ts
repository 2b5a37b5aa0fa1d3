import type { Matrix } from './matrix.js';

/** Points in space, and perhaps triangles between them. */
export interface Mesh {
  /** A row of x, y and z each. */
  points: Matrix;
  /** A row of red, green and blue for each point, from 0 to 255. */
  colours?: Matrix;
  /** Three points for each triangle, anticlockwise from outside. */
  triangles?: Int32Array;
}
