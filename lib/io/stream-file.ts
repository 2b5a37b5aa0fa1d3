// The stored form of a stream. docs/robust-pca.md describes it; a change needs a new version.

import { IncrementalLsr } from '../clustering/incremental-lsr.js';
import { isRecord } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import { OnlineRpca } from '../outliers/online-rpca.js';
import { OrPca } from '../rpca/or-pca.js';
import { writeArchive } from './arrays/npz.js';
import { badFormat } from './files.js';
import { json, parseJson, vector, withVersioned } from './versioned.js';

export type Stream = OrPca | OnlineRpca | IncrementalLsr;

const STREAMS = { orPca: OrPca, onlineRpca: OnlineRpca, incrementalLsr: IncrementalLsr };

const FORMAT = { what: 'stream', key: 'stream_version', latest: 1 };

/** Writes all of a stream as a versioned .npz. The write is atomic, and the stream may go on meanwhile. */
export async function saveStream(path: string, stream: Stream): Promise<void> {
  if (!Object.values(STREAMS).some((type) => (stream as unknown) instanceof type))
    throw unexpected(
      'stream',
      `a stream from one of ${Object.keys(STREAMS).join(', ')}, after the path`,
      stream,
    );
  const fields = Object.entries(stream.state);
  const arrays = fields.filter(
    (field): field is [string, Float64Array] => field[1] instanceof Float64Array,
  );
  const rest = Object.fromEntries(fields.filter(([, value]) => !(value instanceof Float64Array)));
  await writeArchive(path, {
    [FORMAT.key]: vector(Int32Array.of(FORMAT.latest)),
    meta: json({ ...rest, arrays: arrays.map(([name]) => name) }),
    ...Object.fromEntries(arrays.map(([name, array]) => [name, vector(array)])),
  });
}

/** Reads a stream that `saveStream` wrote, in this release or an earlier one. */
export function loadStream(path: string): Promise<Stream> {
  return withVersioned(path, FORMAT, async (read) => {
    const meta = parseJson(await read('meta'));
    if (!isRecord(meta) || !Array.isArray(meta.arrays))
      throw badFormat(path, 'the stream is damaged: meta is missing');
    const state = { ...meta };
    for (const name of new Set(meta.arrays.map(String))) state[name] = (await read(name))?.data;
    try {
      const [, type = OrPca] = Object.entries(STREAMS).find(([kind]) => kind === state.kind) ?? [];
      return type.restore(state as never);
    } catch (error) {
      throw error instanceof LowRankError
        ? badFormat(path, `the stream is damaged: ${error.message}`)
        : error;
    }
  });
}
