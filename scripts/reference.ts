import { CATALOGUE } from '../lib/catalogue/index.js';
import type { Declaration } from '../lib/method/define.js';
import { commonOptions } from '../lib/method/driver.js';
import type { Option, Schema } from '../lib/method/option.js';

export const REFERENCE_FILE = new URL('../docs/reference.md', import.meta.url);

const COMMON: Schema = commonOptions({ tolerance: 0, maxIterations: 1 });
const escape = (text: string): string => text.replaceAll('|', '\\|').replaceAll('_*', '\\_\\*');

function formatDefault({ spec, presence }: Option<unknown>): string {
  if (presence === 'required') return 'required';
  const value = spec.defaultValue;
  const tiny = typeof value === 'number' && value > 0 && value < 1e-3;
  return spec.autoRule ?? `\`${tiny ? value.toExponential() : JSON.stringify(value)}\``;
}

function optionTable(options: [string, Option<unknown>][], fallback = formatDefault): string {
  const rows = options.map(([name, option]) =>
    [`\`${name}\``, option.spec.summary, option.spec.expected, fallback(option)]
      .map(escape)
      .join(' | '),
  );
  return ['Option | Meaning | Values | Default', '--- | --- | --- | ---', ...rows]
    .map((row) => `| ${row} |`)
    .join('\n');
}

function section({
  name,
  summary,
  citation,
  returns,
  notes = [],
  inputs,
  options,
  methods,
}: Declaration): string {
  const iterative = 'maxIterations' in options;
  const own = Object.entries(options).filter(([key]) => !(iterative && key in COMMON));
  const signature = [
    ...inputs.map((input) => input.name),
    ...(Object.keys(options).length > 0 ? ['options'] : []),
  ];
  const facts = [
    ...inputs.map((input) => `\`${input.name}\`: ${input.expected}.`),
    `Returns: ${returns}`,
  ];
  if (citation) facts.push(`Source: ${citation}.`);
  if (methods) facts.push('It also takes the options of the method that it runs.');
  if (iterative) {
    facts.push(
      `[Iterative](#iterative-methods), with \`tolerance\` ${formatDefault(options.tolerance)} and \`maxIterations\` ${formatDefault(options.maxIterations)}.`,
    );
  }
  return [
    `### ${name}`,
    `\`${name}(${signature.join(', ')})\`. ${escape(summary)}`,
    facts.map((fact) => `- ${escape(fact)}`).join('\n'),
    ...(own.length > 0 ? [optionTable(own)] : []),
    ...notes.map(escape),
  ].join('\n\n');
}

/** The reference page, from the declarations. */
export function renderReference(): string {
  const modules = [...new Set(CATALOGUE.map(({ module }) => module))].sort();
  const perMethod = (option: Option<unknown>): string =>
    option === COMMON.tolerance || option === COMMON.maxIterations
      ? 'per method'
      : formatDefault(option);
  const parts = [
    '# Reference',
    '<!-- Written by `npm run generate` from the declarations in lib/. -->',
    'The root, `lowrank`, exports the [data types](data.md), all of `lowrank/linalg`, and the front doors but those of `lowrank/vision`.',
    '## Iterative methods',
    'These take the options below. Their results also hold `converged`, `stopReason` (`converged`, `maxIterations`, `timeLimit` or `stalled`), `iterations`, `history` (a residual per step) and `parameters` (the values really used).',
    optionTable(Object.entries(COMMON), perMethod),
    ...modules.flatMap((module) => [
      `## ${module}`,
      ...CATALOGUE.filter((entry) => entry.module === module).map(({ method }) =>
        section(method.declaration),
      ),
    ]),
  ];
  return `${parts.join('\n\n')}\n`;
}
