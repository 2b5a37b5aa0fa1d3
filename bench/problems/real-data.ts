import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** The path of a file in the folder that LOWRANK_DATA names, or nothing if it is not there. */
export function dataPath(name: string): string | undefined {
  const folder = process.env.LOWRANK_DATA;
  return folder && existsSync(join(folder, name)) ? join(folder, name) : undefined;
}

export const skipReason = (name: string): string => `skipped: LOWRANK_DATA does not hold ${name}`;
