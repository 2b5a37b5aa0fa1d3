import { expect, test } from 'vitest';
import { start } from '../support/processes.js';

// Even users like even items. User 0 has not seen items 0 and 1.
const RATINGS = Array.from({ length: 400 }, (_, k) => [k % 20, Math.floor(k / 20)])
  .filter(([user, item]) => user > 0 || item > 1)
  .map(([user, item]) => [`u${user}`, `i${item}`, (user + item) % 2 === 0 ? 5 : 1]);

test('the service fits, recommends and refuses', async () => {
  const service = start(process.execPath, ['examples/recommend-service.js', '0']);
  const [base] = await service.says(/http:\/\/127\.0\.0\.1:\d+/);
  const call = async (path, body?) => {
    const response = await fetch(base + path, { method: body === undefined ? 'GET' : 'PUT', body });
    return [response.status, await response.json()];
  };
  const refusal = (status, text) => [status, { error: expect.stringContaining(text) }];

  expect(await call('/recommendations?user=u0')).toMatchObject(refusal(409, 'no model'));
  expect(await call('/model', JSON.stringify(RATINGS))).toMatchObject([
    200,
    { users: 20, items: 20 },
  ]);
  expect(await call('/model', ' '.repeat(3 << 20))).toMatchObject(refusal(413, 'over 1048576'));
  expect(await call('/model', '[[')).toMatchObject(refusal(400, 'not JSON'));
  expect(await call('/model', '[1]')).toMatchObject(refusal(400, 'a list of'));
  expect(await call('/model', '[]')).toMatchObject(refusal(400, 'no observed entries'));
  expect(await call('/model', '[["a","b","c"]]')).toMatchObject(refusal(400, 'a number'));
  expect(await call('/recommendations?user=u0&top=x')).toMatchObject(refusal(400, 'count'));
  expect(await call('/other')).toMatchObject(refusal(404, 'PUT'));
  expect(await call('/recommendations?user=u0')).toMatchObject([200, [{ id: 'i0' }, { id: 'i1' }]]);
  expect(service.output()).toBe(`listening on ${base}\n`);
});
