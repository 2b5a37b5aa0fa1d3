import { requireKnownNames } from '../core/names.js';
import {
  type Declaration,
  declared,
  type GivenInputs,
  type Inputs,
  type InputValues,
  type OptionsOf,
  parseInputs,
} from './define.js';
import {
  choice,
  type Given,
  requireOptionsObject,
  type Resolved,
  resolveOptions,
  type Schema,
} from './option.js';

export type MethodTable = Readonly<Record<string, { readonly declaration: Declaration }>>;

/** A front door's own options, with either a named method's or those of its default methods. */
export type FrontDoorOptions<
  S extends Schema,
  M extends MethodTable,
  D extends keyof M,
> = Given<S> &
  (
    | { [Name in keyof M]: { method: Name } & OptionsOf<M[Name]> }[keyof M]
    | { [Name in D]: { method?: undefined } & OptionsOf<M[Name]> }[D]
  );

export interface FrontDoor<I extends Inputs, Options, Result> {
  (...args: [...GivenInputs<I>, options?: Options]): Result;
  readonly declaration: Declaration<I>;
}

export interface Request<S extends Schema, Name> {
  /** Whether the caller named a method. */
  named: boolean;
  /** The method that was named; otherwise the default methods that take the given options. */
  candidates: readonly Name[];
  own: Resolved<S>;
  /** For the chosen method, which checks them. */
  forwarded: Record<string, unknown>;
}

/** Declares the entry point of a job: it needs no options, and takes `method` with that method's. */
export function defineFrontDoor<
  const I extends Inputs,
  S extends Schema,
  M extends MethodTable,
  const D extends keyof M & string,
  Result,
>({
  solve,
  methods,
  defaults,
  ...declaration
}: Omit<Declaration<I, S>, 'methods'> & {
  methods: M;
  /** The methods to choose from where none is named, and how, in words. */
  defaults: { among: readonly D[]; rule: string };
  solve: (inputs: InputValues<I>, request: Request<S, keyof M & string>) => Result;
}): FrontDoor<I, FrontDoorOptions<S, M, D>, Result> {
  type Name = keyof M & string;
  const { name, inputs, options: ownSchema } = declaration;
  const method = choice('The method to run.', Object.keys(methods) as Name[]).auto(defaults.rule);
  const optionNames = (candidate: Name): string[] =>
    Object.keys(methods[candidate].declaration.options);

  const call = (...args: unknown[]): Result => {
    const values = parseInputs(inputs, args);
    const { method: named, ...given } = requireOptionsObject(name, args[inputs.length]);
    const entries = Object.entries(given);
    const own = Object.fromEntries(entries.filter(([key]) => Object.hasOwn(ownSchema, key)));
    const forwarded = Object.fromEntries(entries.filter(([key]) => !Object.hasOwn(ownSchema, key)));

    const pool: readonly Name[] =
      named === undefined ? defaults.among : [method.spec.parse(named, 'method', undefined)];
    const keys = Object.keys(forwarded).filter((key) => forwarded[key] !== undefined);
    const unknownTo = (candidate: Name): string[] =>
      keys.filter((key) => !optionNames(candidate).includes(key));
    const nearest = pool.reduce((a, b) => (unknownTo(b).length < unknownTo(a).length ? b : a));
    const known = ['method', ...Object.keys(ownSchema), ...optionNames(nearest)];
    requireKnownNames(`${name} with method '${nearest}'`, keys, known);

    return solve(values, {
      named: named !== undefined,
      candidates: pool.filter((candidate) => unknownTo(candidate).length === 0),
      own: resolveOptions(name, ownSchema, own),
      forwarded: Object.fromEntries(keys.map((key) => [key, forwarded[key]])),
    });
  };
  const declarations = Object.entries(methods).map(
    ([key, value]) => [key, value.declaration] as const,
  );
  return declared(call, {
    ...declaration,
    options: { method, ...ownSchema },
    methods: Object.fromEntries(declarations),
  });
}
