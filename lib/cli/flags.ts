import { type Command, InvalidArgumentError, Option as Flag } from 'commander';
import { configure } from '../backend/index.js';
import type { Settings } from '../backend/settings.js';
import type { Declaration } from '../method/define.js';
import { choice, type FlagKind, type Option, type Schema } from '../method/option.js';

export type Flags = Record<string, unknown>;

export interface SharedFlags extends Settings, Flags {
  json?: boolean;
}

/** Text that is no number goes through as it is, so that the option's own check names the range. */
function toNumber(text: string): number | string {
  return text.trim() === '' || Number.isNaN(Number(text)) ? text : Number(text);
}

function toJson(text: string): unknown {
  if (/^\w+$/.test(text)) return text;
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError('It must be JSON, such as {"kind":"mcp","theta":10}.');
  }
}

const PARSERS: Record<Exclude<FlagKind, 'boolean' | 'none'>, (text: string) => unknown> = {
  number: toNumber,
  text: (text) => (text === '\\t' ? '\t' : text),
  list: (text) => text.split(',').map((item) => toNumber(item.trim())),
  json: toJson,
};

export const kebabCase = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

export function defaultText({ spec }: Option<unknown>): string | undefined {
  return spec.autoRule ?? JSON.stringify(spec.defaultValue);
}

export function addExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText(
    'after',
    ['\nExamples:', ...examples.map((example) => `  lowrank ${example}`)].join('\n'),
  );
}

/** Adds a flag for each option. None has a default of its own: the library alone holds those. */
export function addFlags(
  command: Command,
  schema: Schema,
  heading: string,
  showDefaults = true,
): void {
  for (const [name, option] of Object.entries(schema)) {
    const { spec } = option;
    if (spec.flag === 'none' || command.options.some((flag) => flag.attributeName() === name))
      continue;
    const fallback = defaultText(option);
    const values =
      spec.flag === 'text' && spec.expected.startsWith('one of') ? ` It is ${spec.expected}.` : '';
    const help =
      `${spec.summary}${values}${showDefaults && fallback ? ` Default: ${fallback}.` : ''}`.replaceAll(
        '`',
        '',
      );
    const long = kebabCase(name);
    if (spec.flag === 'boolean') {
      command.addOption(
        new Flag(`--${long}`, `${help} --no-${long} turns it off.`).helpGroup(heading),
      );
      command.addOption(new Flag(`--no-${long}`).hideHelp());
    } else {
      command.addOption(
        new Flag(`--${long} <${spec.flag}>`, help).argParser(PARSERS[spec.flag]).helpGroup(heading),
      );
    }
  }
}

function schemasOf({ options, methods = {} }: Declaration): Schema[] {
  return [options, ...Object.values(methods).map((method) => method.options)];
}

/** A front door for a command that also runs `more` methods. */
export function withMethods(door: Declaration, more: Declaration['methods']): Declaration {
  const methods = { ...door.methods, ...more };
  const method = choice(door.options.method.spec.summary, Object.keys(methods)).auto(
    door.options.method.spec.autoRule ?? '',
  );
  return { ...door, methods, options: { ...door.options, method } };
}

/** The flags of a front door and of every method behind it. */
export function addMethodFlags(command: Command, declaration: Declaration): void {
  const [own, ...others] = schemasOf(declaration);
  addFlags(command, own, 'Solving:');
  for (const schema of others)
    addFlags(command, schema, "The method's options:", others.length === 1);
}

export function pickFlags(flags: Flags, ...schemas: Schema[]): Flags {
  const wanted = (name: string): boolean => schemas.some((schema) => Object.hasOwn(schema, name));
  return Object.fromEntries(Object.entries(flags).filter(([name]) => wanted(name)));
}

export function methodFlags(flags: Flags, declaration: Declaration): Flags {
  return pickFlags(flags, ...schemasOf(declaration));
}

/** The flags that every command takes. They take effect before its action runs. */
export function addSharedFlags(command: Command): Command {
  return command
    .option('--json', 'Print the result as JSON.')
    .option('--backend <name>', 'native or js.')
    .option('--threads <number>', 'How many threads to use.', toNumber)
    .hook('preAction', () => {
      const { backend, threads } = command.opts<SharedFlags>();
      configure({ backend, threads });
    });
}
