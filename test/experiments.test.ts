import { describe, expect, test } from 'vitest';
import { passes } from '../bench/experiments/experiment.js';
import { PAPERS } from '../bench/experiments/index.js';
import { Random } from '../lib/core/random.js';
import { requireData } from './support/files.js';

describe.each(Object.entries(PAPERS))('%s', (_, experiments) => {
  for (const experiment of experiments.filter(({ slow }) => !slow)) {
    test(experiment.name, async (context) => {
      const path = experiment.data ? requireData(context, experiment.data) : '';
      const figures = await experiment.run(new Random(1), path);
      expect(figures.length).toBeGreaterThan(0);
      expect(figures.filter((figure) => !passes(figure))).toEqual([]);
    });
  }
});
