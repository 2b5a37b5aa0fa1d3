import { join } from 'node:path';
import { Matrix as MlMatrix, QrDecomposition, SingularValueDecomposition } from 'ml-matrix';
import { Random } from '../../lib/core/random.js';
import { qr, svd } from '../../lib/index.js';
import { readTable, writeNpy } from '../../lib/io/index.js';
import { bestOf, type Case } from '../case.js';
import { pythonPeer } from '../peers/external.js';

const FACTORIZATIONS = [
  { method: svd, ml: (a: MlMatrix): unknown => new SingularValueDecomposition(a) },
  { method: qr, ml: (a: MlMatrix): unknown => new QrDecomposition(a).orthogonalMatrix },
];
const SHAPES = [
  [500, 500],
  [20_000, 50],
];

export const factorizationCases: Case[] = FACTORIZATIONS.flatMap(({ method, ml }) =>
  SHAPES.map(([rows, cols]): Case => ({
    name: `${method.name}, ${rows} x ${cols}`,
    prepare: (folder) => writeNpy(join(folder, 'a.npy'), new Random(1).normalMatrix(rows, cols)),
    async measure(folder) {
      const a = await readTable(join(folder, 'a.npy'));
      return { seconds: bestOf(() => method(a)).seconds };
    },
    peers: [
      pythonPeer('NumPy', 'numpy', method.name, 1 / 1.1),
      {
        name: 'ml-matrix',
        speedup: 25,
        async measure(folder) {
          const a = new MlMatrix((await readTable(join(folder, 'a.npy'))).toArray());
          return { seconds: bestOf(() => ml(a)).seconds };
        },
      },
    ],
  })),
);
