// Hides seen entries in the shape of the real gaps, by copying each box of gaps to another place.

import type { Random } from '../core/random.js';
import { volume } from '../core/tensor.js';
import { indicesWhere } from '../optim/coverage.js';
import { dealEntries } from '../optim/deal.js';
import { type Entries, stridesOf } from './entries.js';
import { GAP_SHAPES, type GapBoxes } from './gaps.js';

export interface Fold {
  /** The places of the entries that stay, and of those that are hidden. Both rise. */
  train: Int32Array;
  held: Int32Array;
  /** For each hidden entry, the number of its box, and the box's place in GAP_SHAPES. */
  boxes: Int32Array;
  shapes: Uint8Array;
  /** The place in GAP_SHAPES of the shape that most real gaps have. */
  commonest: number;
}

/** How some entries are laid out, as far as that matters for hiding them. */
export interface Layout {
  entries: Entries;
  /** Left out where nearly everything is a gap. Questions then resemble the seen entries. */
  gaps?: GapBoxes | undefined;
  /** The mode whose slices are different variables. A box is never moved along it. */
  columnMode?: number | undefined;
}

/** Hiding more would make the gaps harder than they are; hiding less would need more folds. */
const [LEAST_SHARE, MOST_SHARE] = [0.03, 0.1];
/** An error is known to half a per cent from this many entries. */
const ENOUGH_HELD = 20_000;
/** Of one column's entries, in one fold. */
const MOST_OF_COLUMN = 0.25;
const PLACES_TRIED = 6;

function* scatteredFolds(count: number, random: Random): Generator<Fold> {
  const parts = Math.min(Math.max(1 / MOST_SHARE, Math.floor(count / ENOUGH_HELD)), 1000, count);
  const piles = dealEntries(count, parts, random);
  for (let pile = 0; pile < parts && count > 1; pile++) {
    const held = indicesWhere(piles, (own) => own === pile);
    const train = indicesWhere(piles, (own) => own !== pile);
    yield { train, held, boxes: held, shapes: new Uint8Array(held.length), commonest: 0 };
  }
}

/** The boxes of each shape, spread evenly through the list, so that any stretch of it has its share of each. */
function evenlyMixed(corners: Int32Array, gaps: GapBoxes): Int32Array {
  const shapes = corners.map((corner) => gaps.shapeOf(gaps.extentsAt(corner)));
  const queues = GAP_SHAPES.map((_, shape) => corners.filter((_, k) => shapes[k] === shape));
  const taken = queues.map(() => 0);
  return corners.slice(0, 50 * ENOUGH_HELD).map(() => {
    const progress = queues.map(({ length }, shape) =>
      taken[shape] < length ? taken[shape] / length : Infinity,
    );
    const next = progress.indexOf(Math.min(...progress));
    return queues[next][taken[next]++];
  });
}

class BoxHider {
  private readonly corners: Int32Array;
  private readonly strides: number[];
  private readonly wanted: number;
  private readonly commonest: number;
  /** Whether each entry was hidden in an earlier fold. */
  private readonly used: Uint8Array;
  private readonly columnOf: Int32Array;
  private readonly columnSizes: Int32Array;
  private drawn = 0;
  /** Of the fold being made: each entry's box and shape, and what each row and column has lost. */
  private readonly boxOf: Int32Array;
  private readonly shapeOf: Uint8Array;
  private readonly rowLosses: Int32Array;
  private readonly columnLosses: Int32Array;

  constructor(
    private readonly layout: Layout,
    private readonly gaps: GapBoxes,
    private readonly random: Random,
  ) {
    const { entries, columnMode } = layout;
    const { shape, indices, values } = entries;
    const corners = gaps.corners();
    this.corners = evenlyMixed(
      random.permutation(corners.length).map((place) => corners[place]),
      gaps,
    );
    this.strides = stridesOf(shape);
    const counts = GAP_SHAPES.map(() => 0);
    for (const own of gaps.gaps().shapes) counts[own]++;
    this.commonest = counts.indexOf(Math.max(...counts));
    const gapRate = 1 - values.length / volume(shape);
    const share = Math.min(Math.max(gapRate / 2, LEAST_SHARE), MOST_SHARE);
    this.wanted = Math.min(Math.ceil(share * values.length), ENOUGH_HELD);
    this.columnOf = columnMode === undefined ? new Int32Array(values.length) : indices[columnMode];
    this.columnSizes = new Int32Array(columnMode === undefined ? 1 : shape[columnMode]);
    for (const column of this.columnOf) this.columnSizes[column]++;
    [this.used, this.shapeOf] = [0, 1].map(() => new Uint8Array(values.length));
    [this.boxOf, this.rowLosses, this.columnLosses] = [
      values.length,
      shape[0],
      this.columnSizes.length,
    ].map((length) => new Int32Array(length));
  }

  next(): Fold {
    const { corners, gaps, wanted, boxOf, shapeOf } = this;
    for (const tally of [boxOf, this.rowLosses, this.columnLosses]) tally.fill(0);
    // A box may find no room, so the effort is bounded too.
    for (let [hidden, effort] = [0, 0]; hidden < wanted && effort < 20 * wanted;) {
      const corner = corners[this.drawn % corners.length];
      const extents = this.trimmed(gaps.extentsAt(corner));
      const shape = gaps.shapeOf(gaps.extentsAt(corner));
      const count = this.hide(this.findPlace(corner, extents), shape);
      // One large box of a rare shape must leave room for the usual ones.
      hidden += shape === this.commonest ? count : Math.min(count, wanted / 4);
      effort += Math.min(volume(extents), wanted);
    }
    this.checkOtherColumns();
    const held = indicesWhere(boxOf, (box) => box > 0);
    for (const p of held) this.used[p] = 1;
    return {
      train: indicesWhere(boxOf, (box) => box === 0),
      held,
      boxes: held.map((p) => boxOf[p]),
      shapes: Uint8Array.from(held, (p) => shapeOf[p]),
      commonest: this.commonest,
    };
  }

  /** A box that would fill a fold several times over is shortened, but its fibres stay whole. */
  private trimmed(extents: readonly number[]): readonly number[] {
    const { shape } = this.layout.entries;
    const partial = extents.map((extent, mode) => (extent < shape[mode] ? extent : 0));
    const longest = Math.max(...partial);
    const excess = volume(extents) / (2 * this.wanted);
    if (longest <= 1 || excess <= 1) return extents;
    return extents.with(partial.indexOf(longest), Math.ceil(longest / excess));
  }

  /** The seen entries under the box, once it is moved along one mode to the best of a few places. */
  private findPlace(corner: number, extents: readonly number[]): number[] {
    const { layout, gaps, random, strides, boxOf, used, rowLosses } = this;
    const { shape, indices } = layout.entries;
    const modes = [...shape.keys()].filter(
      (mode) => mode !== layout.columnMode && extents[mode] < shape[mode],
    );
    const cells = modes.length === 0 ? [] : gaps.cellsIn(corner, extents);
    let [best, bestWorth] = [[] as number[], 0];
    for (let trial = 0; trial < PLACES_TRIED && bestWorth < 0.75 * cells.length; trial++) {
      const mode = modes[random.index(modes.length)];
      const from = Math.floor(corner / strides[mode]) % shape[mode];
      const shift = (random.index(shape[mode] - extents[mode] + 1) - from) * strides[mode];
      const under = cells
        .map((cell) => gaps.entryAt[cell + shift])
        .filter((p) => p >= 0 && boxOf[p] === 0);
      // An entry is worth less if it has been checked, or if its row has lost another already.
      const worth = under.reduce(
        (total, p) => total + (used[p] ? 0.3 : 1) * (rowLosses[indices[0][p]] > 0 ? 0.7 : 1),
        0,
      );
      if (worth > bestWorth) [best, bestWorth] = [under, worth];
    }
    return best;
  }

  /** Returns how many it hid. */
  private hide(places: readonly number[], shape: number): number {
    const { columnOf, columnSizes, columnLosses } = this;
    const box = ++this.drawn;
    let hidden = 0;
    for (const p of places) {
      if (columnLosses[columnOf[p]] + 1 > MOST_OF_COLUMN * columnSizes[columnOf[p]]) continue;
      columnLosses[columnOf[p]]++;
      this.rowLosses[this.layout.entries.indices[0][p]]++;
      [this.boxOf[p], this.shapeOf[p]] = [box, shape];
      hidden++;
    }
    return hidden;
  }

  /** Each column loses a few single entries: they tell the rank, and a later row may have such gaps. */
  private checkOtherColumns(): void {
    const { columnOf, columnLosses, boxOf, shapeOf, random } = this;
    const spared = columnLosses.map(() => 1);
    for (let p = 0; p < columnOf.length; p++)
      if (boxOf[p] > 0 && GAP_SHAPES[shapeOf[p]] === 'scattered') spared[columnOf[p]] = 0;
    const share = Math.min(LEAST_SHARE, this.wanted / columnOf.length);
    if (!spared.includes(1)) return;
    for (let p = 0; p < columnOf.length; p++) {
      const isFree = spared[columnOf[p]] && this.rowLosses[this.layout.entries.indices[0][p]] === 0;
      if (isFree && random.uniform() < share) this.hide([p], 0);
    }
  }
}

/** As many folds as are asked for, where the entries allow. Later ones avoid what earlier ones hid. */
export function* hideLikeGaps(layout: Layout, random: Random): Generator<Fold> {
  const { entries, gaps } = layout;
  const count = entries.values.length;
  if (gaps && count < volume(entries.shape)) {
    const hider = new BoxHider(layout, gaps, random);
    let fold = hider.next();
    if (fold.held.length > 0) for (; ; fold = hider.next()) yield fold;
  }
  yield* scatteredFolds(count, random);
}

/** A slice with fewer entries than this, and than a quarter of its mode's mean, is nearly blank. */
const NEARLY_BLANK = 5;

/**
 * The held entries on which to choose settings. Those should suit the commonest shape of gap, so
 * the large errors of harder shapes, and of slices that are nearly blank, stay out.
 */
export function forTuning(
  { shape, indices }: Entries,
  { train, held, shapes, commonest }: Fold,
): Int32Array {
  if (GAP_SHAPES[commonest] === 'slices') return held;
  const isFirm = shape.map((size, mode) => {
    const counts = new Int32Array(size);
    for (const p of train) counts[indices[mode][p]]++;
    return (p: number) =>
      counts[indices[mode][p]] >= Math.min(NEARLY_BLANK, train.length / size / 4);
  });
  const chosen = held.filter((p, k) => shapes[k] <= commonest && isFirm.every((holds) => holds(p)));
  return chosen.length > 0 ? chosen : held;
}
