import { isRecord } from '../core/checks.js';
import type { Shape } from '../core/matrix.js';
import {
  commonOptions,
  type CommonSchema,
  type Convergence,
  extended,
  type Limits,
  Run,
  type Steps,
} from './driver.js';
import type { Input } from './input.js';
import { type Given, type Resolved, resolveOptions, type Schema } from './option.js';

export type Inputs = readonly Input[];

/** All that is known of a method. Its types, checks, flags, tests and reference come from this. */
export interface Declaration<I extends Inputs = Inputs, S extends Schema = Schema> {
  readonly name: string;
  readonly summary: string;
  /** Author and year; left out for what no paper specifies. */
  readonly citation?: string;
  /** What it returns, in words. */
  readonly returns: string;
  /** What users should know, every departure from the paper included. */
  readonly notes?: readonly string[];
  /** Its fit is a formula: it runs under the driver only to tune, and reports no steps. */
  readonly closedForm?: boolean;
  /** It starts a stream, which lives in the calling thread, and so has no twin in `lowrank/async`. */
  readonly streaming?: boolean;
  readonly inputs: I;
  readonly options: S;
  /** For a front door: the methods that `method` may name. Their options are its options too. */
  readonly methods?: Readonly<Record<string, Declaration>>;
}

export type GivenInputs<I extends Inputs> = { [K in keyof I]: Parameters<I[K]['parse']>[0] };
export type InputValues<I extends Inputs> = { [K in keyof I]: ReturnType<I[K]['parse']> };

type OptionsArgument<S extends Schema> =
  Partial<Given<S>> extends Given<S> ? [options?: Given<S>] : [options: Given<S>];

export interface Method<I extends Inputs, S extends Schema, Result> {
  (...args: [...GivenInputs<I>, ...OptionsArgument<S>]): Result;
  readonly declaration: Declaration<I, S>;
}

/** The options of a method as a caller writes them: `OptionsOf<typeof pcp>`. */
export type OptionsOf<M extends { declaration: Declaration }> = Given<M['declaration']['options']>;

/** The options that were really used: those that are plain data, with `Chosen` filled in. */
export type UsedOptions<S extends Schema, Chosen> = Omit<
  Resolved<S & CommonSchema>,
  'onProgress' | 'signal' | 'start' | keyof Chosen
> &
  Chosen;

/** What a method's loop returns: `parameters` holds whatever it chose for itself. */
export interface Outcome {
  parameters: object;
}

export type IterativeResult<S extends Schema, R extends Outcome> = Omit<R, 'parameters'> &
  Convergence & { parameters: UsedOptions<S, R['parameters']> };

/** Whether it runs under the driver. A front door's methods all do. */
export function takesSteps({ options, methods }: Declaration): boolean {
  return 'onProgress' in options || methods !== undefined;
}

export function parseInputs<I extends Inputs>(inputs: I, args: readonly unknown[]): InputValues<I> {
  return inputs.map((input, at) => input.parse(args[at] as never)) as InputValues<I>;
}

function shapeOf(value: unknown): Shape | undefined {
  if (!isRecord(value) || typeof value.rows !== 'number' || typeof value.cols !== 'number') {
    return undefined;
  }
  return { rows: value.rows, cols: value.cols };
}

/** Gives a function the name and the declaration of the method that it runs. */
export function declared<F extends object, D extends Declaration>(
  call: F,
  declaration: D,
): F & { readonly declaration: D } {
  Object.defineProperty(call, 'name', { value: declaration.name });
  return Object.assign(call, { declaration });
}

/** Declares a method that has no loop of its own. `solve` receives checked arguments. */
export function defineMethod<const I extends Inputs, S extends Schema, Result>({
  solve,
  ...declaration
}: Declaration<I, S> & {
  solve: (inputs: InputValues<I>, options: Resolved<S>) => Result;
}): Method<I, S, Result> {
  const { name, inputs, options } = declaration;
  const call = (...args: unknown[]): Result => {
    const values = parseInputs(inputs, args);
    return solve(values, resolveOptions(name, options, args[inputs.length], shapeOf(values[0])));
  };
  return declared(call, declaration);
}

/** Declares a method whose loop the driver runs. It gains the common options and result fields. */
export function defineIterativeMethod<const I extends Inputs, S extends Schema, R extends Outcome>({
  steps,
  limits,
  ...declaration
}: Declaration<I, S> & {
  /** The defaults of `tolerance` and `maxIterations`. */
  limits: Limits;
  steps: (
    inputs: InputValues<I>,
    options: Resolved<S> & Resolved<CommonSchema>,
    run: Run,
  ) => Steps<R>;
}): Method<I, S & CommonSchema, IterativeResult<S, R>> {
  const schema = { ...declaration.options, ...commonOptions(limits) };
  return defineMethod({
    ...declaration,
    options: schema,
    solve(inputs, resolved) {
      const options = resolved as Resolved<S> & Resolved<CommonSchema>;
      const run = new Run(declaration.name, options);
      const result = run.drive(steps(inputs, options, run));
      const plain = Object.entries(options).filter(
        ([key, value]) =>
          value !== undefined && value !== Infinity && schema[key].spec.flag !== 'none',
      );
      const parameters = { ...Object.fromEntries(plain), ...result.parameters };
      return extended(result, { parameters }) as IterativeResult<S, R>;
    },
  });
}
