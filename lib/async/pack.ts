// Turns arguments and results into what postMessage carries, and back.

import { types } from 'node:util';
import { LowRankError } from '../core/errors.js';
import { isMatrixLike, toMatrix } from '../core/matrix.js';
import { CROSSINGS } from './classes.js';

export type TypedArray = NodeJS.TypedArray;

/**
 * In `tree`, a typed array is a Set of its place in `arrays`, and an instance is a Map from its place
 * in CROSSINGS to its contents. Nothing else packs to a Set or a Map, so no user's data can pass for them.
 */
export interface Packed {
  tree: unknown;
  arrays: TypedArray[];
}

/** Far past any real argument, so only a cycle gets there. */
const MAX_DEPTH = 32;

const isPrimitive = (value: unknown): boolean =>
  typeof value === 'object'
    ? value === null
    : typeof value !== 'function' && typeof value !== 'symbol';

function mapValues(record: object, change: (value: unknown, key: string) => unknown): object {
  return Object.fromEntries(
    Object.entries(record).map(([key, value]) => [key, change(value, key)]),
  );
}

/** Such as a user's operator, whose methods would silently stay behind. */
function hasMethods(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return (
    prototype !== null &&
    Object.getPrototypeOf(prototype) !== null &&
    Reflect.ownKeys(prototype).length > 1
  );
}

function refusal(name: string, fault: string): LowRankError {
  return new LowRankError(
    'INVALID_INPUT',
    `${name} ${fault}, so it cannot go to another thread; pass plain data, or call the synchronous method in a Worker of your own`,
  );
}

/** The keys of `values` name them in messages. The typed arrays are listed, not copied. */
export function pack(values: Record<string, unknown>): Packed {
  const places = new Map<TypedArray, number>();
  function visit(value: unknown, name: string, depth: number): unknown {
    if (isPrimitive(value)) return value;
    if (types.isTypedArray(value)) {
      if (!places.has(value)) places.set(value, places.size);
      return new Set([places.get(value)]);
    }
    if (typeof value !== 'object' || value === null) throw refusal(name, `is a ${typeof value}`);
    if (depth > MAX_DEPTH) throw refusal(name, 'contains itself');
    const enter = (part: unknown, step = ''): unknown =>
      visit(part, depth < 2 ? name + step : name, depth + 1);
    if (Array.isArray(value))
      return value.every(isPrimitive)
        ? value.slice()
        : value.map((part, at) => enter(part, `[${at}]`));
    const place = CROSSINGS.findIndex(({ type }) => value instanceof type);
    if (place >= 0) return new Map([[place, enter(CROSSINGS[place].open(value as never))]]);
    if (isMatrixLike(value)) return enter(toMatrix(name, value));
    if (hasMethods(value)) throw refusal(name, 'has methods');
    return mapValues(value, (part, key) => enter(part, `.${key}`));
  }
  const tree = mapValues(values, (value, name) => visit(value, name, 0));
  return { tree, arrays: [...places.keys()] };
}

export function unpack({ tree, arrays }: Packed): Record<string, unknown> {
  function visit(packed: unknown): unknown {
    if (typeof packed !== 'object' || packed === null) return packed;
    if (Array.isArray(packed)) return packed.map(visit);
    if (packed instanceof Set) return arrays[[...(packed as Set<number>)][0]];
    if (!(packed instanceof Map)) return mapValues(packed, visit);
    const [[place, contents]] = packed as Map<number, unknown>;
    return CROSSINGS[place].rebuild(visit(contents) as never);
  }
  return visit(tree) as Record<string, unknown>;
}
