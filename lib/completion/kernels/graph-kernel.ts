import type { Matrix } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { gram, scaleColumns, sum } from '../../linalg/dense.js';
import { symmetricEigen } from '../../linalg/eigh.js';
import { defineMethod } from '../../method/define.js';
import type { Input } from '../../method/input.js';
import { choice, positive, rank } from '../../method/option.js';
import { checkGraph, type Graph, GRAPH_EXPECTED, laplacian } from '../../optim/graph.js';

const graphInput: Input<Graph, SparseMatrix> = {
  name: 'graph',
  kind: 'graph',
  expected: GRAPH_EXPECTED,
  parse: (value) => checkGraph('graph', value),
};

/** A kernel on the nodes of a graph, from the spectrum of its Laplacian. */
export const graphKernel = defineMethod({
  name: 'graphKernel',
  summary: "A kernel on a graph's nodes, which weights each frequency l of its Laplacian.",
  citation: 'Giménez-Febrer, Pagès-Zamora and Giannakis (2019), section VI',
  returns: 'A positive semidefinite Matrix.',
  notes: [
    'The weight is exp(-eta l) for `diffusion`, 1 / (1 + eta l) for `regularized`, and 1 on the lowest `frequencies` for `bandLimited`.',
  ],
  inputs: [graphInput],
  options: {
    kind: choice('How frequencies are weighted.', [
      'diffusion',
      'regularized',
      'bandLimited',
    ]).default('diffusion'),
    eta: positive('How far similarity spreads.')
      .inDataUnits(-1)
      .auto('1 over the mean weight of an edge'),
    frequencies: rank('How many frequencies `bandLimited` keeps.').auto('a tenth of them'),
  },
  solve([graph], { kind, ...options }): Matrix {
    const edges = graph.values.filter((weight) => weight > 0);
    const eta = options.eta ?? (edges.length / sum(edges) || 1);
    const frequencies = options.frequencies ?? Math.ceil(graph.rows / 10);
    const { values, vectors } = symmetricEigen(laplacian(graph).toDense());
    const roots = values.map((value, k) => {
      if (kind === 'bandLimited') return Number(k < frequencies);
      const stretched = eta * Math.max(value, 0);
      return Math.sqrt(kind === 'diffusion' ? Math.exp(-stretched) : 1 / (1 + stretched));
    });
    return gram(scaleColumns(vectors, roots).transpose());
  },
});
