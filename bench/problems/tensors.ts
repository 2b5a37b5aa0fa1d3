import type { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { SparseTensor } from '../../lib/core/sparse-tensor.js';
import { Tensor, volume } from '../../lib/core/tensor.js';
import { addCp, modeStarts, picksOf, sampleCp } from '../../lib/tensor/cp.js';
import { rootMeanSquare } from '../../lib/tensor/entries.js';
import { modeProduct } from '../../lib/tensor/mode-product.js';
import type { TensorModel } from '../../lib/tensor/model.js';

export const JASPER = 'jasper-ridge/cube_99.npy';

export const mapTensor = (
  { shape, data }: Tensor,
  change: (entry: number, place: number) => number,
): Tensor => new Tensor(shape, data.map(change));

export function cpTensor(factors: readonly Matrix[]): Tensor {
  const tensor = new Tensor(factors.map(({ rows }) => rows));
  addCp(factors, tensor.data);
  return tensor;
}

export function gaussianCp(random: Random, shape: readonly number[], rank: number): Tensor {
  return cpTensor(shape.map((size) => random.normalMatrix(size, rank)));
}

export function gaussianTucker(
  random: Random,
  shape: readonly number[],
  ranks: readonly number[],
): Tensor {
  const core = new Tensor(ranks, random.normalMatrix(1, volume(ranks)).data);
  return shape.reduce(
    (part, size, mode) => modeProduct(part, mode, random.normalMatrix(size, ranks[mode]), false),
    core,
  );
}

export function unitSized(tensor: Tensor): Tensor {
  const size = rootMeanSquare(tensor.data);
  return mapTensor(tensor, (entry) => entry / size);
}

/** A share of the entries with noise, and NaN for the rest. */
export function observe(random: Random, truth: Tensor, share: number, noise = 0): Tensor {
  return mapTensor(truth, (entry) =>
    random.uniform() < share ? entry + noise * random.normal() : NaN,
  );
}

/** On the entries that `seen` lacks and `truth` has. */
export function unseenErrors(
  model: TensorModel,
  seen: Tensor,
  truth: Tensor,
): { rmse: number; relative: number; signs: number } {
  const isUnseen = (_: number, p: number): boolean =>
    Number.isNaN(seen.data[p]) && !Number.isNaN(truth.data[p]);
  const [predicted, wanted] = [model.toDense().data.filter(isUnseen), truth.data.filter(isUnseen)];
  const rmse = rootMeanSquare(predicted.map((value, p) => value - wanted[p]));
  return {
    rmse,
    relative: rmse / rootMeanSquare(wanted),
    signs: predicted.filter((value, p) => value * wanted[p] > 0).length / wanted.length,
  };
}

/** Entries of a Gaussian CP tensor that is never formed; each call gives about `count` others. */
export function sparseCp(
  random: Random,
  shape: readonly number[],
  rank: number,
): (count: number, noise: number) => SparseTensor {
  const stack = random.normalMatrix(modeStarts(shape)[shape.length], rank);
  return (count, noise) => {
    const places = new Float64Array(count)
      .map(() => random.index(volume(shape)))
      .sort()
      .filter((place, k, all) => place !== all[k - 1]);
    const indices = shape.map((size, mode) => {
      const stride = volume(shape.slice(mode + 1));
      return new Int32Array(places.map((place) => Math.floor(place / stride) % size));
    });
    return new SparseTensor(
      shape,
      indices,
      sampleCp(stack, picksOf(shape, indices)).map((value) => value + noise * random.normal()),
    );
  };
}
