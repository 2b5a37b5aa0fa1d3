import { format, parse } from 'node:path';
import { Command } from 'commander';
import { LowRankError } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { Tensor } from '../core/tensor.js';
import { writeAtomically } from '../io/atomic-write.js';
import { asTensor } from '../io/reshape.js';
import { pickColumns } from '../linalg/dense.js';
import { drawTracks } from '../vision/motion/draw-tracks.js';
import { segmentMotions } from '../vision/motion/segment-motions.js';
import { checkFiles, readInput, readSettings, writing } from './files.js';
import { addExamples } from './flags.js';
import { LABELS_HELP, requireLabelFile, sizesOf, writeLabels } from './labels.js';
import { type Line, print, timed, warn } from './output.js';
import { Html, markup } from './report/html.js';
import { writeReport } from './report/page.js';
import { arrayPanels } from './report/pictures.js';
import { addSolvingFlags, describeSolve, solveOptions, type SolvingFlags } from './solving.js';

/** It also takes homogeneous points of shape (3, points, frames), as Hopkins 155 has them. */
function asTracks(array: Tensor): Matrix {
  const [axes, points, frames] = array.shape;
  if (array.order === 2) return array.asMatrix();
  if (array.order !== 3 || axes !== 3)
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `tracks must have the shape (2 x frames, points) or (3, points, frames); got (${array.shape.join(', ')})`,
    );
  return Matrix.generate(
    2 * frames,
    points,
    (row, point) => array.get([row % 2, point, row >> 1]) / array.get([2, point, row >> 1]),
  );
}

async function run(
  path: string,
  flags: SolvingFlags & { out: string; picture?: string },
): Promise<void> {
  const { out, report, picture = format({ ...parse(out), base: undefined, ext: '.svg' }) } = flags;
  const outputs = [out, picture, report].filter((file) => file !== undefined);
  requireLabelFile(out);
  await checkFiles({ inputs: [path], outputs }, flags);
  const tracks = asTracks(
    asTensor(await readInput(path, flags, { expects: 'table' }), readSettings(path, flags)),
  );
  const [{ labels, undetermined, ...solved }, seconds] = timed(() =>
    segmentMotions(tracks, solveOptions(flags, segmentMotions.declaration)),
  );

  if (undetermined.length > 0)
    warn(`${undetermined.length} points are seen in under two frames, so their labels are guesses`);
  const { parameters } = solved;
  const sizes = sizesOf(labels, parameters.motions);
  const solve = describeSolve({ ...solved, method: 'segmentMotions' }, parameters.rank, seconds);
  const lines: Line[] = [
    ['data', `${tracks.cols} points in ${tracks.rows / 2} frames`],
    ...solve.lines,
    ['motions', `${sizes.length}, of ${sizes.join(', ')} points`],
  ];

  await writing(async () => {
    const drawing = drawTracks(tracks, labels);
    await writeLabels(out, labels);
    await writeAtomically(picture, [drawing]);
    if (report === undefined) return;
    const sorted = pickColumns(
      tracks,
      [...labels.keys()].sort((a, b) => labels[a] - labels[b]),
    );
    await writeReport(report, {
      command: 'motion',
      input: path,
      lines,
      charts: [
        markup`<section class="wide"><h2>Tracks by motion</h2>${new Html(drawing)}</section>`,
      ],
      parameters,
      ...arrayPanels([
        {
          title: 'The tracks, in order of motion',
          array: new Tensor([sorted.rows, sorted.cols], sorted.data),
        },
      ]),
    });
  });
  const record = {
    shape: [tracks.rows, tracks.cols],
    ...solve.record,
    undetermined: undetermined.length,
    motions: sizes.length,
    sizes,
    out,
    picture,
    report,
  };
  print(flags.json, record, [...lines, ['wrote', outputs.join(', ')]]);
}

export function motionCommand(): Command {
  const command = new Command('motion')
    .description('Group tracked points by the rigid body that they are on.')
    .argument(
      '<tracks>',
      'rows x and y for each frame and a column per point, with gaps where a point is lost',
    )
    .requiredOption('--out <file>', LABELS_HELP)
    .option(
      '--picture <file>',
      'Where to draw the labelled tracks, as SVG. Default: beside the labels.',
    )
    .action(run);
  return addExamples(
    addSolvingFlags(command, segmentMotions.declaration),
    'motion tracks.npy --motions 3 --out labels.npy',
    'motion cars1_truth.mat --variable y --motions 2 --out labels.csv',
  );
}
