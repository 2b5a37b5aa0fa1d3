import { LowRankError } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import type { Tensor } from '../../core/tensor.js';
import { asRow } from '../../linalg/dense.js';
import { defineIterativeMethod } from '../../method/define.js';
import type { Steps } from '../../method/driver.js';
import { checkTensor, type Input } from '../../method/input.js';
import { Gradient } from './gradient.js';
import { maskOption, Region } from './region.js';

/** A normal at the outline is nearly level, and its slope would drag the whole surface. */
const LEAST_FACING = 0.15;
export const INTEGRATION_LIMITS = { tolerance: 1e-9, maxIterations: 500 };

const normalsInput: Input<Tensor, Tensor> = {
  name: 'normals',
  kind: 'normals',
  expected: 'a Tensor of shape (row, column, 3)',
  parse(value) {
    const { shape } = checkTensor(this.name, value, ['row', 'column', 'axis']);
    if (shape.length === 3 && shape[2] === 3) return value;
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `normals must be ${this.expected}; got (${shape.join(', ')})`,
    );
  },
};

/** Of the three rows of normals, at any length. */
export function slopesOf({ cols, data }: Matrix): Matrix {
  return Matrix.generate(2, cols, (axis, k) => {
    const facing = Math.max(
      data[2 * cols + k],
      LEAST_FACING * Math.hypot(data[k], data[cols + k], data[2 * cols + k]),
    );
    return facing > 0 ? -data[axis * cols + k] / facing : 0;
  });
}

/** As a picture whose lowest point is 0. */
export function depthPicture(region: Region, heights: Float64Array): Tensor {
  const least = heights.reduce((lowest, height) => Math.min(lowest, height), Infinity);
  return region.paint(asRow(heights.map((height) => height - least)));
}

/** The surface that has the given normals. */
export const integrateNormals = defineIterativeMethod({
  name: 'integrateNormals',
  summary:
    'The surface whose slopes are nearest to those of a map of normals, on a mask of any shape.',
  returns:
    '`{ depth }`: a Tensor of the height towards the camera, in pixels. It is 0 at its lowest and outside the mask.',
  notes: [
    'Axes: x to the right, y up, z to the camera. Separate pieces have unrelated heights, and a step in depth is smoothed over.',
  ],
  inputs: [normalsInput],
  options: { mask: maskOption.auto('where the normal is not 0') },
  limits: INTEGRATION_LIMITS,
  *steps([normals], { mask }): Steps<{ depth: Tensor; parameters: object }> {
    const {
      shape: [height, width],
      data,
    } = normals;
    const region = mask
      ? Region.of(height, width, mask)
      : new Region(height, width, (pixel) => data.subarray(3 * pixel, 3 * pixel + 3).some(Boolean));
    const heights = new Float64Array(region.size);
    if (region.size > 0) {
      const gradient = new Gradient(region);
      yield* gradient.integrate(gradient.betweenPixels(slopesOf(region.gather(normals))), heights);
    }
    return { depth: depthPicture(region, heights), parameters: {} };
  },
});
