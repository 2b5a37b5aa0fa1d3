import { packageVersion } from '../core/package.js';
import { currentSelection } from './index.js';

export interface Info {
  version: string;
  backend: 'native' | 'js';
  threads: number;
  /** Of our own kernels: `avx512`, `avx2` or `baseline`. Native only. */
  instructionSet?: string;
  /** OpenBLAS's version, the kernel that it chose and how it was built. Native only. */
  blas?: { version: string; kernel: string; config: string };
  /** Why the JavaScript backend is in use although it was not asked for, and how to mend that. */
  fallbackReason?: string;
}

/** What the library is running on. */
export function info(): Info {
  const { backend, threads, addon, fallbackReason } = currentSelection();
  const common = { version: packageVersion(), backend: backend.name, threads: addon ? threads : 1 };
  if (!addon) return fallbackReason ? { ...common, fallbackReason } : common;
  const { instructionSets, blasConfig: config, blasKernel: kernel } = addon.describe();
  return {
    ...common,
    instructionSet: instructionSets.at(-1),
    blas: { version: /\d+(\.\d+)+/.exec(config)?.[0] ?? 'unknown', kernel, config },
  };
}
