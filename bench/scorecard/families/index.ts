import type { Family } from '../family.js';
import { cells } from './cells.js';
import { clusters } from './clusters.js';
import { events } from './events.js';
import { mixed } from './mixed.js';
import { motion } from './motion.js';
import { outliers } from './outliers.js';
import { series } from './series.js';
import { shape } from './shape.js';
import { tables } from './tables.js';
import { tensors } from './tensors.js';
import { videos } from './videos.js';

export const FAMILIES: readonly Family[] = [
  tables,
  series,
  mixed,
  cells,
  outliers,
  events,
  tensors,
  clusters,
  motion,
  videos,
  shape,
];
