// The classes that cross threads. A method that takes or returns another adds it here.

import { ClusterModel } from '../clustering/model.js';
import { ColumnOperator } from '../completion/column-operator.js';
import { CompletionModel } from '../completion/model/model.js';
import type { ModelState } from '../completion/model/state.js';
import { Ids } from '../core/ids.js';
import { Matrix } from '../core/matrix.js';
import { Ratings } from '../core/ratings.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { SparseTensor } from '../core/sparse-tensor.js';
import { Table } from '../core/table.js';
import { Tensor } from '../core/tensor.js';
import {
  Dictionary,
  Discriminant,
  Layers,
  LinearModel,
  Pooling,
  Projection,
} from '../features/index.js';
import { LowRank } from '../linalg/low-rank.js';
import { SparsePlusLowRank } from '../linalg/sparse-plus-low-rank.js';
import { OutlierModel } from '../outliers/model.js';
import { GpModel } from '../psd/fact-gp.js';
import { Comparisons, RankingModel } from '../ranking/index.js';
import { RobustPcaResult } from '../rpca/model.js';
import { CpModel } from '../tensor/cp.js';
import { DenseModel } from '../tensor/dense-model.js';
import { ModeModel } from '../tensor/mode-model.js';

export interface Crossing {
  type: abstract new (...args: never[]) => object;
  open(instance: never): unknown;
  rebuild(contents: never): object;
}

/** For a class that is all in its fields. Its constructor's checks are not run again. */
function byFields(type: Crossing['type']): Crossing {
  return {
    type,
    open: (instance: object) => ({ ...instance }),
    rebuild: (fields: object) =>
      Object.assign(Object.create(type.prototype as object) as object, fields),
  };
}

/** A subclass comes before its base. */
export const CROSSINGS: readonly Crossing[] = [
  ...[
    Table,
    Matrix,
    SparseMatrix,
    Ratings,
    Tensor,
    SparseTensor,
    LowRank,
    SparsePlusLowRank,
    RobustPcaResult,
    OutlierModel,
    ClusterModel,
    ColumnOperator,
    Comparisons,
    RankingModel,
    GpModel,
    Discriminant,
    Projection,
    Layers,
    Dictionary,
    LinearModel,
    Pooling,
    CpModel,
    DenseModel,
    ModeModel,
  ].map(byFields),
  {
    type: Ids,
    open: (ids: Ids) => ids.labels ?? ids.size,
    rebuild: (labelsOrSize: string[] | number) => new Ids(labelsOrSize),
  },
  {
    type: CompletionModel,
    open: (model: CompletionModel) => model.state,
    rebuild: (state: ModelState) => new CompletionModel(state),
  },
];
