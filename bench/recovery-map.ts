// npm run bench:map: which ranks and shares of corruption each method recovers. It redraws docs/recovery-map.svg.

import { writeFileSync } from 'node:fs';
import { Random } from '../lib/core/random.js';
import { robustPca } from '../lib/index.js';
import { corrupt, gaussianProduct } from './problems/generators.js';
import { relativeError } from './problems/measures.js';
import { formatTable } from './table.js';

const [SIZE, DRAWS, ERROR_SIZE, RECOVERED] = [100, 3, 10, 1e-3];
const RANKS = [2, 5, 10, 15, 20, 30];
const SHARES = [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7];

/** Whether a method is told the rank. */
const METHODS = {
  pcp: false,
  pseudoBayesRpca: false,
  irlsRpca: true,
  svgLowRank: true,
  gsrpca: true,
  fixedRankFfp: true,
  romf: true,
  l1ArgDual: true,
};
const EXTRA: Record<string, object> = {
  irlsRpca: { centre: false },
  fixedRankFfp: { tolerance: 1e-7 },
  pseudoBayesRpca: { maxIterations: 300 },
};

interface Chart {
  title: string;
  /** By rank and then share: the draws that were recovered. */
  wins: number[][];
  /** Of a draw that was. */
  milliseconds: number;
}

function chartOf(method: string, isTold: boolean): Chart {
  const times: number[] = [];
  const recovers = (rank: number, share: number, draw: number): boolean => {
    const random = new Random(1000 * rank + 100 * share + draw);
    const truth = gaussianProduct(random, SIZE, SIZE, rank);
    const [data, started] = [corrupt(random, truth, share, ERROR_SIZE), performance.now()];
    const { lowRank } = robustPca(data, {
      method,
      ...(isTold && { rank }),
      ...EXTRA[method],
    } as object);
    const elapsed = performance.now() - started;
    return relativeError(lowRank, truth) < RECOVERED && times.push(elapsed) > 0;
  };
  const wins = RANKS.map((rank) => {
    // Past a share at which every draw fails, none is tried.
    let count = DRAWS;
    return SHARES.map(
      (share) =>
        (count &&= Array.from({ length: DRAWS }, (_, draw) => recovers(rank, share, draw)).filter(
          Boolean,
        ).length),
    );
  });
  return {
    title: isTold ? `${method}, given the rank` : method,
    wins,
    milliseconds: times.sort((a, b) => a - b)[times.length >> 1],
  };
}

function draw(charts: readonly Chart[]): string {
  const [cell, perLine, width, height] = [22, 4, 205, 240];
  const text = (x: number, y: number, words: string | number, anchor = 'middle'): string =>
    `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
  const panels = charts.map(({ title, wins }, k) => {
    const top = (level: number): number => (SHARES.length - 1 - level) * cell;
    const cells = wins.flatMap((column, at) =>
      column.map(
        (count, level) =>
          `<rect x="${at * cell}" y="${top(level)}" width="${cell - 1}" height="${cell - 1}" fill="#2c68bc" opacity="${(0.08 + (0.92 * count) / DRAWS).toFixed(2)}"/>`,
      ),
    );
    const middle = (RANKS.length * cell) / 2;
    const labels = [
      text(middle, -8, title),
      text(middle, top(-1) + 28, 'rank'),
      ...RANKS.map((rank, at) => text((at + 0.5) * cell, top(-1) + 13, rank)),
      ...SHARES.map((share, level) =>
        text(-5, top(level) + 15, `${Math.round(100 * share)}%`, 'end'),
      ),
    ];
    return `<g transform="translate(${50 + (k % perLine) * width} ${26 + Math.floor(k / perLine) * height})">${[...cells, ...labels].join('')}</g>`;
  });
  const box = `0 0 ${perLine * width} ${Math.ceil(charts.length / perLine) * height}`;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="${box}" font-family="sans-serif" font-size="11">\n<rect width="100%" height="100%" fill="#fff"/>\n${panels.join('\n')}\n</svg>\n`;
}

const charts = Object.entries(METHODS).map(([method, isTold]) => chartOf(method, isTold));
writeFileSync(new URL('../docs/recovery-map.svg', import.meta.url), draw(charts));
const reach = (column: number[]): string => {
  const level = column.findLastIndex((count) => 2 * count > DRAWS);
  return level < 0 ? 'none' : `${Math.round(100 * SHARES[level])}%`;
};
console.log(
  formatTable(
    ['Method', ...RANKS.map((rank) => `Rank ${rank}`), 'Time'],
    charts.map(({ title, wins, milliseconds }) => [
      title,
      ...wins.map(reach),
      `${Number(milliseconds.toPrecision(2))} ms`,
    ]),
  ),
);
