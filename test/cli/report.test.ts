import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, expect, test } from 'vitest';
import { corrupt, gaussianProduct, hide } from '../../bench/problems/generators.js';
import { Random } from '../../lib/core/random.js';
import { Table, Tensor } from '../../lib/index.js';
import { writeCsv, writeNpy } from '../../lib/io/index.js';
import { cliJson, requireProgram, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const random = new Random(2);
const truth = gaussianProduct(random, 40, 120, 2);
const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

let browser;
afterAll(() => browser?.close());

/** Runs a command, and opens its report. Anything that the page fetches or complains of fails the test. */
async function open(context, ...args) {
  browser ??= await chromium.launch({
    executablePath: requireProgram(context, 'chromium'),
    args: OFFLINE,
  });
  const result = cliJson(...args, '--report', file('report.html'));
  const page = await browser.newPage({ offline: true, viewport: { width: 400, height: 800 } });
  const events = [];
  page.on('request', (request) => events.push(request.url()));
  page.on('console', (message) => events.push(message.text()));
  const url = pathToFileURL(file('report.html')).href;
  await page.goto(url);
  expect(events).toEqual([url]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(400);
  const sizes = await page.$$eval('img', (images) =>
    images.map((image) => [image.naturalHeight, image.naturalWidth]),
  );
  const points = await page.$$eval('polyline', (curves) =>
    curves.map((curve) => curve.points.length),
  );
  return { page, result, sizes, points };
}

test('the report of a video has its curves and frames', async (context) => {
  await writeNpy(file('video.npy'), new Tensor([40, 10, 12], corrupt(random, truth, 0.03).data));
  const { result, sizes, points } = await open(
    context,
    'rpca',
    file('video.npy'),
    '--out',
    file('split'),
  );
  expect(points).toEqual([result.iterations, 2]);
  expect(sizes).toEqual(Array(9).fill([10, 12]));
});

test("the report of a table has heat maps, and users' text stays text", async (context) => {
  const name = '<img src=x onerror=alert(1)>.csv';
  const columnNames = Array.from({ length: 120 }, (_, j) => `c${j}`);
  await writeCsv(file('table.csv'), new Table(hide(random, truth, 0.3), { columnNames }));
  const input = file(name, `<script>alert(1)</script>\n${readFileSync(file('table.csv'))}`);
  const { page, sizes } = await open(context, 'complete', input);
  expect(sizes).toEqual(Array(2).fill([40, 120]));
  expect(await page.textContent('h1')).toContain(name);
  expect(await page.textContent('dl')).toContain('<script>alert(1)</script>');
  expect(await page.locator('script').count()).toBe(0);
});

test('a fit of rank 0 has a report too', async (context) => {
  await writeNpy(file('zeros.npy'), new Tensor([3, 4]));
  const { page } = await open(context, 'rpca', file('zeros.npy'), '--out', file('zeros'));
  expect(await page.textContent('body')).toContain('The fit has rank 0');
  expect(await page.content()).not.toMatch(/NaN|undefined/);
});
