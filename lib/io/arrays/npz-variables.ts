import { describe } from '../../core/errors.js';
import { badFormat } from '../files.js';
import type { Source } from '../source.js';
import { dtypeAdvice, readOpenArray } from './npy.js';
import { Archive } from './npz.js';
import { isScipySparse, scipySparseVariable } from './scipy-sparse.js';
import type { Variable } from './variables.js';

export async function npzVariables(source: Source): Promise<Variable[]> {
  const archive = await Archive.open(source);
  const { arrayNames, fileNames } = archive;
  if (arrayNames.length === 0 && fileNames.length > 0) {
    const isWorkbook = fileNames.includes('[Content_Types].xml') || fileNames.includes('mimetype');
    throw badFormat(
      source.name,
      isWorkbook
        ? 'this is a workbook; save the sheet as CSV'
        : `this is a zip archive with no arrays; unpack it, and give a file such as ${describe(fileNames[0])}`,
    );
  }
  if (isScipySparse(archive)) return [await scipySparseVariable(source, archive)];
  const variables: Variable[] = [];
  for (const name of arrayNames) {
    const { dtype, shape } = await archive.look(name, (array) => array);
    variables.push({
      name,
      shape,
      type: dtype.replace(/[^ -~]/g, '?') || 'structured',
      advice: dtypeAdvice(dtype),
      read: () => archive.read(name, readOpenArray),
    });
  }
  return variables;
}
