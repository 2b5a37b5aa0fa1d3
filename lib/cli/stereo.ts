import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Command } from 'commander';
import { LowRankError } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import { Tensor } from '../core/tensor.js';
import { writePly } from '../io/arrays/ply.js';
import { isFolder } from '../io/files.js';
import { filePictures, listImages, stackPictures } from '../io/images/sequence.js';
import type { Picture } from '../io/images/picture.js';
import { asTensor } from '../io/reshape.js';
import { streamSource, withSource } from '../io/source.js';
import { Utf8Text } from '../io/text/encoding.js';
import { writeCsv, writeNpy, writePng } from '../io/write.js';
import { maxAbs, sum } from '../linalg/dense.js';
import { magnitudeQuantile } from '../optim/robust-scale.js';
import { depthMesh } from '../vision/shape/mesh.js';
import { photometricStereo, type StereoResult } from '../vision/shape/photometric-stereo.js';
import { checkFiles, readInput, readSettings, writing } from './files.js';
import { addExamples } from './flags.js';
import { type Line, print, timed, warn } from './output.js';
import { solveFigures, writeReport } from './report/page.js';
import { arrayPanels, type Panel, thinned } from './report/pictures.js';
import { addSolvingFlags, describeSolve, solveOptions, type SolvingFlags } from './solving.js';

interface StereoFlags
  extends SolvingFlags, Partial<Record<'lights' | 'intensities' | 'mask', string>> {
  out: string;
}

const MAPS = ['normals', 'albedo', 'depth'] as const;
const FILES = [
  ...MAPS.flatMap((name) => [`${name}.npy`, `${name}.png`]),
  'undetermined.png',
  'lights.csv',
  'mesh.ply',
];
/** Data sets keep these beside the photographs. */
const NO_PHOTOGRAPH = /^(mask|normals?([_-]?gt)?)\.\w+$/i;

/** In the order of filenames.txt, if the folder has one that lists its images. */
async function listPhotographs(folder: string, mask: string | undefined): Promise<string[]> {
  const all = await listImages(folder);
  const list = join(folder, 'filenames.txt');
  const text = existsSync(list)
    ? await withSource(list, readSettings(list, {}), (source) =>
        buffer(new Utf8Text(source).chunks()),
      )
    : '';
  const listed = String(text)
    .split(/[\r\n]+/)
    .map((name) => name.trim())
    .filter(Boolean)
    .map((name) => join(folder, name));
  if (listed.length > 0 && listed.every((file) => all.includes(file))) return listed;
  if (listed.length > 0)
    warn(`${list} names files that are not images of the folder, so it is not used`);
  return all.filter((file) => {
    const isMask = mask !== undefined && resolve(file) === resolve(mask);
    if (!isMask && NO_PHOTOGRAPH.test(basename(file)))
      warn(`${file} is not taken for a photograph`);
    return !isMask && !NO_PHOTOGRAPH.test(basename(file));
  });
}

async function readPhotographs(path: string, flags: StereoFlags): Promise<Tensor> {
  const settings = readSettings(path, flags);
  if (!(await isFolder(path)))
    return asTensor(await readInput(path, flags, { expects: 'table' }), settings);
  const files = await listPhotographs(path, flags.mask);
  if (files.length === 0) throw new LowRankError('INVALID_INPUT', `${path} holds no photographs`);
  async function* pictures(): AsyncGenerator<Picture, void> {
    for (const file of files)
      yield* streamSource(file, { ...settings, onProgress: undefined }, filePictures);
  }
  return stackPictures(path, pictures(), settings);
}

/** A picture comes as one frame. Three rows of more columns are lights by column, as MATLAB scripts keep them. */
async function readSide(path: string | undefined, isPicture: boolean): Promise<Matrix | undefined> {
  if (path === undefined) return undefined;
  const { shape, data } = asTensor(await readInput(path, { grey: true }, { expects: 'table' }), {});
  const matrix = new Tensor(
    isPicture && shape.length === 3 && shape[0] === 1 ? shape.slice(1) : shape,
    data,
  ).asMatrix();
  return !isPicture && [1, 3].includes(matrix.rows) && matrix.cols > 3
    ? matrix.transpose()
    : matrix;
}

function picturesOf({
  normals,
  albedo,
  depth,
}: StereoResult): Record<(typeof MAPS)[number], Pick<Panel, 'values' | 'range'>> {
  return {
    normals: { values: normals, range: [-1, 1] },
    albedo: {
      values: albedo,
      range: [0, magnitudeQuantile(albedo.data.filter(Boolean), 0.99) || 1],
    },
    depth: { values: depth, range: [0, maxAbs(depth.data) || 1] },
  };
}

async function run(path: string, flags: StereoFlags): Promise<void> {
  const { out, report } = flags;
  await checkFiles(
    {
      inputs: [path, flags.lights, flags.intensities, flags.mask],
      outputs: [...FILES.map((name) => join(out, name)), report],
      folder: out,
    },
    flags,
  );
  const sides = {
    lights: await readSide(flags.lights, false),
    intensities: await readSide(flags.intensities, false),
    mask: await readSide(flags.mask, true),
  };
  const images = await readPhotographs(path, flags);
  const [result, seconds] = timed(() =>
    photometricStereo(images, { ...solveOptions(flags, photometricStereo.declaration), ...sides }),
  );

  const { undetermined, ...solved } = result;
  const solve = describeSolve(solved, 3, seconds);
  const [pixels, flagged] = [sum(result.mask.data), sum(undetermined.data)];
  const lines: Line[] = [
    ['data', images.shape.join(' x ')],
    ...solve.lines,
    ['object', `${pixels} pixels`],
  ];
  if (flagged > 0) lines.push(['undetermined', `${flagged} pixels have under three usable values`]);
  if (!sides.lights)
    warn(
      'with no --lights, the shape is known only up to a bas-relief map: its depth may be scaled, tilted or inside out',
    );

  await writing(async () => {
    const pictures = picturesOf(result);
    for (const name of MAPS) {
      await writeNpy(join(out, `${name}.npy`), result[name]);
      await writePng(join(out, `${name}.png`), result[name], {
        range: pictures[name].range,
        bits: name === 'depth' ? 16 : 8,
      });
    }
    await writePng(join(out, 'undetermined.png'), undetermined, { range: [0, 1] });
    await writeCsv(join(out, 'lights.csv'), result.lights);
    await writePly(join(out, 'mesh.ply'), depthMesh(result));
    if (report === undefined) return;
    const maps = MAPS.map((title): Panel => ({
      title,
      range: pictures[title].range,
      values: thinned(result[title], true),
      palette: 'grey',
      isFrame: true,
    }));
    const { panels, caption } = arrayPanels([{ title: 'Input', array: images }]);
    await writeReport(report, {
      command: 'stereo',
      input: path,
      lines,
      ...solveFigures(solved),
      panels: [panels.flat(), maps],
      caption,
    });
  }, out);
  print(
    flags.json,
    {
      shape: images.shape,
      ...solve.record,
      pixels,
      undetermined: flagged,
      out,
      files: FILES,
      report,
    },
    [...lines, ['wrote', `${FILES.join(', ')} in ${out}`]],
  );
}

export function stereoCommand(): Command {
  const command = new Command('stereo')
    .description('Recover the shape of a still object from photographs under different lights.')
    .argument(
      '<images>',
      'a folder of photographs, or an array of shape (image, row, column) or with colour last',
    )
    .requiredOption(
      '--out <dir>',
      'Where to write the normals, albedo and depth as .npy and PNG, and a PLY mesh.',
    )
    .option(
      '--lights <file>',
      'A row per image, pointing at its light: x right, y up, z to the camera.',
    )
    .option(
      '--intensities <file>',
      "A row per image with its light's strength, or one for each colour.",
    )
    .option('--mask <file>', 'A picture or an array that is not 0 on the object.')
    .action(run);
  return addExamples(
    addSolvingFlags(command, photometricStereo.declaration),
    'stereo cat --lights cat/light_directions.txt --intensities cat/light_intensities.txt --mask cat/mask.png --out shape',
    'stereo photographs/ --out shape --report shape.html',
  );
}
