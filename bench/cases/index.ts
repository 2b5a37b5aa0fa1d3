import type { Case } from '../case.js';
import { bigSyntheticCases } from './big-synthetic.js';
import { factorizationCases } from './factorizations.js';
import { featureCases } from './features.js';
import { movielensCase } from './movielens.js';
import { netflixCase } from './netflix.js';
import { outliersCase } from './outliers.js';
import { partialSvdCases } from './partial-svd.js';
import { pcpCases } from './pcp.js';
import { stereoCase } from './stereo.js';
import { tensorCases } from './tensors.js';
import { textRatingsCases } from './text-ratings.js';

export const CASES: readonly Case[] = [
  ...factorizationCases,
  ...partialSvdCases,
  ...pcpCases,
  outliersCase,
  ...tensorCases,
  stereoCase,
  ...featureCases,
  movielensCase,
  ...bigSyntheticCases,
  ...textRatingsCases,
  netflixCase,
];
