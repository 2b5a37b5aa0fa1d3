// How commands read their inputs and guard their outputs.

import { access, constants, mkdir, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { LowRankError } from '../core/errors.js';
import { discardDrafts } from '../io/atomic-write.js';
import { fileError, isFolder } from '../io/files.js';
import { listImages } from '../io/images/sequence.js';
import { load } from '../io/load.js';
import { readOptions, type ReadSettings } from '../io/options.js';
import type { Data } from '../io/reshape.js';
import { sourceName, STANDARD_INPUT } from '../io/source.js';
import type { TextRequest } from '../io/text/parse.js';
import { resolveOptions, type Schema } from '../method/option.js';
import { addFlags, type Flags, pickFlags } from './flags.js';
import { warn } from './output.js';
import { shareProgress } from './progress.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function addFileFlags(command: Command, reading: Schema = readOptions): Command {
  command.option('--overwrite', 'Let an output replace an input.');
  addFlags(command, reading, 'Reading:');
  return command;
}

/** The readers' options from the flags, with warnings and progress on standard error. */
export function readSettings(path: string, flags: Flags): ReadSettings {
  const onWarning = (message: string): void => warn(`${sourceName(path)}: ${message}`);
  return {
    ...resolveOptions('the reader', readOptions, pickFlags(flags, readOptions)),
    onWarning,
    onProgress: shareProgress('reading'),
  };
}

export function readInput(path: string, flags: Flags, request: TextRequest): Promise<Data> {
  return load(path, readSettings(path, flags), request);
}

async function identify(path: string): Promise<string | undefined> {
  const file = await stat(path).catch(() => undefined);
  return file?.isFile() ? `${file.dev}:${file.ino}` : undefined;
}

async function requireWritable(path: string, mayCreateFolder: boolean): Promise<void> {
  const old = await stat(path).catch(() => undefined);
  if (old?.isDirectory())
    throw new LowRankError('FILE_ERROR', `cannot write ${path}: it is a folder`);
  let place = old && !old.isFile() ? path : dirname(resolve(path));
  while (mayCreateFolder && !(await stat(place).catch(() => undefined))) place = dirname(place);
  await access(place === path ? place : `${place}/`, constants.W_OK).catch((error: unknown) => {
    throw fileError('write', path, error);
  });
}

export interface FilePlan {
  inputs: readonly (string | undefined)[];
  outputs: readonly (string | undefined)[];
  /** A folder that will be made for some of the outputs. */
  folder?: string;
}

/** Refuses, before any work is done, an output that cannot be written, or is another output or an input under any name. */
export async function checkFiles(plan: FilePlan, { overwrite }: Flags): Promise<void> {
  const [inputs, outputs] = [plan.inputs, plan.outputs].map((paths) =>
    paths.filter((path) => path !== undefined),
  );
  if (inputs.filter((path) => path === STANDARD_INPUT).length > 1)
    throw new LowRankError('INVALID_OPTION', 'only one input can be standard input');
  if (new Set(outputs.map((output) => resolve(output))).size < outputs.length)
    throw new LowRankError(
      'INVALID_OPTION',
      `the outputs need paths of their own: ${outputs.join(', ')}`,
    );
  const taken = new Set<string | undefined>();
  for (const input of inputs) {
    const files = (await isFolder(input))
      ? await listImages(input)
      : [input === STANDARD_INPUT ? '/dev/stdin' : input];
    for (const file of files) taken.add(await identify(file));
  }
  for (const output of outputs) {
    await requireWritable(
      output,
      plan.folder !== undefined && resolve(plan.folder) === dirname(resolve(output)),
    );
    const identity = await identify(output);
    if (identity !== undefined && taken.has(identity) && !overwrite)
      throw new LowRankError(
        'INVALID_OPTION',
        `writing ${output} would replace an input; choose another path, or give --overwrite`,
      );
  }
}

/**
 * Ctrl-C during `write` leaves no draft behind. At all other times there is no handler, since one
 * could not run until a solve had ended.
 */
export async function writing<T>(write: () => Promise<T>, folder?: string): Promise<T> {
  const release = (): void => STOP_SIGNALS.forEach((signal) => process.off(signal, stop));
  const stop = (signal: NodeJS.Signals): void => {
    discardDrafts();
    release();
    process.kill(process.pid, signal);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    if (folder !== undefined) {
      await mkdir(folder, { recursive: true }).catch((error: unknown) => {
        throw fileError('create the folder', folder, error);
      });
    }
    return await write();
  } finally {
    release();
  }
}
