// How far an object's unit normals are from those of a surface, and how that changes with its coordinates in a span.
// With the normals (a, b, c) at a pixel 0, its right neighbour X and its upper one Y:
//
//     defect = bX c0 - b0 cX + a0 cY - aY c0

import { Matrix } from '../../core/matrix.js';
import {
  addScaled,
  asColumn,
  gram,
  joinColumns,
  pickRows,
  rowNorms,
  scaleRows,
  times,
  transposeTimes,
  unitRows,
} from '../../linalg/dense.js';
import type { Region } from '../shape/region.js';

/** Each is a sign, and the place (0, X or Y) and the axis of its two factors. */
const PRODUCTS = [
  [1, 1, 1, 0, 2],
  [-1, 0, 1, 1, 2],
  [1, 0, 0, 2, 2],
  [-1, 2, 0, 0, 2],
];
const BOTH_ORDERS = PRODUCTS.flatMap(([sign, p, u, q, v]) => [
  [sign, p, u, q, v],
  [sign, q, v, p, u],
]);

/** Adds `system` x = `pull` to the equations of an object's coordinates x, which are by axis. */
export interface Linearized {
  system: Matrix;
  pull: Float64Array;
}

export class Integrability {
  /** The rows of the span at each of the three places. */
  private readonly spans: Matrix[];

  constructor(region: Region, span: Matrix) {
    const pixels = [...region.pixels.keys()].filter(
      (k) => region.neighbour(k, 1, 0) >= 0 && region.neighbour(k, 0, 1) >= 0,
    );
    this.spans = [
      [0, 0],
      [1, 0],
      [0, 1],
    ].map(([right, up]) =>
      pickRows(
        span,
        pixels.map((k) => region.neighbour(k, right, up)),
      ),
    );
  }

  /** `coordinates` has a column per axis. */
  linearize(coordinates: Matrix, update: 'gaussNewton' | 'fixedPoint'): Linearized {
    const { spans } = this;
    const fields = spans.map((span) => times(span, coordinates));
    const inverses = fields.map((field) =>
      rowNorms(field).map((albedo) => (albedo > 0 ? 1 / albedo : 0)),
    );
    const normals = fields
      .map(unitRows)
      .map((field) => [0, 1, 2].map((axis) => field.column(axis)));
    const defect = inverses[0].map((_, k) =>
      PRODUCTS.reduce(
        (total, [sign, p, u, q, v]) => total + sign * normals[p][u][k] * normals[q][v][k],
        0,
      ),
    );
    /** The change of the unit normal's axis u with the scaled one's axis l, at place p. */
    const turn = (p: number, u: number, l: number): Float64Array =>
      inverses[p].map(
        (inverse, k) => (Number(u === l) - normals[p][l][k] * normals[p][u][k]) * inverse,
      );
    const size = coordinates.rows;

    if (update === 'fixedPoint') {
      const system = new Matrix(3 * size, 3 * size);
      for (const [sign, p, u, q, v] of BOTH_ORDERS) {
        for (let l = 0; l < 3; l++) {
          const block = transposeTimes(
            scaleRows(
              spans[p],
              turn(p, u, l).map((change, k) => sign * change * defect[k] * inverses[q][k]),
            ),
            spans[q],
          );
          block.data.forEach(
            (entry, at) =>
              (system.data[
                (l * size + Math.floor(at / size)) * system.cols + v * size + (at % size)
              ] += entry),
          );
        }
      }
      return { system, pull: new Float64Array(3 * size) };
    }
    const jacobian = joinColumns(
      ...[0, 1, 2].map((l) =>
        BOTH_ORDERS.map(([sign, p, u, q, v]) =>
          scaleRows(
            spans[p],
            turn(p, u, l).map((change, k) => sign * change * normals[q][v][k]),
          ),
        ).reduce((a, b) => addScaled(1, a, 1, b, a)),
      ),
    );
    // The defect does not change with the scale, so the Jacobian times the coordinates is 0.
    return {
      system: gram(jacobian),
      pull: transposeTimes(jacobian, asColumn(defect)).data.map((entry) => -entry),
    };
  }
}
