import { munkres } from 'munkres';
import { isList, requireLength } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import { indicesWhere } from '../optim/coverage.js';

/** Of a sample that is in no cluster. */
export const UNLABELLED = -1;
const MOST_MATCHED = 2000;

/** Labels from 0, in order of first appearance. */
export function renumbered(
  labels: ArrayLike<unknown>,
  keeps: unknown = UNLABELLED,
): { labels: Int32Array; clusters: number } {
  const numbers = new Map<unknown, number>();
  const out = Int32Array.from(labels, (label) => {
    if (label === keeps) return UNLABELLED;
    if (!numbers.has(label)) numbers.set(label, numbers.size);
    return numbers.get(label) ?? 0;
  });
  return { labels: out, clusters: numbers.size };
}

export function membersOf(labels: Int32Array, clusters: number): Int32Array[] {
  return Array.from({ length: clusters }, (_, cluster) =>
    indicesWhere(labels, (label) => label === cluster),
  );
}

/** The share of labels that are right, under the best one-to-one matching of their names to the true ones. */
export function clusteringAccuracy(
  labels: ArrayLike<number | string>,
  truth: ArrayLike<number | string>,
): number {
  const [found, wanted] = Object.entries({ labels, truth }).map(([name, list]) => {
    if (!isList(list) || list.length === 0) throw unexpected(name, 'a list of labels', list);
    const named = renumbered(list, null);
    if (named.clusters > MOST_MATCHED)
      throw unexpected(name, `at most ${MOST_MATCHED} different labels`, named.clusters);
    return named;
  });
  requireLength('truth', truth, labels.length);
  const costs = Array.from({ length: found.clusters }, () => new Float64Array(wanted.clusters));
  found.labels.forEach((label, i) => costs[label][wanted.labels[i]]--);
  return munkres(costs).reduce((right, [a, b]) => right - costs[a][b], 0) / labels.length;
}
