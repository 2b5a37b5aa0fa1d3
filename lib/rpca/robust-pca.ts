import type { Convergence } from '../method/driver.js';
import { defineFrontDoor } from '../method/front-door.js';
import { denseInput } from '../method/input.js';
import { pcp } from './pcp.js';
import type { Split } from './split.js';

export interface RobustPcaResult extends Split, Convergence {
  /** The method that ran. */
  method: string;
  /** The options that it really used. */
  parameters: Readonly<Record<string, unknown>>;
}

const methods = { pcp };

/** Separates a matrix into a low-rank part and sparse corruption, with no tuning. */
export const robustPca = defineFrontDoor({
  name: 'robustPca',
  summary: 'Separates a matrix into a low-rank part and sparse corruption, with no tuning.',
  returns: '`{ lowRank, sparse, undetermined, method }`.',
  inputs: [denseInput('data', { missing: true })],
  options: {},
  methods,
  defaults: { among: ['pcp'], rule: '`pcp`' },
  solve: ([data], { candidates: [method], forwarded }): RobustPcaResult => ({
    method,
    ...methods[method](data, forwarded),
  }),
});
