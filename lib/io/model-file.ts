// The stored form of a model. docs/completion.md describes it; a change needs a new version.

import { CompletionModel } from '../completion/model/model.js';
import type { ModelState, SideState } from '../completion/model/state.js';
import { isRecord } from '../core/checks.js';
import { type LowRankError, unexpected } from '../core/errors.js';
import { Matrix, type Shape } from '../core/matrix.js';
import type { HistoryEntry } from '../method/driver.js';
import type { StoredArray } from './arrays/npy.js';
import { writeArchive } from './arrays/npz.js';
import { badFormat } from './files.js';
import { MODEL_PARTS } from './model-parts.js';
import { treeArrays, unpackTree } from './tree.js';
import { json, parseJson, type ReadArray, vector, withVersioned } from './versioned.js';

const FORMAT_VERSION = 2;
const STOP_REASONS: readonly unknown[] = ['converged', 'maxIterations', 'timeLimit', 'stalled'];

function sideArrays(
  prefix: string,
  side: SideState,
  undetermined: Int32Array,
): Record<string, StoredArray> {
  const { labels, slots, counts, factors, noise, variance } = side;
  const arrays = {
    ids: json(labels ?? null),
    slots: vector(slots),
    counts: vector(counts),
    factors: { shape: [factors.rows, factors.cols], data: factors.data },
    noise: vector(noise),
    variance: vector(variance),
    undetermined: vector(undetermined),
  };
  return Object.fromEntries(
    Object.entries(arrays).map(([name, array]) => [`${prefix}_${name}`, array]),
  );
}

/** Writes a model as a versioned .npz that NumPy opens. The write is atomic. */
export async function saveModel(path: string, model: CompletionModel): Promise<void> {
  if (!(model instanceof CompletionModel))
    throw unexpected('model', 'a model from complete, after the path', model);
  const {
    method,
    parameters,
    rank,
    stopReason,
    warnings,
    range,
    history,
    rows,
    cols,
    undetermined,
    units,
    seen,
    validation,
    table,
    open,
  } = model.state;
  const steps = history.flatMap(({ residual, objective, rank }) => [
    residual,
    objective ?? NaN,
    rank ?? NaN,
  ]);
  await writeArchive(path, {
    format_version: vector(Int32Array.of(FORMAT_VERSION)),
    meta: json({ kind: 'completion', method, parameters, rank, stopReason, warnings, range }),
    history: { shape: [history.length, 3], data: Float64Array.from(steps) },
    ...sideArrays('row', rows, undetermined.rows),
    ...sideArrays('col', cols, undetermined.cols),
    col_centre: vector(units.centre),
    col_scale: vector(units.scale),
    seen_indptr: vector(seen.rowStart),
    seen_indices: vector(seen.colIndex),
    ...treeArrays('validation', validation),
    ...treeArrays('table', table),
    ...treeArrays('open', open),
  });
}

const isTextList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');

/** Reads the arrays of a model, checking each before anything relies on it. */
class ModelReader {
  constructor(
    private readonly path: string,
    private readonly read: ReadArray,
    private readonly version: number,
  ) {}

  damaged(name: string): LowRankError {
    return badFormat(
      this.path,
      `the model is damaged: ${name} is missing or does not fit the rest`,
    );
  }

  async reals(
    name: string,
    shape: readonly (number | undefined)[],
    accepts = Number.isFinite,
  ): Promise<{ shape: readonly number[]; data: Float64Array }> {
    const array = await this.read(name);
    const fits =
      array?.shape.length === shape.length &&
      shape.every((size, k) => (size ?? array.shape[k]) === array.shape[k]);
    if (!fits || !(array.data instanceof Float64Array) || !array.data.every(accepts))
      throw this.damaged(name);
    return { shape: array.shape, data: array.data };
  }

  async sizes(name: string, length: number): Promise<Float64Array> {
    return (
      await this.reals(name, [length], (value) => Number.isFinite(value) && (value as number) >= 0)
    ).data;
  }

  async indices(name: string, limit = Infinity): Promise<Int32Array> {
    const data = (await this.read(name))?.data;
    if (!(data instanceof Int32Array) || data.some((index) => index < 0 || index >= limit))
      throw this.damaged(name);
    return data;
  }

  async json(name: string): Promise<unknown> {
    const value = parseJson(await this.read(name));
    if (value === undefined) throw this.damaged(name);
    return value;
  }

  async side(prefix: string, width?: number): Promise<SideState & { undetermined: Int32Array }> {
    const counts = await this.indices(`${prefix}_counts`);
    const slots = await this.indices(`${prefix}_slots`, counts.length);
    const { shape, data } = await this.reals(`${prefix}_factors`, [
      Math.max(counts.length, 2),
      width,
    ]);
    const labels = await this.json(`${prefix}_ids`);
    if (
      labels !== null &&
      !(
        isTextList(labels) &&
        labels.length === slots.length &&
        new Set(labels).size === slots.length
      )
    ) {
      throw this.damaged(`${prefix}_ids`);
    }
    return {
      labels: labels ?? undefined,
      slots,
      counts,
      factors: new Matrix(shape[0], shape[1], data),
      noise: await this.sizes(`${prefix}_noise`, counts.length),
      variance: await this.sizes(`${prefix}_variance`, counts.length),
      undetermined: await this.indices(`${prefix}_undetermined`, slots.length),
    };
  }

  async history(): Promise<HistoryEntry[]> {
    const { shape, data } = await this.reals('history', [undefined, 3], () => true);
    return Array.from({ length: shape[0] }, (_, k) => {
      const [residual, objective, rank] = data.subarray(3 * k);
      return {
        iteration: k + 1,
        residual,
        ...(!Number.isNaN(objective) && { objective }),
        ...(!Number.isNaN(rank) && { rank }),
      };
    });
  }

  async seen(rows: number, cols: number): Promise<ModelState['seen']> {
    const [rowStart, colIndex] = [
      await this.indices('seen_indptr'),
      await this.indices('seen_indices', cols),
    ];
    if (rowStart.length !== rows + 1 || rowStart[rows] !== colIndex.length)
      throw this.damaged('seen_indptr');
    return { rowStart, colIndex };
  }

  /** Format 1 has none of these parts, and a model that needs none stores `null`. */
  async part<Name extends keyof typeof MODEL_PARTS>(
    name: Name,
    shape: Shape,
  ): Promise<ModelState[Name] | undefined> {
    const packed = this.version < 2 ? null : await this.json(name);
    if (packed === null) return undefined;
    const part = await unpackTree(packed, this.read);
    if (!MODEL_PARTS[name](shape)(part)) throw this.damaged(name);
    return part as ModelState[Name];
  }

  async state(): Promise<ModelState> {
    const meta = await this.json('meta');
    if (!isRecord(meta) || meta.kind !== 'completion') throw this.damaged('meta');
    const { method, parameters, rank, stopReason, warnings, range } = meta;
    const isRange =
      range === undefined ||
      (Array.isArray(range) && range.length === 2 && range.every(Number.isFinite));
    if (
      typeof method !== 'string' ||
      !isRecord(parameters) ||
      typeof rank !== 'number' ||
      !STOP_REASONS.includes(stopReason) ||
      !isTextList(warnings) ||
      !isRange
    ) {
      throw this.damaged('meta');
    }
    const { undetermined: thinRows, ...rows } = await this.side('row');
    const { undetermined: thinCols, ...cols } = await this.side('col', rows.factors.cols);
    const history = await this.history();
    const slots = cols.counts.length;
    const fitted = { rows: rows.counts.length - 1, cols: slots - 1 };
    return {
      method,
      parameters,
      rank,
      warnings,
      history,
      rows,
      cols,
      converged: stopReason === 'converged',
      stopReason: stopReason as ModelState['stopReason'],
      iterations: history.length,
      undetermined: { rows: thinRows, cols: thinCols },
      units: {
        centre: (await this.reals('col_centre', [slots])).data,
        scale: await this.sizes('col_scale', slots),
      },
      range: range as ModelState['range'],
      seen: await this.seen(rows.counts.length, slots),
      validation: await this.part('validation', fitted),
      table: await this.part('table', fitted),
      open: await this.part('open', fitted),
    };
  }
}

/** Reads a model that `saveModel` wrote, in this release or an earlier one. */
export function loadModel(path: string): Promise<CompletionModel> {
  const format = { what: 'model', key: 'format_version', latest: FORMAT_VERSION };
  return withVersioned(
    path,
    format,
    async (read, version) =>
      new CompletionModel(await new ModelReader(path, read, version).state()),
  );
}
