import { join } from 'node:path';
import { Command } from 'commander';
import { NpyStack } from '../../io/arrays/npy-stack.js';
import { writePng } from '../../io/write.js';
import { average } from '../../linalg/dense.js';
import { subtractBackground } from '../../vision/background/subtract-background.js';
import { checkFiles, writing } from '../files.js';
import { addExamples } from '../flags.js';
import { figure, type Line, print } from '../output.js';
import { logChart } from '../report/chart.js';
import { writeReport } from '../report/page.js';
import { addSolvingFlags, describeSolve, type SolvingFlags } from '../solving.js';
import { Album } from './album.js';
import { type Outcome, type SplitFrame, type Splits, streamSplits, wholeSplits } from './splits.js';

async function writeStacks(
  files: { background: string; mask: string },
  first: SplitFrame,
  rest: Splits,
  album: Album,
): Promise<Outcome> {
  const stacks: NpyStack[] = [];
  try {
    stacks.push(await NpyStack.open(files.background, first.background.shape, 'f4'));
    stacks.push(await NpyStack.open(files.mask, first.mask.shape, 'u1'));
    let next: IteratorResult<SplitFrame, Outcome> = { value: first };
    for (; !next.done; next = await rest.next()) {
      album.add(next.value);
      await Promise.all([
        stacks[0].append(next.value.background.data),
        stacks[1].append(next.value.mask.data),
      ]);
    }
    for (const stack of stacks) await stack.commit();
    return next.value;
  } finally {
    for (const stack of stacks) await stack.close();
  }
}

async function run(path: string, flags: SolvingFlags & { out: string }): Promise<void> {
  const { out, report, method = 'trackBackground' } = flags;
  const files = {
    background: join(out, 'background.npy'),
    mask: join(out, 'mask.npy'),
    picture: join(out, 'background.png'),
    comparison: join(out, 'comparison.png'),
  };
  const outputs = [...Object.values(files), report].filter((file) => file !== undefined);
  await checkFiles({ inputs: [path], outputs, folder: out }, flags);

  const [started, album] = [performance.now(), new Album()];
  const splits = (method === 'trackBackground' ? streamSplits : wholeSplits)(path, flags);
  // The long work comes before the first frame, and Ctrl-C must not have to wait for it.
  const first = (await splits.next()).value as SplitFrame;
  await writing(async () => {
    const outcome = await writeStacks(files, first, splits, album).finally(() =>
      splits.return(undefined as never),
    );
    const solve = describeSolve(outcome, outcome.rank, (performance.now() - started) / 1000);
    const [shape, movingShare] = [
      [album.motion.length, ...first.frame.shape],
      average(Float64Array.from(album.motion)),
    ];
    const lines: Line[] = [
      ['data', shape.join(' x ')],
      ...solve.lines,
      ['moving', `${figure(100 * movingShare, 3)}% of the pixels`],
    ];
    await writePng(files.picture, album.background, { range: album.range });
    await writePng(files.comparison, album.sheet(), { range: album.range });
    if (report !== undefined) {
      const charts = [
        logChart({
          title: 'The share of the pixels that move',
          xLabel: 'frame',
          values: album.motion,
          whenEmpty: 'Nothing moves.',
        }),
      ];
      await writeReport(report, {
        command: 'background',
        input: path,
        lines,
        charts,
        parameters: outcome.parameters,
        ...album.pictures(),
      });
    }
    print(flags.json, { shape, ...solve.record, movingShare, files, report }, [
      ...lines,
      ['wrote', outputs.join(', ')],
    ]);
  }, out);
}

export function backgroundCommand(): Command {
  const command = new Command('background')
    .description(
      'Find the background of a video from a still camera, and what moves in front of it.',
    )
    .argument('<video>', 'a video, a folder of frames, or an array of (frame, row, column)')
    .requiredOption(
      '--out <dir>',
      'Where to write background.npy, mask.npy, background.png and comparison.png.',
    )
    .action(run);
  return addExamples(
    addSolvingFlags(command, subtractBackground.declaration),
    'background street.mp4 --out street',
    'background frames/ --grey --out split --min-difference 20',
    'background clip.npy --method pcp --out split --report split.html',
  );
}
