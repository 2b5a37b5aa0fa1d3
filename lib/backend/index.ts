import { sortWith } from '../core/compressed-rows.js';
import { LowRankError, messageOf } from '../core/errors.js';
import { onLargeArray } from '../core/memory.js';
import type { Backend } from './backend.js';
import { usableCores } from './cores.js';
import { jsBackend } from './js/index.js';
import { type Addon, loadAddon, remedyFor } from './native/addon.js';
import { createNativeBackend } from './native/index.js';
import { environmentSettings, MAX_THREADS, parseSettings, type Settings } from './settings.js';

interface Selection {
  backend: Backend;
  /** The budget of cores. A solve on the JavaScript backend uses only one of them. */
  threads: number;
  addon?: Addon;
  /** Why the addon is not in use, although nobody asked for JavaScript. */
  fallbackReason?: string;
}

let configured: Settings = {};
let selection: Selection | undefined;
let warned = false;

function select(settings: Settings): Selection {
  const { backend: wanted, threads = Math.min(usableCores(), MAX_THREADS) } = {
    ...environmentSettings(settings),
    ...settings,
  };
  onLargeArray(undefined);
  if (wanted === 'js') return { backend: jsBackend, threads };
  try {
    const addon = loadAddon();
    addon.setThreads(threads);
    onLargeArray(({ buffer, byteLength }) =>
      addon.adviseHugePages(new Uint8Array(buffer, 0, Math.min(byteLength, 2 ** 32 - 1))),
    );
    return { backend: createNativeBackend(addon), threads, addon };
  } catch (cause) {
    const [failure] = messageOf(cause).split('\n');
    const reason = `The native addon did not load: ${failure}. ${remedyFor(failure)}`;
    if (wanted === 'native') throw new LowRankError('BACKEND_UNAVAILABLE', reason, { cause });
    if (!warned) {
      process.emitWarning(`lowrank is using its much slower JavaScript backend. ${reason}`, {
        code: 'LOWRANK_JS_FALLBACK',
      });
    }
    warned = true;
    return { backend: jsBackend, threads, fallbackReason: reason };
  }
}

/** What is in use. The choice is made on first use, so that importing the library loads nothing. */
export function currentSelection(): Selection {
  selection ??= select(configured);
  return selection;
}

export function backend(): Backend {
  return currentSelection().backend;
}

sortWith(backend);

/**
 * Chooses the backend and the number of threads for this JavaScript thread. What is left out keeps
 * its value. Asking for `native` throws where the addon cannot load.
 */
export function configure(settings: Settings): void {
  const merged = { ...configured, ...parseSettings(settings) };
  selection = select(merged);
  configured = merged;
}
