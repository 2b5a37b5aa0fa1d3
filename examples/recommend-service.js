// An HTTP service that fits a model off the event loop, and recommends from the latest one.
//
//   node examples/recommend-service.js [PORT]
//   curl -X PUT localhost:8080/model --json '[["ann","dune",5],["ann","up",2],["bob","dune",4]]'
//   curl 'localhost:8080/recommendations?user=bob&top=3'

import { createServer } from 'node:http';
import { LowRankError, Ratings } from 'lowrank';
import { complete, configurePool } from 'lowrank/async';

/** @typedef {import('node:http').IncomingMessage} Request */

// The body is parsed on the event loop, so its size bounds that pause too.
const BODY_LIMIT = 1 << 20;
const FIT_SECONDS = 30;
/** @type {Partial<Record<import('lowrank').ErrorCode, number>>} */
const STATUS_BY_CODE = {
  QUEUE_FULL: 503,
  WORKER_FAILED: 500,
  OUT_OF_MEMORY: 500,
  NUMERICAL_FAILURE: 500,
};

class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @type {{ model: import('lowrank').CompletionModel, number: number } | undefined} */
let latest;
let fitsStarted = 0;

/** @type {(request: Request) => Promise<unknown>} */
async function readJson(request) {
  const chunks = [];
  let size = 0;
  // The socket must outlive a refusal, to carry it.
  const body = /** @type {AsyncIterable<Buffer>} */ (request.iterator({ destroyOnReturn: false }));
  for await (const chunk of body) {
    if ((size += chunk.length) > BODY_LIMIT)
      throw new Refusal(413, `the body is over ${BODY_LIMIT} bytes`);
    chunks.push(chunk);
  }
  try {
    /** @type {unknown} */
    const value = JSON.parse(Buffer.concat(chunks).toString());
    return value;
  } catch {
    throw new Refusal(400, 'the body is not JSON');
  }
}

/** @type {(request: Request, signal: AbortSignal) => Promise<object>} */
async function fit(request, signal) {
  const body = await readJson(request);
  if (!Array.isArray(body) || !body.every((line) => Array.isArray(line) && line.length === 3))
    throw new Refusal(400, 'the body must be a list of [user, item, rating]');
  // Ratings.from checks the ids and the values.
  const lines = /** @type {[string, string, number][]} */ (body);
  const ratings = Ratings.from(
    lines.map(([user]) => user),
    lines.map(([, item]) => item),
    lines.map(([, , rating]) => rating),
  );
  const number = ++fitsStarted;
  const model = await complete(ratings, { signal, timeLimit: FIT_SECONDS });
  // A slow fit must not replace one that was sent after it.
  if (number > (latest?.number ?? 0)) latest = { model, number };
  return {
    users: model.rowIds.size,
    items: model.colIds.size,
    rank: model.rank,
    converged: model.converged,
  };
}

/** @type {(query: URLSearchParams) => object} */
function recommend(query) {
  const user = query.get('user');
  if (user === null) throw new Refusal(400, 'the query needs a user');
  if (!latest) throw new Refusal(409, 'there is no model yet: PUT /model first');
  return latest.model.recommend(user, Number(query.get('top') ?? 10));
}

/** @type {(request: Request, signal: AbortSignal) => Promise<[status: number, body: object]>} */
async function answer(request, signal) {
  try {
    const [path, query] = (request.url ?? '').split('?');
    if (request.method === 'PUT' && path === '/model') return [200, await fit(request, signal)];
    if (request.method === 'GET' && path === '/recommendations')
      return [200, recommend(new URLSearchParams(query))];
    throw new Refusal(404, 'use PUT /model or GET /recommendations');
  } catch (error) {
    if (error instanceof Refusal) return [error.status, { error: error.message }];
    if (error instanceof LowRankError)
      return [STATUS_BY_CODE[error.code] ?? 400, { error: error.message, code: error.code }];
    if (!request.destroyed) console.error(error);
    return [500, { error: 'the request failed' }];
  }
}

configurePool({ maxQueue: 8 });
const server = createServer((request, response) => {
  const hangUp = new AbortController();
  response.on('close', () => hangUp.abort());
  void answer(request, hangUp.signal).then(([status, body]) => {
    request.resume();
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
});
server.listen(Number(process.argv.at(2) ?? 8080), '127.0.0.1', () => {
  const { address, port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  console.log(`listening on http://${address}:${port}`);
});
