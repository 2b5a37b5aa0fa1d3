// Turns the frames of a file into their splits, one at a time.

import { LowRankError } from '../../core/errors.js';
import { Tensor } from '../../core/tensor.js';
import { readFrames } from '../../io/frames.js';
import { asTensor } from '../../io/reshape.js';
import type { Convergence, StopReason } from '../../method/driver.js';
import { resolveOptions } from '../../method/option.js';
import {
  backgroundStream,
  type FrameSplit,
  openingLength,
} from '../../vision/background/stream.js';
import {
  subtractBackground,
  trackBackground,
} from '../../vision/background/subtract-background.js';
import { readInput, readSettings } from '../files.js';
import { type Flags, methodFlags, pickFlags } from '../flags.js';
import { frameProgress } from '../progress.js';
import { solveOptions } from '../solving.js';

export interface SplitFrame extends FrameSplit {
  frame: Tensor;
}

export interface Outcome extends Convergence {
  method: string;
  rank: number;
  parameters: Readonly<Record<string, unknown>>;
}

export type Splits = AsyncGenerator<SplitFrame, Outcome>;

function sliceOf(stack: Tensor, index: number): Tensor {
  return new Tensor(stack.shape.slice(1), stack.asMatrix().row(index));
}

async function readOpening(frames: AsyncIterator<Tensor, void>): Promise<Tensor> {
  let next = await frames.next();
  if (next.done) throw new LowRankError('INVALID_INPUT', 'the video has no frames');
  const { shape, data } = next.value;
  const room = new Tensor([openingLength(data.length), ...shape]).asMatrix();
  let count = 0;
  do room.row(count++).set(next.value.data);
  while (count < room.rows && !(next = await frames.next()).done);
  return new Tensor([count, ...shape], room.data.subarray(0, count * data.length));
}

async function* replay(opening: Tensor, rest: AsyncIterable<Tensor>): AsyncGenerator<Tensor, void> {
  for (let k = 0; k < opening.shape[0]; k++) yield sliceOf(opening, k);
  yield* rest;
}

export async function* streamSplits(path: string, flags: Flags): Splits {
  const { name: method, options: schema } = trackBackground.declaration;
  const given = methodFlags(flags, subtractBackground.declaration);
  delete given.method;
  const { maxIterations, timeLimit = Infinity } = resolveOptions(method, schema, given);
  const [progress, started] = [frameProgress(), performance.now()];
  const frames = readFrames(path, { ...readSettings(path, flags), onProgress: progress.hear });
  try {
    const opening = await readOpening(frames);
    const stream = backgroundStream(
      opening,
      pickFlags(flags, backgroundStream.declaration.options),
    );
    let [iterations, stopReason]: [number, StopReason] = [0, 'converged'];
    for await (const frame of replay(opening, frames)) {
      if (iterations === maxIterations) stopReason = 'maxIterations';
      if (iterations > 0 && performance.now() - started > 1000 * timeLimit)
        stopReason = 'timeLimit';
      if (stopReason !== 'converged') break;
      yield { frame, ...stream.update(frame) };
      progress.count(++iterations);
    }
    const { rank, ...parameters } = stream.parameters;
    return {
      method,
      rank,
      parameters,
      converged: stopReason === 'converged',
      stopReason,
      iterations,
      history: [],
    };
  } finally {
    await frames.return();
  }
}

/** For a method that needs the whole video in memory. */
export async function* wholeSplits(path: string, flags: Flags): Splits {
  const video = asTensor(
    await readInput(path, flags, { expects: 'table' }),
    readSettings(path, flags),
  );
  const { background, mask, ...outcome } = subtractBackground(
    video,
    solveOptions(flags, subtractBackground.declaration),
  );
  for (let k = 0; k < video.shape[0]; k++)
    yield { frame: sliceOf(video, k), background: sliceOf(background, k), mask: sliceOf(mask, k) };
  return outcome;
}
