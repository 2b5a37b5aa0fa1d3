import { dirname, join } from 'node:path';
import { filterEntries } from '../../lib/completion/entries.js';
import { scoreModel } from '../../lib/completion/model/score.js';
import { complete, type CompletionModel, findOutliers, Ratings } from '../../lib/index.js';
import { readNpy, readRatings } from '../../lib/io/index.js';
import { average } from '../../lib/linalg/dense.js';
import { subtractBackground } from '../../lib/vision/index.js';
import { areaUnderCurve, facesAndPatches, PATCHES } from '../problems/outliers.js';
import { changeLabels, fMeasure } from '../problems/videos.js';
import { atLeast, atMost, type Experiment, type Figure, reported } from './experiment.js';

const U1 = 'movielens-100k/u1.base';

async function readSplit(path: string): Promise<[train: Ratings, test: Ratings]> {
  return [await readRatings(path), await readRatings(join(dirname(path), 'u1.test'))];
}

/** The ratings of the rows that pass a test, as if no others existed. */
function rowsWhere({ matrix, rowIds, colIds }: Ratings, keep: (id: number) => boolean): Ratings {
  const all = matrix.toTriplets().rowIndex;
  const { rowIndex, colIndex, values } = filterEntries(matrix, (p) =>
    keep(Number(rowIds.at(all[p]))),
  ).toTriplets();
  return Ratings.from(
    Array.from(rowIndex, (i) => rowIds.at(i)),
    Array.from(colIndex, (j) => colIds.at(j)),
    values,
  );
}

function coverage(model: CompletionModel, test: Ratings): Figure {
  return {
    label: 'share inside the 90% intervals',
    value: scoreModel(model, test).coverage,
    atLeast: 0.87,
    atMost: 0.93,
  };
}

export const experiments: Experiment[] = [
  {
    name: 'complete, MovieLens-100K u1',
    data: U1,
    async run(_, path) {
      const [train, test] = await readSplit(path);
      const model = complete(train);
      return [
        atMost('test RMSE, stars', scoreModel(model, test).rmse, 0.895),
        coverage(model, test),
      ];
    },
  },
  {
    name: 'foldIn of every fifth user, MovieLens-100K u1',
    data: U1,
    async run(_, path) {
      const [train, all] = await readSplit(path);
      const test = rowsWhere(all, (id) => id % 5 === 0);
      const model = complete(rowsWhere(train, (id) => id % 5 !== 0));
      const before = scoreModel(model, test).rmse;
      const after = scoreModel(model.foldIn(rowsWhere(train, (id) => id % 5 === 0)), test).rmse;
      return [
        reported('their RMSE as newcomers', before),
        reported('their RMSE once folded in', after),
        atMost('over that of a full refit', after / scoreModel(complete(train), test).rmse, 1.03),
        coverage(model, test),
      ];
    },
  },
  ...(['als', 'aisImpute', 'aisImputeNonconvex', 'nnfn'] as const).map((method): Experiment => ({
    name: `complete with ${method}, MovieLens-100K u1`,
    slow: true,
    data: U1,
    async run(_, path) {
      const [train, test] = await readSplit(path);
      const model = complete(train, { method });
      return [reported('test RMSE, stars', scoreModel(model, test).rmse), coverage(model, test)];
    },
  })),
  {
    name: 'subtractBackground, cdnet-highway',
    data: 'cdnet-highway',
    async run(_, path) {
      const [video, labels] = await Promise.all(
        ['frames', 'groundtruth'].map((name) => readNpy(join(path, `${name}.npy`))),
      );
      return [
        atLeast('F-measure', fMeasure(subtractBackground(video).mask, changeLabels(labels)), 0.93),
      ];
    },
  },
  {
    name: 'findOutliers, 12 patches among the faces of each yale-b subject',
    data: 'yale-b',
    slow: true,
    async run(random, path) {
      const fits = (await facesAndPatches(random, dirname(path))).map((data) => findOutliers(data));
      const areas = Float64Array.from(fits, ({ scores }) => areaUnderCurve(scores, PATCHES));
      const flagged = (from: number, to?: number): number =>
        average(
          Float64Array.from(fits, ({ flags }) => flags.subarray(from, to).filter(Boolean).length),
        );
      return [
        atLeast('least AUC of the 38', Math.min(...areas), 0.95),
        reported('mean AUC', average(areas)),
        reported('patches flagged, mean', flagged(0, PATCHES)),
        reported('faces flagged, mean', flagged(PATCHES)),
      ];
    },
  },
];
