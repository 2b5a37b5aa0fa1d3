export * from './methods.js';
export {
  closePool,
  configurePool,
  type PoolSettings,
  type PoolStatus,
  poolStatus,
} from './pool.js';
export type { JobOptions } from './twin.js';
