import { isRecord } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import type { Shape } from '../core/matrix.js';
import { requireKnownNames, suggest } from '../core/names.js';

/** `auto` options may be left out, and the method then finds a value from the data. */
export type Presence = 'required' | 'default' | 'auto';

/** How an option is written on the command line; `none` has no flag. */
export type FlagKind = 'number' | 'text' | 'boolean' | 'list' | 'json' | 'none';

interface OptionSpec<Value> {
  summary: string;
  /** The values that it takes, in words. */
  expected: string;
  flag: FlagKind;
  /** Throws if `value` will not do. `shape` is that of the method's first input. */
  parse(value: unknown, name: string, shape: Shape | undefined): Value;
  defaultValue?: Value;
  /** What happens when an `auto` option is left out. */
  autoRule?: string;
  /** Multiplying the data by c calls for this option times c^units. */
  units?: number;
}

/** One option of a method: its check, its default and its documentation. */
export class Option<Value, P extends Presence = Presence, GivenValue = Value> {
  /** Only a type: what callers may write, which `parse` turns into a `Value`. */
  declare readonly given: GivenValue;

  constructor(
    readonly spec: Readonly<OptionSpec<Value>>,
    readonly presence: P,
  ) {}

  default(value: Value): Option<Value, 'default', GivenValue> {
    return new Option({ ...this.spec, autoRule: undefined, defaultValue: value }, 'default');
  }

  auto(rule: string): Option<Value, 'auto', GivenValue> {
    return new Option({ ...this.spec, autoRule: rule, defaultValue: undefined }, 'auto');
  }

  inDataUnits(power = 1): Option<Value, P, GivenValue> {
    return new Option({ ...this.spec, units: power }, this.presence);
  }
}

export type Schema = Readonly<Record<string, Option<unknown>>>;

type ValueOf<O extends Option<unknown>> = ReturnType<O['spec']['parse']>;
type KeysWith<S extends Schema, P extends Presence> = {
  [K in keyof S]: S[K]['presence'] extends P ? K : never;
}[keyof S];

/** The options as a caller writes them. */
export type Given<S extends Schema> = { [K in KeysWith<S, 'required'>]: S[K]['given'] } & {
  [K in KeysWith<S, 'default' | 'auto'>]?: S[K]['given'];
};

/** The options as a method receives them. */
export type Resolved<S extends Schema> = {
  [K in keyof S]: S[K]['presence'] extends 'auto' ? ValueOf<S[K]> | undefined : ValueOf<S[K]>;
};

export function requireOptionsObject(owner: string, given: unknown): Record<string, unknown> {
  if (given === undefined) return {};
  if (isRecord(given)) return given;
  throw unexpected(`the options of ${owner}`, 'an object', given, 'INVALID_OPTION');
}

export function resolveOptions<S extends Schema>(
  owner: string,
  schema: S,
  options: unknown,
  shape?: Shape,
): Resolved<S> {
  const given = requireOptionsObject(owner, options);
  requireKnownNames(owner, Object.keys(given), Object.keys(schema));
  const resolved: Record<string, unknown> = {};
  for (const [name, { spec, presence }] of Object.entries(schema)) {
    if (given[name] === undefined && presence === 'required') {
      throw new LowRankError(
        'INVALID_OPTION',
        `${owner} needs the option ${name}: ${spec.summary}`,
      );
    }
    resolved[name] =
      given[name] === undefined ? spec.defaultValue : parseOption(spec, given[name], name, shape);
  }
  return resolved as Resolved<S>;
}

/** An option that holds a matrix shares its checks with inputs, but it is still an option. */
function parseOption<Value>(
  spec: OptionSpec<Value>,
  value: unknown,
  name: string,
  shape?: Shape,
): Value {
  try {
    return spec.parse(value, name, shape);
  } catch (error) {
    if (!(error instanceof LowRankError && error.code === 'INVALID_INPUT')) throw error;
    throw new LowRankError('INVALID_OPTION', error.message);
  }
}

/** An option with a parser of its own. */
export function custom<Value, GivenValue = Value>(
  spec: OptionSpec<Value>,
): Option<Value, 'required', GivenValue> {
  return new Option(spec, 'required');
}

/** An option whose values are those that pass a test. */
export function guarded<Value>(
  summary: string,
  expected: string,
  flag: FlagKind,
  accepts: (value: unknown) => value is Value,
): Option<Value, 'required'> {
  const parse = (value: unknown, name: string): Value => {
    if (accepts(value)) return value;
    throw unexpected(name, expected, value, 'INVALID_OPTION');
  };
  return custom({ summary, expected, flag, parse });
}

type NumberOption = Option<number, 'required'>;

export function numeric(
  summary: string,
  expected: string,
  accepts: (value: number) => boolean,
): NumberOption {
  const test = (value: unknown): value is number => typeof value === 'number' && accepts(value);
  return guarded(summary, expected, 'number', test);
}

export function positive(summary: string): NumberOption {
  return numeric(summary, 'a finite number above 0', (x) => x > 0 && x < Infinity);
}

export function nonNegative(summary: string): NumberOption {
  return numeric(summary, 'a finite number from 0', (x) => x >= 0 && x < Infinity);
}

export function fraction(summary: string): NumberOption {
  return numeric(summary, 'a number between 0 and 1, both excluded', (x) => x > 0 && x < 1);
}

export function integer(summary: string, min: number, max = Infinity): NumberOption {
  const expected = `an integer from ${min}${max === Infinity ? '' : ` to ${max}`}`;
  return numeric(summary, expected, (x) => Number.isSafeInteger(x) && x >= min && x <= max);
}

/** An integer from 1 to the shorter side of the data. */
export function rank(summary: string): NumberOption {
  return custom({
    summary,
    expected: 'an integer from 1 to min(rows, cols)',
    flag: 'number',
    parse: (value, name, shape) =>
      integer(summary, 1, shape && Math.min(shape.rows, shape.cols)).spec.parse(value, name, shape),
  });
}

export function boolean(summary: string): Option<boolean, 'required'> {
  return guarded(summary, 'true or false', 'boolean', (value) => typeof value === 'boolean');
}

export function choice<const Name extends string>(
  summary: string,
  names: readonly Name[],
): Option<Name, 'required'> {
  const expected = `one of ${names.map((name) => `'${name}'`).join(', ')}`;
  const parse = (value: unknown, name: string): Name => {
    const match = names.find((candidate) => candidate === value);
    if (match !== undefined) return match;
    const error = unexpected(name, expected, value, 'INVALID_OPTION');
    const hint = typeof value === 'string' ? suggest(value, names) : '';
    if (hint.endsWith('?')) error.message += `. ${hint}`;
    throw error;
  };
  return custom({ summary, expected, flag: 'text', parse });
}
