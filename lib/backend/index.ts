import { availableParallelism } from 'node:os';
import { LowRankError, messageOf } from '../core/errors.js';
import type { Backend } from './backend.js';
import { jsBackend } from './js/index.js';
import { type Addon, loadAddon } from './native/addon.js';
import { createNativeBackend } from './native/index.js';
import { environmentSettings, MAX_THREADS, parseSettings, type Settings } from './settings.js';

const REMEDY =
  'To mend it on Debian or Ubuntu, run `apt-get install g++ make cmake libopenblas-dev`, ' +
  'then `npm rebuild lowrank` (in a clone, `npm run setup`).';

interface Selection {
  backend: Backend;
  threads: number;
  addon?: Addon;
  /** Why the addon is not in use, although nobody asked for JavaScript. */
  fallbackReason?: string;
}

let configured: Settings = {};
let selection: Selection | undefined;
let warned = false;

function select(settings: Settings): Selection {
  const { backend: wanted, threads = Math.min(availableParallelism(), MAX_THREADS) } = {
    ...environmentSettings(settings),
    ...settings,
  };
  if (wanted === 'js') return { backend: jsBackend, threads: 1 };
  try {
    const addon = loadAddon();
    addon.setThreads(threads);
    return { backend: createNativeBackend(addon), threads, addon };
  } catch (cause) {
    const reason = `The native addon did not load: ${messageOf(cause).split('\n')[0]}. ${REMEDY}`;
    if (wanted === 'native') throw new LowRankError('BACKEND_UNAVAILABLE', reason, { cause });
    if (!warned) {
      process.emitWarning(`lowrank is using its much slower JavaScript backend. ${reason}`, {
        code: 'LOWRANK_JS_FALLBACK',
      });
    }
    warned = true;
    return { backend: jsBackend, threads: 1, fallbackReason: reason };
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

/**
 * Chooses the backend and the number of threads for this JavaScript thread. What is left out keeps
 * its value. Asking for `native` throws where the addon cannot load.
 */
export function configure(settings: Settings): void {
  const merged = { ...configured, ...parseSettings(settings) };
  selection = select(merged);
  configured = merged;
}
