// Data terms for `bilinearVarPro`.

import { ColumnOperator, type Measurement } from '../../completion/column-operator.js';
import { LowRankError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import type { Tensor } from '../../core/tensor.js';
import { defineMethod } from '../../method/define.js';
import { checkTensor, type Input } from '../../method/input.js';
import { fraction, integer } from '../../method/option.js';
import { sceneInput } from './estimate-fundamentals.js';

const CITATION = 'Valtonen Örnhag, Olsson and Heyden (2020)';
const range = (length: number): number[] => [...Array(length).keys()];

function requireSightings(tracks: Matrix): void {
  if (tracks.data.every(Number.isNaN))
    throw new LowRankError('INVALID_INPUT', 'tracks has no observed entries');
}

/** Projective structure from motion, with no initial guess. */
export const poseOperator = defineMethod({
  name: 'poseOperator',
  summary:
    'The pseudo object space error of point tracks, with which `bilinearVarPro` finds projective cameras and points from no initial guess.',
  citation: `${CITATION}, equations 22 to 24`,
  returns:
    'A ColumnOperator on a matrix of rank 4, with three rows z for each view and a column per point. A point reprojects to (z0 / z2, z1 / z2).',
  notes: [
    'Scale the tracks to about -1 to 1 first. The error pulls each depth towards 1, so the answer is a start for a bundle adjustment, not the end.',
  ],
  inputs: [sceneInput],
  options: {
    eta: fraction('The weight of the affine error; the rest is the projective one.').default(0.5),
  },
  solve([tracks], { eta }): ColumnOperator {
    requireSightings(tracks);
    const [projective, affine] = [Math.sqrt(1 - eta), Math.sqrt(eta)];
    const measure = (point: number, row: number): Measurement[] => {
      const [value, own, depth] = [tracks.get(row, point), row + (row >> 1), 3 * (row >> 1) + 2];
      if (Number.isNaN(value)) return [];
      return [
        { rows: [own, depth], weights: [projective, -projective * value], value: 0 },
        { rows: [own], weights: [affine], value: affine * value },
      ];
    };
    return new ColumnOperator(
      1.5 * tracks.rows,
      range(tracks.cols).map((point) => range(tracks.rows).flatMap((row) => measure(point, row))),
      4,
    );
  },
});

const camerasInput: Input<Tensor, Tensor> = {
  name: 'cameras',
  kind: 'orthographic',
  expected: 'a Tensor of shape (frame, 2, 3), with the first two rows of each rotation',
  parse: (value) => checkTensor('cameras', value, ['frame', 'row', 'column']),
};

/** A deforming shape from its tracks under known cameras. */
export const nrsfmOperator = defineMethod({
  name: 'nrsfmOperator',
  summary: 'The error of a deforming shape under known orthographic cameras, for `bilinearVarPro`.',
  citation: `${CITATION}, equation 25`,
  returns:
    'A ColumnOperator on a matrix with a column per frame: the x of every point, then the y, then the z.',
  notes: ['The tracks must be centred, as the cameras have no offset.'],
  inputs: [sceneInput, camerasInput],
  options: {
    shapes: integer('How many basis shapes the object is expected to mix.', 1).default(3),
  },
  solve([tracks, cameras], { shapes }): ColumnOperator {
    const [frames, points] = [tracks.rows / 2, tracks.cols];
    requireSightings(tracks);
    if (cameras.shape.join() !== [frames, 2, 3].join())
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `cameras must have the shape (${frames}, 2, 3) for these tracks; got (${cameras.shape.join(', ')})`,
      );
    const measure = (row: number): Measurement[] =>
      range(points)
        .map((point) => ({
          rows: [point, points + point, 2 * points + point],
          weights: [...cameras.data.subarray(3 * row, 3 * row + 3)],
          value: tracks.get(row, point),
        }))
        .filter(({ value }) => !Number.isNaN(value));
    return new ColumnOperator(
      3 * points,
      range(frames).map((frame) => [...measure(2 * frame), ...measure(2 * frame + 1)]),
      shapes,
    );
  },
});
