import { clusteringAccuracy } from '../../../lib/clustering/index.js';
import { segmentMotions } from '../../../lib/vision/index.js';
import { arrayNames, readArrays } from '../arrays.js';
import { endingIn, type Family, type Measure, timed } from '../family.js';

const ACCURACY: Measure = { title: 'Mean accuracy, with the count given', better: 'higher' };
const COUNTS: Measure = { title: 'Share of the counts found', better: 'higher' };

export const motion: Family = {
  folder: 'motion',
  title: 'Motion',
  about: `\`segmentMotions\` groups the tracked points of each sequence twice: told the number of motions, and left to find it. The seconds are for all the sequences.
No peer was run.`,
  setIn: endingIn('.npz'),
  quick: [],
  async run(set) {
    const { name, path } = set;
    const names = (await arrayNames(path)).flatMap((array) => endingIn('_tracks')(array) ?? []);
    const given = { score: 0, seconds: 0 };
    const found = { score: 0, seconds: 0 };
    for (const sequence of names) {
      const [tracks, truth] = await readArrays(path, `${sequence}_tracks`, `${sequence}_labels`);
      const motions = new Set(truth.data).size;
      const [told, toldSeconds] = timed(() => segmentMotions(tracks.asMatrix(), { motions }));
      given.score += clusteringAccuracy(told.labels, truth.data) / names.length;
      given.seconds += toldSeconds;
      const [free, freeSeconds] = timed(() => segmentMotions(tracks.asMatrix()));
      found.score += Number(free.parameters.motions === motions) / names.length;
      found.seconds += freeSeconds;
    }
    const details = { Sequences: `${names.length}` };
    return [
      { name, measure: ACCURACY, ...given, details, ...set.recorded() },
      { name, measure: COUNTS, ...found, details, ...set.recorded('countFound') },
    ];
  },
};
