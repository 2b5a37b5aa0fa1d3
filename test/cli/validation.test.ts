import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Random } from '../../lib/core/random.js';
import { writeNpy } from '../../lib/io/index.js';
import { hide } from '../../bench/problems/generators.js';
import { cli, cliJson, scratchFolder } from '../support/files.js';
import { invoices } from '../support/tables.js';

const file = scratchFolder();

test("complete prints the error to expect beside the baseline's", async () => {
  await writeNpy(file('series.npy'), invoices(200).gappy);
  const { validation } = cliJson('complete', file('series.npy'));
  const [, error, baseline] = /error (\S+) is the RMSE to expect, against (\S+) for/.exec(
    cli('complete', file('series.npy')).stdout,
  );
  expect([Number(error), Number(baseline)]).toEqual([
    expect.closeTo(validation.error, 2),
    expect.closeTo(validation.baselineError, 2),
  ]);
  expect(validation.error).toBeLessThan(validation.baselineError / 2);
});

test('it warns where the model is no better, or nothing could be checked', async () => {
  const random = new Random(1);
  await writeNpy(file('noise.npy'), hide(random, random.normalMatrix(200, 8), 0.2));
  expect(cli('complete', file('noise.npy')).stderr).toMatch('no better than a plain mean');
  writeFileSync(file('tiny.csv'), 'a,b\n1.5,20\n2.5,\n3.1,45\n');
  expect(cli('complete', file('tiny.csv'), '--out', file('filled.csv')).stderr).toMatch(
    'nothing could be checked',
  );
});
