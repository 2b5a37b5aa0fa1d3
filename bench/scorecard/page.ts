// The text of docs/scorecard.md.

import { info } from '../../lib/index.js';
import { formatMisses, formatTables, formatTally } from './report.js';
import type { Section } from './run.js';

export const PAGE_FILE = new URL('../../docs/scorecard.md', import.meta.url);

function introduction(): string {
  const { threads, instructionSet = 'no native code' } = info();
  const machine = `${process.platform} ${process.arch} with ${instructionSet}, Node ${parseInt(process.versions.node)} and ${threads} ${threads === 1 ? 'thread' : 'threads'}`;
  return `# Scorecard

Each front door is run with no options on real data, and scored beside the usual tools on the same gaps and splits. Every figure is from one run, so a
small difference means little. "Released" is the last release's recorded score. The seconds are those of the call, on ${machine}.

\`\`\`sh
export LOWRANK_SCORECARD=path/to/sets      # a folder per family, and the peers' scores in peers.json
npm run scorecard                          # everything; writes this page
npm run scorecard -- tables tensors/nyc    # some families or sets; only prints
npm run scorecard -- --quick               # the part that CI runs
\`\`\`

The data is not in the repository. To add a family, write a file in \`bench/scorecard/families/\` and list it in the index there.`;
}

const BOUNDS = `## Bounds

A run exits with 1 if it misses a bound. Tables, series and tensors have bounds on their errors, given in their sections, and on these two columns:

- **Coverage** is the share of the hidden values that lie within 1.645 \`sd\` of their fills: the 90% intervals. It must be from 85% to 96%.
- **Expected / true** is \`validation.error\` over the true RMSE, both in the data's units. It must be within a factor of 1.4 of 1. The columns with the largest
  units decide it, so "The same, scaled" also gives \`validation.standardError\` over the scaled RMSE, with no bound.`;

const CREDIT = `## Peers and data

The peers' scores were recorded once, and are not rerun. They are from scikit-learn 1.2, except where a section says otherwise.

| Sets | Credit |
| --- | --- |
| iris, wine, cancer, digits, photo | scikit-learn's copies; the donors of the UCI Machine Learning Repository |
| boston; pima2; meats; bfi; airquality | Harrison and Rubinfeld; NIDDK; Tecator; Revelle's SAPA project; New York State |
| mpg; titanic; penguins; planets | Quinlan; Kaggle; Gorman, Williams and Fraser; NASA |
| airq; weather | De Vito et al., 2008; NOAA |
| Outliers | ADBench (Han et al., 2022), and the ODDS and UCI labellers |
| ml100k; lastfm; jester | GroupLens; Cantador et al., HetRec 2011; Goldberg et al., 2001 |
| birmingham; nyc; covid; amino | Stolfi et al.; NYC TLC; Tan et al., 2021; Bro and Andersson |
| coil20; mnist2000 | Nene, Nayar and Murase; OpenCV's sample digits |
| hopkins; reading; tears | Tron and Vidal, 2007; Shi et al., 2016; Blender Foundation's Tears of Steel |
| pedestrians, traffic; wavingtrees | changedetection.net (Goyette et al., 2012); Wallflower (Toyama et al., 1999) |
| board, candela, cavignal | SBI (Maddalena and Petrosino), with masks by Wang, Luo and Jodoin |`;

export const renderPage = (sections: readonly Section[]): string =>
  [
    '<!-- Written by `npm run scorecard`. Its text is in bench/scorecard/. -->',
    introduction(),
    formatTally(sections),
    BOUNDS,
    formatMisses(sections),
    ...sections.map(
      (section) =>
        `## ${section.family.title}\n\n${section.family.about}\n\n${formatTables(section)}`,
    ),
    CREDIT,
  ].join('\n\n');
