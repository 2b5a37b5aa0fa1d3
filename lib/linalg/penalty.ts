import { isRecord } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import { requireKnownNames } from '../core/names.js';
import { choice, custom, integer, numeric, type Option, positive } from '../method/option.js';

/** A penalty on singular values; docs/reference.md gives each formula. */
export type Penalty =
  { kind: 'nuclear' } | { kind: 'tnn' | 'cappedL1' | 'lsp' | 'mcp' | 'scad'; theta: number };

/** A penalty kappa on the singular value of index `k`, from 0. */
export interface PenaltyFunction {
  value(y: number, k: number): number;
  /** The points among which (y - s)^2 / 2 + level kappa(y) has its minimum. */
  candidates(s: number, level: number, k: number): number[];
}

const clip = (x: number, low: number, high: number): number => Math.min(Math.max(x, low), high);

export function penaltyFunction(penalty: Penalty): PenaltyFunction {
  const theta = penalty.kind === 'nuclear' ? 0 : penalty.theta;
  switch (penalty.kind) {
    case 'nuclear':
    case 'tnn':
      return {
        value: (y, k) => (k < theta ? 0 : y),
        candidates: (s, level, k) => [k < theta ? s : Math.max(s - level, 0)],
      };
    case 'cappedL1':
      return {
        value: (y) => Math.min(y, theta),
        candidates: (s, level) => [clip(s - level, 0, theta), Math.max(s, theta)],
      };
    case 'lsp':
      return {
        value: (y) => Math.log1p(y / theta),
        candidates(s, level) {
          const root = Math.sqrt(Math.max((s + theta) ** 2 - 4 * level, 0));
          return [0, Math.max((s - theta + root) / 2, 0)];
        },
      };
    case 'mcp':
      return {
        value: (y) => (y < theta ? y - (y * y) / (2 * theta) : theta / 2),
        candidates: (s, level) => [
          0,
          clip((theta * (s - level)) / (theta - level), 0, theta),
          Math.max(s, theta),
        ],
      };
    case 'scad':
      return {
        value(y) {
          if (y <= 1) return y;
          return y < theta ? (2 * theta * y - y * y - 1) / (2 * (theta - 1)) : (theta + 1) / 2;
        },
        candidates: (s, level) => [
          clip(s - level, 0, 1),
          clip(((theta - 1) * s - level * theta) / (theta - 1 - level), 1, theta),
          Math.max(s, theta),
        ],
      };
  }
}

/** The proximal map of `level` times the penalty, on falling singular values. */
export function proximalMap(
  kappa: PenaltyFunction,
  values: Float64Array,
  level: number,
): Float64Array {
  return values.map((s, k) => {
    const cost = (y: number): number => (y - s) ** 2 / 2 + level * kappa.value(y, k);
    // A candidate of 0 / 0 is NaN, and loses every comparison.
    return kappa.candidates(s, level, k).reduce((best, y) => (cost(y) < cost(best) ? y : best));
  });
}

const KINDS = choice('', ['nuclear', 'tnn', 'cappedL1', 'lsp', 'mcp', 'scad']);
const THETAS = {
  tnn: integer('', 0),
  cappedL1: positive(''),
  lsp: positive(''),
  mcp: positive(''),
  scad: numeric('', 'a finite number above 2', (theta) => theta > 2 && theta < Infinity),
};

/** A kind of penalty whose `theta` a method can choose from the data. */
export interface PenaltyChoice<Kind extends string> {
  kind: Kind;
  theta?: number;
}

/** It also takes the bare name of a kind. */
export function penaltyChoiceOption<const Kind extends string>(
  summary: string,
  kinds: readonly Kind[],
): Option<PenaltyChoice<Kind>, 'required', PenaltyChoice<Kind> | Kind> {
  const names = choice('', kinds).spec;
  const expected = `{ kind, theta } or a kind alone: ${names.expected}`;
  const parse = (value: unknown, name: string): PenaltyChoice<Kind> => {
    if (!isRecord(value)) return { kind: names.parse(value, name, undefined) };
    requireKnownNames(name, Object.keys(value), ['kind', 'theta']);
    const kind = names.parse(value.kind, `${name}.kind`, undefined);
    if (value.theta === undefined) return { kind };
    return {
      kind,
      theta: (kind === 'tnn' ? THETAS.tnn : THETAS.lsp).spec.parse(
        value.theta,
        `${name}.theta`,
        undefined,
      ),
    };
  };
  return custom({ summary, expected, flag: 'json', parse });
}

export function penaltyOption(summary: string): Option<Penalty, 'required'> {
  const expected = `{ kind, theta }, where kind is ${KINDS.spec.expected}`;
  const parse = (value: unknown, name: string): Penalty => {
    if (!isRecord(value)) throw unexpected(name, expected, value, 'INVALID_OPTION');
    const kind = KINDS.spec.parse(value.kind, `${name}.kind`, undefined);
    requireKnownNames(name, Object.keys(value), kind === 'nuclear' ? ['kind'] : ['kind', 'theta']);
    if (kind === 'nuclear') return { kind };
    return { kind, theta: THETAS[kind].spec.parse(value.theta, `${name}.theta`, undefined) };
  };
  return custom({ summary, expected, flag: 'json', parse });
}
