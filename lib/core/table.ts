import { requireLength } from './checks.js';
import { unexpected } from './errors.js';
import { Matrix, type MatrixLike, toMatrix } from './matrix.js';

export interface TableLabels {
  columnNames?: readonly string[];
  rowLabels?: readonly string[];
  /** The header of the row labels. */
  labelName?: string;
  /** What was dropped or assumed on the way in, in words for the user. */
  warnings?: readonly string[];
}

function checkLabels(name: string, labels: unknown, length: number): string[] | undefined {
  if (labels === undefined) return undefined;
  if (!Array.isArray(labels) || !labels.every((label) => typeof label === 'string')) {
    throw unexpected(name, 'a list of text', labels);
  }
  requireLength(name, labels, length);
  return labels;
}

/** A matrix that may have names for its columns and labels for its rows. */
export class Table extends Matrix {
  readonly columnNames: readonly string[] | undefined;
  readonly rowLabels: readonly string[] | undefined;
  readonly labelName: string;
  readonly warnings: readonly string[];

  /** Shares the entries of `values` where it is a `Matrix`. */
  constructor(values: MatrixLike, labels: TableLabels = {}) {
    const { rows, cols, data } = toMatrix('values', values);
    super(rows, cols, data);
    this.columnNames = checkLabels('columnNames', labels.columnNames, cols);
    this.rowLabels = checkLabels('rowLabels', labels.rowLabels, rows);
    this.labelName = labels.labelName ?? '';
    this.warnings = labels.warnings ?? [];
  }
}
