import { isRecord } from '../../core/checks.js';
import { unexpected } from '../../core/errors.js';
import { Matrix, type MatrixLike } from '../../core/matrix.js';
import type { Mesh } from '../../core/mesh.js';
import type { Tensor } from '../../core/tensor.js';
import { checkTensor } from '../../method/input.js';
import { magnitudeQuantile } from '../../optim/robust-scale.js';
import { checkPlane, Region } from './region.js';

/** A point for each pixel of the mask, in pixels, with y up. The result of `photometricStereo` will do as `surface`. */
export function depthMesh(surface: {
  depth: Tensor | MatrixLike;
  mask?: Tensor | MatrixLike;
  albedo?: Tensor;
}): Mesh {
  if (!isRecord(surface)) throw unexpected('surface', '{ depth, mask, albedo }', surface);
  const depth = checkPlane('depth', surface.depth);
  const region = Region.of(
    depth.rows,
    depth.cols,
    surface.mask && checkPlane('mask', surface.mask),
  );
  const { pixels, height, width } = region;
  const points = Matrix.generate(
    region.size,
    3,
    (k, axis) =>
      [pixels[k] % width, height - 1 - Math.floor(pixels[k] / width), depth.data[pixels[k]]][axis],
  );
  const corners: number[] = [];
  for (let k = 0; k < region.size; k++) {
    for (const side of [1, -1]) {
      const [across, along] = [region.neighbour(k, side, 0), region.neighbour(k, 0, side)];
      if (across >= 0 && along >= 0) corners.push(k, across, along);
    }
  }
  const triangles = Int32Array.from(corners);
  if (!surface.albedo) return { points, triangles };

  const { shape } = checkTensor('albedo', surface.albedo, ['row', 'column', 'channel']);
  if (shape[0] !== height || shape[1] !== width)
    throw unexpected('albedo', `a picture of ${height} x ${width}`, shape, 'SHAPE_MISMATCH');
  const albedo = region.gather(surface.albedo);
  const white = magnitudeQuantile(albedo.data, 0.99) || 1;
  return {
    points,
    triangles,
    colours: Matrix.generate(region.size, 3, (k, c) =>
      Math.min((255 * albedo.get(c % albedo.rows, k)) / white, 255),
    ),
  };
}
