import { Tensor } from '../../lib/core/tensor.js';
import { listVariables, readTensor } from '../../lib/io/index.js';

export const readArray = (path: string, variable: string): Promise<Tensor> =>
  readTensor(path, { variable, absent: 'missing' });

export const readArrays = (path: string, ...variables: string[]): Promise<Tensor[]> =>
  Promise.all(variables.map((variable) => readArray(path, variable)));

export const arrayNames = async (path: string): Promise<string[]> =>
  (await listVariables(path)).map(({ name }) => name);

export const without = ({ shape, data }: Tensor, hidden: Tensor): Tensor =>
  new Tensor(
    shape,
    data.map((value, p) => (hidden.data[p] ? NaN : value)),
  );
