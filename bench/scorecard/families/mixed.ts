import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { complete, Matrix, robustPca } from '../../../lib/index.js';
import { type DataSet, type Family, type Measure, type Result, timed } from '../family.js';
import { scoreFills, seenIn, STANDARD_RMSE } from '../fills.js';
import { highestFirst } from '../rankings.js';

const CATEGORIES: Measure = { title: 'Accuracy on categories', better: 'higher' };
const IMPOSSIBLE: Measure = { title: 'Impossible fills', better: 'lower', isCount: true };
const TYPOS: Measure = { title: 'Typos found', better: 'higher', isCount: true };

/** The lines that hold a typo, with the header as line 1. */
const TYPO_LINES = new Map([['wine_typos', [12, 22, 32]]]);

const isGap = (cell: string): boolean => cell === '' || cell === 'NA';

function readNumbers(path: string): { numbers: Matrix; hasText: boolean } {
  const [header, ...rows] = parse(readFileSync(path));
  const numeric = [...header.keys()].filter((col) =>
    rows.every((row) => isGap(row[col]) || Number.isFinite(Number(row[col]))),
  );
  const numbers = Matrix.generate(rows.length, numeric.length, (i, j) => {
    const cell = rows[i][numeric[j]];
    return isGap(cell) ? NaN : Number(cell);
  });
  return { numbers, hasText: numeric.length < header.length };
}

function countImpossible(name: string, seen: Matrix, filled: Matrix, seconds: number): Result {
  let [fills, negative, fractional, either] = [0, 0, 0, 0];
  for (let col = 0; col < seen.cols; col++) {
    const values = seenIn(seen, col);
    const [hasNoNegative, isWhole] = [values.every((x) => x >= 0), values.every(Number.isInteger)];
    for (let row = 0; row < seen.rows; row++) {
      if (!Number.isNaN(seen.get(row, col))) continue;
      const fill = filled.get(row, col);
      const faults = [hasNoNegative && fill < 0, isWhole && !Number.isInteger(fill)];
      fills++;
      negative += Number(faults[0]);
      fractional += Number(faults[1]);
      either += Number(faults.includes(true));
    }
  }
  const details = { Fills: `${fills}`, Negative: `${negative}`, 'Not whole': `${fractional}` };
  return { name, measure: IMPOSSIBLE, score: either, seconds, details, peers: {} };
}

function findTypos(name: string, table: Matrix, lines: readonly number[]): Result {
  const [{ sparse }, seconds] = timed(() => robustPca(table));
  const suspects = highestFirst(sparse.data.map(Math.abs)).slice(0, lines.length);
  // Of the cells on a typo's line, the typo is the one that is largest for its column.
  const typos = lines.map((line) => {
    const sizes = table.row(line - 2).map((value, col) => {
      const sorted = seenIn(table, col).sort();
      return Math.abs(value / sorted[sorted.length >> 1]);
    });
    return (line - 2) * table.cols + highestFirst(sizes)[0];
  });
  const score = typos.filter((cell) => suspects.includes(cell)).length;
  return { name, measure: TYPOS, score, seconds, details: { Of: `${lines.length}` }, peers: {} };
}

function scoreSet(set: DataSet): Result[] {
  const { name, path } = set;
  const { numbers, hasText } = readNumbers(path);
  const lines = TYPO_LINES.get(name);
  if (lines) return [findTypos(name, numbers, lines)];

  const truthPath = ['.truth.csv', '_truth.csv']
    .map((ending) => path.replace(/\.csv$/, ending))
    .find(existsSync);
  if (truthPath === undefined) {
    const [model, seconds] = timed(() => complete(numbers));
    return [countImpossible(name, numbers, model.toDense(), seconds)];
  }
  const { model, score, seconds, details } = scoreFills(numbers, readNumbers(truthPath).numbers);
  const categories = { name, measure: CATEGORIES, score: NaN, ...set.recorded('categoryAccuracy') };
  return [
    { name, measure: STANDARD_RMSE, score, seconds, details, ...set.recorded('rmse') },
    ...(hasText ? [categories] : []),
    countImpossible(name, numbers, model.toDense(), seconds),
  ];
}

export const mixed: Family = {
  folder: 'mixed',
  title: 'Mixed tables',
  about: `These CSV files have categories, counts and skewed columns. \`complete\` is given the numeric columns, so it fills no category, and loses there to the most
common value (\`mode\`). A fill is impossible if it is negative in a column with no negative value, or not whole in a column of whole numbers. Three cells of
wine_typos are ten times too large; one is found if it is among the three largest of \`robustPca\`'s sparse part.`,
  setIn: (file) => (/[._]truth\.csv$/.test(file) ? undefined : /^(.+)\.csv$/.exec(file)?.[1]),
  quick: ['penguins'],
  run: (set) => Promise.resolve(scoreSet(set)),
};
