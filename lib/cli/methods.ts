import { Command } from 'commander';
import { CATALOGUE, type Entry } from '../catalogue/index.js';
import { describe, LowRankError } from '../core/errors.js';
import { suggest } from '../core/names.js';
import { addExamples, addSharedFlags, defaultText, kebabCase, type SharedFlags } from './flags.js';
import { type Line, print } from './output.js';

function describeMethod({ module, method }: Entry) {
  const { name, summary, citation, inputs, options, methods } = method.declaration;
  const doors = CATALOGUE.filter((entry) => entry.method.declaration.methods?.[name]);
  return {
    name,
    module,
    summary,
    citation,
    frontDoors: doors.map((door) => door.method.name),
    methods: methods && Object.keys(methods),
    inputs: inputs.map(({ name, expected }) => ({ name, expected })),
    options: Object.entries(options).map(([key, option]) => ({
      name: key,
      flag: option.spec.flag === 'none' ? undefined : `--${kebabCase(key)}`,
      summary: option.spec.summary,
      expected: option.spec.expected,
      default: defaultText(option) ?? 'required',
    })),
  };
}

function listAll(json: boolean | undefined): void {
  const all = CATALOGUE.map(describeMethod);
  const lines = [...new Set(all.map(({ module }) => module))]
    .sort()
    .flatMap((module, k): Line[] => [
      [`${k > 0 ? '\n' : ''}${module}`, ''],
      ...all
        .filter((entry) => entry.module === module)
        .map(({ name, summary, frontDoors }): Line => [
          `${frontDoors.length > 0 ? '*' : ' '} ${name}`,
          summary.replaceAll('`', ''),
        ]),
    ]);
  print(json, all, [
    ...lines,
    ['\n* for --method', '`lowrank methods NAME` lists the options of one.'],
  ]);
}

function showOne(name: string, json: boolean | undefined): void {
  const entry = CATALOGUE.find(({ method }) => method.name === name);
  if (!entry)
    throw new LowRankError(
      'INVALID_OPTION',
      `there is no method ${describe(name)}. ${suggest(
        name,
        CATALOGUE.map(({ method }) => method.name),
      )}`,
    );
  const found = describeMethod(entry);
  const lines: Line[] = [
    [name, found.summary],
    ['from', `${found.module}${found.citation ? `; ${found.citation}` : ''}`],
    ...found.inputs.map(({ name, expected }): Line => [`<${name}>`, expected]),
    ...found.options.map((option): Line => [
      option.flag ?? option.name,
      `${option.summary} Default: ${option.default}.`,
    ]),
  ];
  print(
    json,
    found,
    lines.map(([label, text]) => [label, text.replaceAll('`', '')]),
  );
}

export function methodsCommand(): Command {
  const command = new Command('methods')
    .description('List the methods, or the options of one.')
    .argument('[name]', "a method's name")
    .action((name: string | undefined, { json }: SharedFlags) =>
      name === undefined ? listAll(json) : showOne(name, json),
    );
  return addExamples(addSharedFlags(command), 'methods', 'methods aisImpute');
}
