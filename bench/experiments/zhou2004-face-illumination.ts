import { join } from 'node:path';
import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { Tensor } from '../../lib/core/tensor.js';
import { listImages } from '../../lib/io/images/sequence.js';
import { readTable } from '../../lib/io/index.js';
import {
  asRow,
  centreColumns,
  norm,
  ones,
  pickRows,
  rowArgMax,
  rowRange,
  scaleColumns,
  timesTranspose,
  transposed,
  unitRows,
} from '../../lib/linalg/dense.js';
import { median } from '../../lib/optim/robust-scale.js';
import { permuted } from '../../lib/tensor/mode-product.js';
import {
  generalizedPhotometricStereo,
  matchAcrossIllumination,
  sblPhotometricStereo,
  separateIllumination,
} from '../../lib/vision/index.js';
import {
  basisError,
  randomIdentities,
  randomLights,
  renderFaces,
  symmetricObjects,
} from '../problems/faces.js';
import { addNoise } from '../problems/generators.js';
import { degrees, meanAngle } from '../problems/surfaces.js';
import { mapTensor } from '../problems/tensors.js';
import { atLeast, atMost, type Experiment, medianOf, reported } from './experiment.js';

const shareRight = (matches: Int32Array, wanted: (probe: number) => number): number =>
  matches.filter((match, probe) => match === wanted(probe)).length / matches.length;

/** Clipped at 0, with noise and a black patch. */
function spoiled(random: Random, pictures: Tensor): Tensor {
  const corners = Array.from({ length: pictures.shape[0] }, () => [
    random.index(19),
    random.index(19),
  ]);
  return mapTensor(pictures, (value, p) => {
    const [top, left] = corners[Math.floor(p / 576)];
    const isHidden = [Math.floor((p % 576) / 24) - top, (p % 24) - left].every(
      (offset) => offset >= 0 && offset < 6,
    );
    return (isHidden ? 0 : Math.max(value, 0)) + 0.005 * random.normal();
  });
}

function learningError(
  random: Random,
  noise: number,
  startOf: (identities: Matrix, lights: Matrix) => object = () => ({}),
): number {
  return medianOf(5, () => {
    const [basis, identities, lights] = [
      symmetricObjects(random, 2),
      randomIdentities(random, 8, 2),
      randomLights(random, 8, 35),
    ];
    const pictures = mapTensor(
      renderFaces(basis, identities, lights),
      (value) => value + noise * random.normal(),
    );
    return basisError(
      generalizedPhotometricStereo(pictures, {
        objects: 2,
        shadows: false,
        ...startOf(identities, lights),
      }).basis,
      basis,
    );
  });
}

/** The lights of Extended Yale B, from the names of one subject's files, and the subjects that have all 64. */
async function readYale(folder: string): Promise<{ lights: Matrix; subjects: Tensor[] }> {
  const names = (await listImages(join(folder, 'yaleB01'))).sort();
  const lights = Matrix.from(
    names.map((name) => {
      const [azimuth, elevation] = (/A([+-]\d+)E([+-]\d+)/.exec(name) ?? [])
        .slice(1)
        .map(Number)
        .map(degrees);
      return [
        -Math.sin(azimuth) * Math.cos(elevation),
        Math.sin(elevation),
        Math.cos(azimuth) * Math.cos(elevation),
      ];
    }),
  );
  const [faces, labels] = await Promise.all(
    ['EYALEB_DATA', 'EYALEB_LABEL'].map((variable) =>
      readTable(join(folder, 'ExtendedYaleB.mat'), { variable }),
    ),
  );
  const byRow = transposed(faces);
  const groups = [...new Set(labels.data)].map((label) =>
    [...labels.data.keys()].filter((i) => labels.data[i] === label),
  );
  return {
    lights,
    subjects: groups
      .filter(({ length }) => length === 64)
      .map((rows) => permuted(new Tensor([64, 42, 48], pickRows(byRow, rows).data), [0, 2, 1])),
  };
}

export const experiments: Experiment[] = [
  {
    name: 'separateIllumination and matchAcrossIllumination, 30 identities',
    run(random) {
      const [basis, identities] = [symmetricObjects(random, 5), randomIdentities(random, 30, 5)];
      const lights = [0, 1].map(() => randomLights(random, 30, 75));
      const [gallery, probes] = lights.map((each) =>
        spoiled(random, renderFaces(basis, identities, each)),
      );
      const fits = Array.from({ length: 30 }, (_, i) =>
        separateIllumination(new Matrix(24, 24, gallery.asMatrix().row(i)), basis),
      );
      return [
        atMost(
          'median error of the identity',
          median(
            Float64Array.from(
              fits,
              ({ identity }, i) =>
                norm(identity.map((weight, j) => weight - identities.get(i, j))) /
                norm(identities.row(i)),
            ),
          ),
          0.05,
        ),
        atMost(
          'of the light, in degrees',
          median(
            Float64Array.from(fits, ({ light }, i) =>
              meanAngle(unitRows(asRow(light)), rowRange(lights[0], 1, i)),
            ),
          ),
          0.5,
        ),
        atLeast(
          'probes matched',
          shareRight(matchAcrossIllumination(gallery, probes, basis).matches, (probe) => probe),
          0.9,
        ),
      ];
    },
  },
  {
    name: 'generalizedPhotometricStereo, Figure 1: median error of the basis',
    slow: true,
    run(random) {
      const stretched = (identities: Matrix, lights: Matrix): object => ({
        identities,
        lights: scaleColumns(lights, Float64Array.of(1.5, 1, 1)),
      });
      return [
        atMost('two objects, 8 pictures', learningError(random, 0), 0.05),
        atMost(
          'from a start that only integrability can mend',
          learningError(random, 0, stretched),
          0.055,
        ),
        reported(
          'the same without it',
          learningError(random, 0, (...truth) => ({ ...stretched(...truth), integrability: 0 })),
        ),
        reported('with noise of 0.002', learningError(random, 0.002)),
      ];
    },
  },
  {
    name: 'generalizedPhotometricStereo, one object from rough lights, mean of 5',
    slow: true,
    run(random) {
      const draws = Array.from({ length: 5 }, () => {
        const [basis, lights] = [symmetricObjects(random, 1), randomLights(random, 6, 35)];
        const [pictures, rough] = [
          renderFaces(basis, ones(6), lights),
          addNoise(random, lights, 0.15),
        ];
        return [{ integrability: 0 }, {}, { update: 'fixedPoint' } as const].map((options) =>
          basisError(
            generalizedPhotometricStereo(pictures, { lights: rough, shadows: false, ...options })
              .basis,
            basis,
            true,
          ),
        );
      });
      const [plain, newton, printed] = [0, 1, 2].map((k) =>
        draws.reduce((total, draw) => total + draw[k] / draws.length, 0),
      );
      return [
        reported('error without integrability', plain),
        atMost('with it', newton, plain / 2),
        atMost("by the paper's step", printed, plain / 2),
        reported('draws in which it is halved', draws.filter(([a, b]) => b < a / 2).length),
      ];
    },
  },
  {
    name: 'matchAcrossIllumination on yale-b: a frontal gallery, and probes lit from 20 to 60 degrees aside',
    data: 'yale-b',
    slow: true,
    async run(_, path) {
      const { lights, subjects } = await readYale(path);
      const [train, test] = [subjects.slice(0, 10), subjects.slice(10)];
      const litFrom = (least: number, most: number): number[] =>
        [...Array(64).keys()].filter(
          (k) =>
            lights.get(k, 2) <= Math.cos(degrees(least)) &&
            lights.get(k, 2) >= Math.cos(degrees(most)),
        );
      const stack = (some: Tensor[], chosen: number[]): Tensor =>
        new Tensor(
          [some.length * chosen.length, 48, 42],
          Matrix.from(some.map((subject) => pickRows(subject.asMatrix(), chosen).data)).data,
        );
      const aside = litFrom(20, 60);
      const [gallery, probes] = [stack(test, litFrom(0, 1)), stack(test, aside)];
      const right = (matches: Int32Array): number =>
        shareRight(matches, (probe) => Math.floor(probe / aside.length));
      const measured = train.map((subject) => {
        const { normals, albedo } = sblPhotometricStereo(subject, lights);
        return normals.data.map((entry, p) => entry * albedo.data[Math.floor(p / 3)]);
      });
      const learnt = generalizedPhotometricStereo(stack(train, litFrom(0, 30)), {
        objects: 10,
        rounds: 20,
      }).basis;
      const [known, asked] = [gallery, probes].map((pictures) =>
        unitRows(transposed(centreColumns(transposed(pictures.asMatrix())))),
      );
      return [
        reported('subjects in the gallery', test.length),
        reported('matched by correlation', right(rowArgMax(timesTranspose(asked, known))), 0.35),
        reported(
          'with a basis of 10 others, from photometric stereo',
          right(
            matchAcrossIllumination(
              gallery,
              probes,
              new Tensor([10, 48, 42, 3], Matrix.from(measured).data),
            ).matches,
          ),
        ),
        reported(
          'with one that generalizedPhotometricStereo learnt from them',
          right(matchAcrossIllumination(gallery, probes, learnt).matches),
          0.67,
        ),
      ];
    },
  },
];
