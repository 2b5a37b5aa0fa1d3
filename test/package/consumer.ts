// Only type-checked, against the installed package.

import { type CompletionModel, Matrix, svd } from 'lowrank';
import * as offThread from 'lowrank/async';
import { readMatrix } from 'lowrank/io';

const data: Matrix = await readMatrix('data.npy');
const { signal } = new AbortController();

export const values: Float64Array = svd([[1]]).s;
export const model: CompletionModel = await offThread.complete(data, {
  method: 'als',
  rank: 2,
  signal,
  transfer: true,
});
export const factor: Matrix = (await offThread.svd(data, { signal })).u;
export const rank: number = (await offThread.robustPca(data)).lowRank.rank;

// @ts-expect-error -- an unknown option
await offThread.pcp(data, { lamda: 1 });
// @ts-expect-error -- a required option is left out
await offThread.partialSvd(data);
// @ts-expect-error -- a promise, not its result
export const early: Matrix = offThread.cholesky(new Matrix(1, 1));
