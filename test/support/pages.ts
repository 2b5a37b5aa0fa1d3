import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './files.js';

export const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith('.md'))
  .map((page) => ({ page, text: readFileSync(join(ROOT, page), 'utf8') }));

export const samplesIn = (language) =>
  PAGES.flatMap(({ page, text }) =>
    [...text.matchAll(new RegExp(`\`{3}${language}\n(.*?)\`{3}`, 'gs'))].map(([, source], k) => ({
      page,
      k,
      source,
    })),
  );
