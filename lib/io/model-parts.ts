// Checks the parts that format 2 added to a model's file, before anything relies on them.

import { isRecord } from '../core/checks.js';
import { Matrix, type Shape } from '../core/matrix.js';
import { GAP_SHAPES } from '../validation/gaps.js';

type Check = (value: unknown) => boolean;

const number: Check = (value) => typeof value === 'number';
const text: Check = (value) => typeof value === 'string';
const equals =
  (expected: unknown): Check =>
  (value) =>
    value === expected;
const below =
  (limit: number): Check =>
  (value) =>
    Number.isInteger(value) && Number(value) >= 0 && Number(value) < limit;
const anyOf =
  (...checks: Check[]): Check =>
  (value) =>
    checks.some((check) => check(value));
const optional = (check: Check): Check => anyOf(equals(undefined), check);
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
const reals =
  (length: number): Check =>
  (value) =>
    value instanceof Float64Array && value.length === length && value.every(Number.isFinite);
const indices =
  (length: number, limit = Infinity): Check =>
  (value) =>
    value instanceof Int32Array && value.length === length && value.every(below(limit));
const matrix =
  (rows: number, cols: number): Check =>
  (value) =>
    value instanceof Matrix && value.rows === rows && reals(rows * cols)(value.data);

/** The checks of a record's fields may depend on the sizes of some of them. */
const fields =
  (
    checks: (
      sizeOf: (key: string) => number,
      record: Record<string, unknown>,
    ) => Record<string, Check>,
  ): Check =>
  (value) => {
    if (!isRecord(value)) return false;
    const sizeOf = (key: string): number => {
      const part = value[key];
      return part instanceof Matrix
        ? part.rows
        : Number((part as { length?: unknown } | undefined)?.length);
    };
    return Object.entries(checks(sizeOf, value)).every(([key, check]) => check(value[key]));
  };

const units = (cols: number): Check => fields(() => ({ centre: reals(cols), scale: reals(cols) }));

const mixture = (cols: number): Check =>
  fields((sizeOf) => ({
    means: matrix(Math.max(sizeOf('means'), 1), cols),
    precisions: matrix(sizeOf('means') * cols, cols),
    logWeights: reals(sizeOf('means')),
    degrees: number,
  }));

const series = (cols: number): Check =>
  fields((sizeOf) => {
    const past = sizeOf('recent') * cols;
    const model = {
      mean: reals(cols),
      opening: matrix(past, past),
      window: matrix(past + cols, past + cols),
    };
    return { series: fields(() => model), recent: matrix(sizeOf('recent'), cols) };
  });

const rowModel = (cols: number): Check => {
  const block = fields((sizeOf) => {
    const mixtures = fields((count) => ({
      mixtures: (value) => count('mixtures') > 0 && listOf(mixture(sizeOf('columns')))(value),
    }));
    return { columns: listOf(below(cols)), model: anyOf(mixtures, series(sizeOf('columns'))) };
  });
  return fields(() => ({ units: units(cols), blocks: listOf(block) }));
};

const relations = (cols: number): Check =>
  fields((sizeOf) => ({
    derived: listOf(below(cols)),
    sources: listOf(below(cols)),
    weights: matrix(sizeOf('derived'), sizeOf('sources')),
    rounding: reals(sizeOf('derived')),
    centre: reals(cols),
    scale: reals(cols),
    precision: matrix(sizeOf('sources'), sizeOf('sources')),
  }));

const recipe = (cols: number, members: number): Check =>
  fields((_, { columnMode }) => ({
    columnMode: optional(equals(1)),
    weights: matrix(GAP_SHAPES.length * (columnMode === undefined ? 1 : cols), members),
    varianceScales: reals(members),
    power: number,
    calibration: fields(() => ({
      shapes: reals(GAP_SHAPES.length),
      slices: listOf(anyOf(reals(0), reals(cols))),
    })),
  }));

/** `shape` counts the slots without the newcomer. */
export const MODEL_PARTS = {
  validation: (): Check => {
    const score = { error: number, standardError: number };
    const candidate = fields(() => ({
      ...score,
      method: text,
      parameters: isRecord,
      weight: number,
    }));
    return fields(() => ({
      ...score,
      baselineError: number,
      standardBaselineError: number,
      coverage: number,
      count: number,
      gaps: listOf(
        fields(() => ({ shape: text, share: number, error: number, baselineError: number })),
      ),
      candidates: listOf(candidate),
    }));
  },

  table: ({ rows, cols }: Shape): Check =>
    fields(() => ({
      fills: fields((sizeOf) => ({
        rows: equals(rows),
        cols: equals(cols),
        rowStart: indices(rows + 1, sizeOf('values') + 1),
        colIndex: indices(sizeOf('values'), cols),
        values: reals(sizeOf('values')),
        variances: reals(sizeOf('values')),
      })),
      filler: fields((sizeOf, { relations: own }) => {
        const kept = cols - (isRecord(own) && Array.isArray(own.derived) ? own.derived.length : 0);
        return {
          relations: optional(relations(cols)),
          units: units(kept),
          recipe: recipe(kept, sizeOf('members')),
          members: listOf(anyOf(equals('factors'), equals('none'), rowModel(kept))),
          gapShape: below(GAP_SHAPES.length),
          knowsBlankRows: anyOf(equals(true), equals(false)),
        };
      }),
    })),

  open: ({ rows, cols }: Shape): Check =>
    fields(() => ({
      parts: fields(() => ({ rows: indices(rows), cols: indices(cols) })),
      slack: optional(
        fields((_, { left }) => {
          const width = left instanceof Matrix ? left.cols : 0;
          return { left: matrix(rows, width), right: matrix(cols, width) };
        }),
      ),
      means: reals(cols),
      deviations: reals(cols),
    })),
};
