// What `cluster` and `motion` write.

import { extname } from 'node:path';
import { membersOf } from '../clustering/labels.js';
import { LowRankError } from '../core/errors.js';
import { encodeNpy } from '../io/arrays/npy.js';
import { writeAtomically } from '../io/atomic-write.js';
import { delimiterFor, encodeCsv } from '../io/text/csv.js';
import { vector } from '../io/versioned.js';

export const LABELS_HELP =
  'Where to write the labels, from 0: a .npy of integers, or a .csv or .tsv of row,label.';

export function requireLabelFile(path: string): void {
  if (!/^\.(npy|csv|tsv)$/i.test(extname(path)))
    throw new LowRankError(
      'INVALID_OPTION',
      `labels go to a .npy, .csv or .tsv file, not to ${path}`,
    );
}

export function writeLabels(
  path: string,
  labels: Int32Array,
  names?: readonly string[],
): Promise<void> {
  if (extname(path).toLowerCase() === '.npy')
    return writeAtomically(path, encodeNpy(vector(labels)));
  return writeAtomically(
    path,
    encodeCsv(
      [
        ['row', 'label'],
        ...Array.from(labels, (label, row) => [names?.[row] ?? String(row), label]),
      ],
      delimiterFor(path),
    ),
  );
}

export const sizesOf = (labels: Int32Array, clusters: number): number[] =>
  membersOf(labels, clusters).map(({ length }) => length);
