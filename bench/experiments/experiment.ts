import type { Random } from '../../lib/core/random.js';

/** One figure of an experiment. Without a bound it is only reported. */
export interface Figure {
  label: string;
  value: number;
  /** What the paper prints, if anything. */
  paper?: number;
  atMost?: number;
  atLeast?: number;
}

export interface Experiment {
  name: string;
  /** Too long for `npm test`. */
  slow?: boolean;
  /** A file that it needs from LOWRANK_DATA, whose path it receives. */
  data?: string;
  run(random: Random, path: string): Figure[] | Promise<Figure[]>;
}

export const atMost = (label: string, value: number, bound: number, paper?: number): Figure => ({
  label,
  value,
  atMost: bound,
  paper,
});

export const atLeast = (label: string, value: number, bound: number, paper?: number): Figure => ({
  label,
  value,
  atLeast: bound,
  paper,
});

export const exactly = (label: string, value: number, wanted: number, paper?: number): Figure => ({
  label,
  value,
  atLeast: wanted,
  atMost: wanted,
  paper,
});

export function passes({ value, atLeast = -Infinity, atMost = Infinity }: Figure): boolean {
  return value >= atLeast && value <= atMost;
}

export const reported = (label: string, value: number, paper?: number): Figure => ({
  label,
  value,
  paper,
});

export function meanOf(draws: number, draw: () => number): number {
  return Array.from({ length: draws }, draw).reduce((sum, value) => sum + value) / draws;
}

export function medianOf(draws: number, draw: () => number): number {
  return Array.from({ length: draws }, draw).sort((a, b) => a - b)[draws >> 1];
}
