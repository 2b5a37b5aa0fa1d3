import { isRecord, toIndices } from '../../core/checks.js';
import { unexpected } from '../../core/errors.js';
import { requireShape } from '../../core/matrix.js';
import type { Mesh } from '../../core/mesh.js';
import { checkDense } from '../../method/input.js';
import { writeAtomically } from '../atomic-write.js';

/** Writes points, and any triangles, as binary PLY in single precision. */
export async function writePly(path: string, mesh: Mesh): Promise<void> {
  if (!isRecord(mesh))
    throw unexpected('mesh', '{ points, colours, triangles }, after the path', mesh);
  const points = checkDense('points', mesh.points);
  const colours = mesh.colours && checkDense('colours', mesh.colours);
  for (const [name, part] of Object.entries({ points, colours }))
    if (part) requireShape(name, part, points.rows, 3);
  const corners = toIndices('triangles', mesh.triangles ?? [], points.rows);
  if (corners.length % 3 !== 0)
    throw unexpected(
      'triangles',
      'three points for each triangle',
      corners.length,
      'SHAPE_MISMATCH',
    );

  const header = [
    'ply',
    'format binary_little_endian 1.0',
    `element vertex ${points.rows}`,
    ...['x', 'y', 'z'].map((axis) => `property float ${axis}`),
    ...(colours ? ['red', 'green', 'blue'].map((channel) => `property uchar ${channel}`) : []),
    ...(corners.length > 0
      ? [`element face ${corners.length / 3}`, 'property list uchar int vertex_indices']
      : []),
    'end_header\n',
  ];
  const levels = colours && Uint8ClampedArray.from(colours.data);
  const body = Buffer.alloc(points.rows * (levels ? 15 : 12) + (13 * corners.length) / 3);
  let at = 0;
  for (let point = 0; point < points.rows; point++) {
    for (const value of points.row(point)) at = body.writeFloatLE(value, at);
    for (const level of levels?.subarray(3 * point, 3 * point + 3) ?? [])
      at = body.writeUInt8(level, at);
  }
  corners.forEach(
    (corner, k) => (at = body.writeInt32LE(corner, k % 3 === 0 ? body.writeUInt8(3, at) : at)),
  );
  await writeAtomically(path, [header.join('\n'), body]);
}
