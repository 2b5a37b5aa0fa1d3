import { backend } from '../../backend/index.js';
import { LowRankError } from '../../core/errors.js';
import { Matrix, type MatrixLike } from '../../core/matrix.js';
import { checkDense, type Input } from '../../method/input.js';

/** Rows x, y, x, y, ... for each frame, and a column per point. */
export const tracksInput: Input<MatrixLike, Matrix> = {
  name: 'tracks',
  kind: 'tracksWithGaps',
  expected:
    'a matrix with rows x and y for each frame and a column per point, with NaN where a point is lost',
  parse(value) {
    const tracks = checkDense(this.name, value, { missing: true });
    if (tracks.rows >= 4 && tracks.rows % 2 === 0 && tracks.cols > 0) return tracks;
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `tracks must have two rows, x and y, for each of two frames or more, and a column per point; got ${tracks.rows} x ${tracks.cols}`,
    );
  },
};

/** A row per point, about one origin and at unit size, so that pixels and normalised coordinates give the same. */
export function standardTracks(tracks: Matrix): Matrix {
  const [totals, counts] = [
    [0, 0],
    [0, 0],
  ];
  const axisOf = (p: number): number => Math.floor(p / tracks.cols) % 2;
  tracks.data.forEach((value, p) => {
    if (Number.isNaN(value)) return;
    totals[axisOf(p)] += value;
    counts[axisOf(p)]++;
  });
  const centred = tracks.data.map((value, p) => value - totals[axisOf(p)] / counts[axisOf(p)]);
  const size = Math.sqrt(backend().summarize(centred).sumSquares / (counts[0] + counts[1])) || 1;
  return new Matrix(
    tracks.rows,
    tracks.cols,
    centred.map((value) => value / size),
  ).transpose();
}
