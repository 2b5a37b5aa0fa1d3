export { altSvm } from './alt-svm.js';
export { Comparisons } from './comparisons.js';
export { convexRanking } from './convex-ranking.js';
export { type Ranker, type RankingMetrics, rankingMetrics } from './metrics.js';
export { RankingModel } from './model.js';
