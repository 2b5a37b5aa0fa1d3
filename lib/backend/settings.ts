import { isIndex, isRecord } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import { requireKnownNames } from '../core/names.js';

/** kMaxThreads in native/runtime/thread_pool.h. */
export const MAX_THREADS = 64;

export interface Settings {
  /** By default native, or JavaScript with one warning where the addon cannot load. */
  backend?: 'native' | 'js';
  /** By default, one per core that the process, or its container, may use. */
  threads?: number;
}

function parseBackend(name: string, value: unknown): 'native' | 'js' {
  if (value === 'native' || value === 'js') return value;
  throw unexpected(name, `'native' or 'js'`, value, 'INVALID_OPTION');
}

function parseThreads(name: string, value: unknown): number {
  if (isIndex(value, MAX_THREADS + 1) && value > 0) return value;
  throw unexpected(name, `an integer from 1 to ${MAX_THREADS}`, value, 'INVALID_OPTION');
}

export function parseSettings(given: unknown): Settings {
  if (!isRecord(given)) throw unexpected('settings', 'an object', given, 'INVALID_OPTION');
  requireKnownNames('configure', Object.keys(given), ['backend', 'threads']);
  const settings: Settings = {};
  if (given.backend !== undefined) settings.backend = parseBackend('backend', given.backend);
  if (given.threads !== undefined) settings.threads = parseThreads('threads', given.threads);
  return settings;
}

/** LOWRANK_BACKEND and LOWRANK_THREADS, for whatever `configured` leaves open. */
export function environmentSettings(configured: Settings): Settings {
  const { LOWRANK_BACKEND: backend, LOWRANK_THREADS: threads } = process.env;
  const settings: Settings = {};
  if (backend && !configured.backend) settings.backend = parseBackend('LOWRANK_BACKEND', backend);
  if (threads && !configured.threads) {
    settings.threads = parseThreads('LOWRANK_THREADS', Number(threads) || threads);
  }
  return settings;
}
