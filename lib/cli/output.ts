import { clearProgress } from './progress.js';

export type Line = readonly [label: string, text: string];

export const figure = (value: number, digits = 4): string =>
  String(Number(value.toPrecision(digits)));

/** Every warning so far, for the report. */
export const warnings: string[] = [];

export function warn(message: string): void {
  warnings.push(message);
  clearProgress();
  process.stderr.write(`warning: ${message}\n`);
}

/** Results go to standard output, as aligned lines or as JSON. */
export function print(json: boolean | undefined, record: object, lines: readonly Line[]): void {
  clearProgress();
  const width = lines.reduce((most, [label]) => Math.max(most, label.length), 0);
  const text = lines
    .map(([label, value]) => `${label.padEnd(width)}  ${value}`.trimEnd())
    .join('\n');
  process.stdout.write(`${json ? JSON.stringify(record, null, 2) : text}\n`);
}

export function timed<T>(work: () => T): [result: T, seconds: number] {
  const started = performance.now();
  return [work(), (performance.now() - started) / 1000];
}
