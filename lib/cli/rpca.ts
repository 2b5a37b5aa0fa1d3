import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Command } from 'commander';
import { Tensor } from '../core/tensor.js';
import { fileError } from '../io/files.js';
import { arrayFileOptions, readNpy, writeNpy } from '../io/npy.js';
import { robustPca } from '../rpca/robust-pca.js';
import {
  addFlags,
  addMethodFlags,
  addSharedFlags,
  methodFlags,
  type SharedFlags,
} from './flags.js';
import { describeSolve, figure, print, protectInputs, timed } from './output.js';

interface RpcaFlags extends SharedFlags {
  out: string;
  missing?: number;
}

async function run(path: string, flags: RpcaFlags): Promise<void> {
  const files = { lowRank: join(flags.out, 'low-rank.npy'), sparse: join(flags.out, 'sparse.npy') };
  await protectInputs(Object.values(files), [path]);
  const array = await readNpy(path, { missing: flags.missing });
  await mkdir(flags.out, { recursive: true }).catch((error: unknown) => {
    throw fileError('create the folder', flags.out, error);
  });

  const data = array.asMatrix();
  const [split, seconds] = timed(() => robustPca(data, methodFlags(flags, robustPca.declaration)));
  const { lowRank, sparse } = split;
  await writeNpy(files.lowRank, new Tensor(array.shape, lowRank.toDense().data));
  await writeNpy(files.sparse, new Tensor(array.shape, sparse.data));

  const sparseShare =
    sparse.data.reduce((count, entry) => count + Number(entry !== 0), 0) / sparse.data.length;
  const { record, lines } = describeSolve(split, lowRank.rank, seconds);
  print(flags.json, { shape: array.shape, ...record, sparseShare, files }, [
    ['data', array.shape.join(' x ')],
    ...lines,
    ['sparse', `${figure(100 * sparseShare, 3)}% of the entries are not zero`],
    ['wrote', `${files.lowRank}, ${files.sparse}`],
  ]);
}

export function rpcaCommand(): Command {
  const command = new Command('rpca')
    .description('Split an array into a low-rank part and sparse corruption.')
    .argument(
      '<matrix>',
      'a .npy file with one sample, such as a frame, per index of its first axis',
    )
    .requiredOption(
      '--out <dir>',
      "Where to write low-rank.npy and sparse.npy, in the input's shape.",
    )
    .addHelpText('after', '\nExample:\n  lowrank rpca frames.npy --out split')
    .action(run);
  addSharedFlags(command);
  addFlags(command, arrayFileOptions, 'Reading:');
  addMethodFlags(command, robustPca.declaration);
  return command;
}
