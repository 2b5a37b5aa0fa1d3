import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ASYNC_METHODS_FILE, renderAsyncMethods } from '../scripts/async-methods.js';
import { REFERENCE_FILE, renderReference } from '../scripts/reference.js';
import { ROOT, runModule } from './support/files.js';
import { PAGES, samplesIn } from './support/pages.js';

test.each(samplesIn('js'))('sample $k of $page runs', ({ source }) => {
  const { status, stdout, stderr } = runModule(source);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).not.toMatch(/NaN|undefined/);
});

test('generated files are current; if not, run `npm run generate`', () => {
  expect(readFileSync(REFERENCE_FILE, 'utf8')).toBe(renderReference());
  expect(readFileSync(ASYNC_METHODS_FILE, 'utf8')).toBe(renderAsyncMethods());
});

const anchorsOf = (path) =>
  [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('the links of $page lead somewhere', ({ page, text }) => {
  const broken = [...text.matchAll(/\]\(([\w./-]*)(?:#(\S+?))?\)/g)].filter(
    ([, target, anchor]) => {
      const path = target ? join(ROOT, dirname(page), target) : join(ROOT, page);
      return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the guide names functions where they are exported', async () => {
  const { text } = PAGES.find(({ page }) => page === 'docs/choosing.md');
  const rows = [...text.matchAll(/\[`(\w+)`\][^|]*\| `lowrank(\/\w+)?`/g)];
  expect(rows.length).toBeGreaterThan(20);
  for (const [, name, module = ''] of rows)
    expect(await import(join(ROOT, `lib${module}/index.ts`))).toHaveProperty(name);
});
