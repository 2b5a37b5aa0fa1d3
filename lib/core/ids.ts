import { isIndex, isList } from './checks.js';
import { describe, LowRankError, unexpected } from './errors.js';

/** Ids match by their text: `196` is `'196'`, but `'007'` is not `7`. */
export type Id = string | number | bigint;

export function idText(name: string, id: unknown): string {
  if (typeof id === 'string') return id;
  if (typeof id === 'bigint' || Number.isSafeInteger(id)) return String(id);
  throw unexpected(name, 'text, a bigint or an integer below 2^53 (pass larger ids as text)', id);
}

/** The ids along one side of a matrix. Without labels, they are its indices. */
export class Ids {
  readonly size: number;
  /** The id of each index, or `undefined` where the ids are the indices. */
  readonly labels: readonly string[] | undefined;
  #lookup: Map<string, number> | undefined;

  constructor(labelsOrSize: ArrayLike<Id> | number, name = 'ids') {
    if (typeof labelsOrSize === 'number') {
      this.size = labelsOrSize;
      return;
    }
    if (!isList(labelsOrSize)) throw unexpected(name, 'a list of ids', labelsOrSize);
    const labels = Array.from(labelsOrSize, (id) => idText(`each of ${name}`, id));
    const lookup = new Map<string, number>();
    labels.forEach((label, index) => {
      if (lookup.set(label, index).size > index) return;
      throw new LowRankError('INVALID_INPUT', `${name} holds ${describe(label)} twice`);
    });
    this.size = labels.length;
    this.labels = labels;
    this.#lookup = lookup;
  }

  /** @internal For labels that are known to differ. Their lookup waits until it is needed. */
  static trust(labelsOrSize: readonly string[] | number): Ids {
    if (typeof labelsOrSize === 'number') return new Ids(labelsOrSize);
    return Object.assign(new Ids(labelsOrSize.length), { labels: labelsOrSize });
  }

  /** The index of an id, or -1 if it was never seen. */
  indexOf(id: Id, name = 'id'): number {
    const { labels } = this;
    if (labels === undefined && isIndex(id, this.size)) return id;
    const text = idText(name, id);
    if (labels !== undefined) {
      this.#lookup ??= new Map(labels.map((label, index) => [label, index]));
      return this.#lookup.get(text) ?? -1;
    }
    const index = Number(text);
    return isIndex(index, this.size) && String(index) === text ? index : -1;
  }

  /** The id at an index: its label, or the index itself. */
  at(index: number): string | number {
    return this.labels === undefined ? index : this.labels[index];
  }
}

/** V8's Map holds no more than this. */
export const MAX_IDS = 2 ** 24;

/** Numbers ids in order of first appearance. */
export class IdNumbering {
  private readonly indices = new Map<string, number>();

  get size(): number {
    return this.indices.size;
  }

  indexOf(id: string): number {
    const known = this.indices.get(id);
    if (known !== undefined) return known;
    if (this.size === MAX_IDS) {
      throw new LowRankError('TOO_LARGE', `more than 2^24 distinct ids, from ${describe(id)} on`);
    }
    return this.indices.set(id, this.size).size - 1;
  }

  labels(): string[] {
    return [...this.indices.keys()];
  }
}
