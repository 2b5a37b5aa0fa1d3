// One page of HTML that needs no other file and runs no script.

import { basename } from 'node:path';
import { packageVersion } from '../../core/package.js';
import { writeAtomically } from '../../io/atomic-write.js';
import { sourceName } from '../../io/source.js';
import { figure, type Line, warnings } from '../output.js';
import type { Solved } from '../solving.js';
import { logChart, type Series } from './chart.js';
import { Html, markup } from './html.js';
import { type Pictures, renderPanel } from './pictures.js';

export interface Report extends Pictures {
  command: string;
  input: string;
  lines: readonly Line[];
  charts: readonly Html[];
  parameters: Solved['parameters'];
}

/** The convergence curve and the singular values, with the options. */
export function solveFigures(
  { history, parameters }: Solved,
  singularValues?: Float64Array,
): Pick<Report, 'charts' | 'parameters'> {
  const series: Series[] = [
    {
      title: 'Convergence: the residual',
      xLabel: 'iteration',
      values: history.map(({ residual }) => residual),
      whenEmpty: 'The answer is exact.',
    },
    {
      title: 'Singular values of the fit',
      xLabel: 'component',
      values: singularValues ?? [],
      whenEmpty: 'The fit has rank 0.',
    },
  ];
  return { charts: series.slice(0, singularValues ? 2 : 1).map(logChart), parameters };
}

const STYLE = new Html(`
:root { color-scheme: light dark; --ink: #1c2330; --faint: #5d6778; --rule: #dde1e8; --line: #2c68bc; --paper: #fff }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ef; --faint: #9aa4b5; --rule: #343b48; --line: #7db0f5; --paper: #161a21 } }
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 64rem; margin: 2rem auto; padding: 0 1.25rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem; margin: 0 0 1rem } h2 { font-size: 1.05rem; margin: 1.75rem 0 .5rem }
h1 span, dt, .note, .scale, footer { color: var(--faint) } .note, footer { font-size: .85rem } footer { margin-top: 2rem }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1.5rem; margin: 0 } dd { margin: 0 }
.row { display: flex; flex-wrap: wrap; gap: 0 1.5rem } .row > * { flex: 1 1 15rem; min-width: 0 }
figure { margin: 0 0 1rem } img { display: block; width: 100%; margin: .25rem 0; image-rendering: pixelated; outline: 1px solid var(--rule) }
.map { height: 20rem } .scale { display: flex; gap: .5rem; align-items: center; font-size: .8rem } .scale i { flex: 1; height: .5rem; outline: 1px solid var(--rule) }
svg text { font-size: 12px; fill: var(--faint) } .grid { stroke: var(--rule) } polyline { fill: none; stroke: var(--line); stroke-width: 2 } circle { fill: var(--line) }
.row > section { max-width: 32rem } .row > .wide { max-width: none; flex-basis: 100% } .wide svg { max-width: 48rem } .wide svg text { font-size: 8px } .inlier { opacity: .45 } .outlier { fill: #d23a3a } .cutoff { stroke: var(--faint); stroke-dasharray: 4 3 }
`);

const definitions = (lines: readonly Line[]): Html =>
  markup`<dl>${lines.map(([label, text]) => markup`<dt>${label}</dt><dd>${text}</dd>`)}</dl>`;

export async function writeReport(path: string, report: Report): Promise<void> {
  const { command, lines, charts, panels, caption } = report;
  const name = basename(sourceName(report.input));
  const pictures = await Promise.all(panels.map((line) => Promise.all(line.map(renderPanel))));
  const parameters = Object.entries(report.parameters).map(([key, value]): Line => [
    key,
    typeof value === 'number' && !Number.isInteger(value) ? figure(value) : JSON.stringify(value),
  ]);
  const page = markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${name}: lowrank ${command}</title><style>${STYLE}</style></head>
<body><h1><span>lowrank ${command}</span> ${name}</h1>
${definitions([...lines, ...warnings.map((warning): Line => ['warning', warning])])}
<div class="row">${charts}</div>
<h2>Input and output</h2>${pictures.map((line) => markup`<div class="row">${line}</div>`)}<p class="note">${caption}</p>
<h2>Options used</h2>${definitions(parameters)}
<footer>lowrank ${packageVersion()}</footer></body></html>
`;
  await writeAtomically(path, [page.markup]);
}
