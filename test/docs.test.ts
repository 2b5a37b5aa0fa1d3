import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ASYNC_METHODS_FILE, renderAsyncMethods } from '../scripts/async-methods.js';
import { REFERENCE_FILE, renderReference } from '../scripts/reference.js';
import { ROOT, runModule } from './support/files.js';

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const samples = pages.flatMap((page) =>
  [...readFileSync(join(ROOT, page), 'utf8').matchAll(/```js\n(.*?)```/gs)].map(
    ([, source], k) => ({ page, k, source }),
  ),
);

test.each(samples)('sample $k of $page runs', ({ source }) => {
  const { status, stdout, stderr } = runModule(source);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).not.toMatch(/NaN|undefined/);
});

test('generated files are current; if not, run `npm run generate`', () => {
  expect(readFileSync(REFERENCE_FILE, 'utf8')).toBe(renderReference());
  expect(readFileSync(ASYNC_METHODS_FILE, 'utf8')).toBe(renderAsyncMethods());
});
