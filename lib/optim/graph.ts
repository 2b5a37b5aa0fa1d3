import { LowRankError } from '../core/errors.js';
import { type Matrix, type MatrixLike, requireShape } from '../core/matrix.js';
import { concatenate } from '../core/memory.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { checkDense, checkSparse } from '../method/input.js';
import { nearestRows } from './nearest.js';

/** Symmetric weights from 0, dense or sparse. */
export type Graph = SparseMatrix | MatrixLike;

export const GRAPH_EXPECTED = 'a symmetric matrix of weights from 0, dense or sparse';

export function checkGraph(name: string, value: unknown): SparseMatrix {
  const graph =
    value instanceof SparseMatrix
      ? checkSparse(name, value)
      : SparseMatrix.fromObserved(checkDense(name, value));
  requireShape(name, graph, graph.rows, graph.rows);
  const { rowIndex, colIndex, values } = graph.toTriplets();
  values.forEach((weight, p) => {
    const opposite = graph.get(colIndex[p], rowIndex[p]) ?? 0;
    if (weight >= 0 && Math.abs(weight - opposite) <= 1e-6 * weight) return;
    throw new LowRankError(
      'INVALID_INPUT',
      `${name} must be ${GRAPH_EXPECTED}, but has ${weight} at row ${rowIndex[p]}, column ${colIndex[p]} and ${opposite} opposite`,
    );
  });
  return graph;
}

/** diag(degrees) - weights. */
export function laplacian(graph: SparseMatrix): SparseMatrix {
  const { rowIndex, colIndex, values } = graph.toTriplets();
  return SparseMatrix.fromTriplets(
    graph.rows,
    graph.cols,
    concatenate(Int32Array, rowIndex, rowIndex),
    concatenate(Int32Array, colIndex, rowIndex),
    concatenate(
      Float64Array,
      values.map((weight) => -weight),
      values,
    ),
    { duplicates: 'sum' },
  );
}

/** A row per edge, whose product with values at the nodes is that at its head less that at its tail. */
export function incidence(nodes: number, heads: Int32Array, tails: Int32Array): SparseMatrix {
  const edges = heads.map((_, edge) => edge);
  return SparseMatrix.fromTriplets(
    edges.length,
    nodes,
    concatenate(Int32Array, edges, edges),
    concatenate(Int32Array, heads, tails),
    new Float64Array(2 * edges.length).fill(1).fill(-1, edges.length),
    { duplicates: 'sum' },
  );
}

/** The graph plus its transpose. */
export function undirected(graph: SparseMatrix): SparseMatrix {
  const { rowIndex, colIndex, values } = graph.toTriplets();
  return SparseMatrix.fromTriplets(
    graph.rows,
    graph.cols,
    concatenate(Int32Array, rowIndex, colIndex),
    concatenate(Int32Array, colIndex, rowIndex),
    concatenate(Float64Array, values, values),
    { duplicates: 'sum' },
  );
}

/** A weight of 1 from each row to each in its list. */
export function linkGraph(lists: readonly (readonly number[])[]): SparseMatrix {
  const rowIndex = lists.flatMap((list, row) => list.map(() => row));
  return SparseMatrix.fromTriplets(
    lists.length,
    lists.length,
    rowIndex,
    lists.flat(),
    rowIndex.map(() => 1),
  );
}

/** A weight of 1 wherever either of two rows is among the other's nearest. */
export function neighborGraph(data: Matrix, count: number): SparseMatrix {
  const graph = undirected(linkGraph(nearestRows(data, count, (row, other) => row !== other)));
  return graph.withValues(graph.values.fill(1));
}
