// The checks that every exported method passes. They come from its declaration alone.

import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, test } from 'vitest';
import * as offThread from '../../lib/async/index.js';
import { CATALOGUE } from '../../lib/catalogue/index.js';
import { IncrementalLsr } from '../../lib/clustering/index.js';
import {
  AbortError,
  ClusterModel,
  CompletionModel,
  configure,
  info,
  LowRank,
  Matrix,
  TensorModel,
} from '../../lib/index.js';
import { scaled } from '../../lib/linalg/dense.js';
import { Operator } from '../../lib/linalg/operator.js';
import { OnlineRpca, OutlierModel } from '../../lib/outliers/index.js';
import { OrPca } from '../../lib/rpca/index.js';
import { detach, expectClose, expectError, maxAbs } from '../support/checks.js';
import { numbersIn } from '../support/numbers.js';
import {
  entriesOf,
  EXTRA_OPTIONS,
  NEEDS_CONTENT,
  OWN_SAMPLES,
  REQUIRED_OPTIONS,
  SAMPLES,
  UNITLESS,
} from '../support/samples.js';

const { threads } = info();
const methods = CATALOGUE.map(({ method }) => ({ name: method.name, method }));

/** Their entries are in different powers of the unit. */
const MIXED_FIELDS = [
  '.calibration.data',
  '.mixing.values',
  '.fundamentals.0.data',
  '.fundamentals.1.data',
];

const times = (value, factor) => (value instanceof Matrix ? scaled(value, factor) : value * factor);

/** What a result says of the data: factors become their product, and a model its predictions. */
function answer(result) {
  return numbersIn(result, (part, path) => {
    if (path === '.history') return undefined;
    if (part instanceof LowRank || part instanceof Operator) return part.toDense();
    if (part instanceof OnlineRpca) return (part.updateMany(SAMPLES.samples()), part.components);
    if (part instanceof OutlierModel) return { ...part, basis: undefined };
    if (part instanceof TensorModel) return { dense: part.toDense(), iterations: part.iterations };
    if (part instanceof ClusterModel) return { ...part, labeller: undefined };
    if (part instanceof IncrementalLsr)
      return (part.updateMany(SAMPLES.union()), part.coefficients);
    if (part instanceof OrPca) return part.updateMany(SAMPLES.denseWithGaps());
    if (!(part instanceof CompletionModel)) return part;
    const field = (key) =>
      Matrix.generate(part.rowIds.size, part.colIds.size, (i, j) => part.predict(i, j)[key]);
    return { values: field('value'), sd: field('sd'), iterations: part.iterations };
  });
}

test('the catalogue has every method that the package exports', async () => {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const found = new Set();
  for (const file of Object.values(exports).filter((file) => file.endsWith('.js'))) {
    for (const value of Object.values(await import(file.replace('./dist', '../../lib'))))
      if (value.declaration) found.add(value.name);
  }
  expect(found).toEqual(new Set(methods.map(({ name }) => name)));
  expect(found).toContain('pcp');
});

describe.each(methods)('$name', ({ name, method }) => {
  const { declaration } = method;
  // A front door also takes the options of the method that it runs.
  const schema = {
    ...Object.values(declaration.methods ?? {})[0]?.options,
    ...declaration.options,
  };
  const iterative = 'maxIterations' in schema;

  const inputs = (scale = 1) =>
    declaration.inputs.map(({ kind }) => {
      const input = (OWN_SAMPLES[name]?.[kind] ?? SAMPLES[kind])();
      const entries = entriesOf(input);
      entries.set(entries.map((x) => (UNITLESS.includes(kind) ? x : x * scale)));
      return input;
    });
  const options = (scale = 1) => {
    const required = Object.keys(schema).filter((key) => schema[key].presence === 'required');
    const given = {
      ...Object.fromEntries(required.map((key) => [key, REQUIRED_OPTIONS[key]])),
      ...EXTRA_OPTIONS[name],
    };
    const inUnits = ([key, value]) => [
      key,
      schema[key].spec.units ? times(value, scale ** schema[key].spec.units) : value,
    ];
    return Object.fromEntries(Object.entries(given).map(inUnits));
  };
  const solve = (extra = {}, scale = 1) =>
    method(...inputs(scale), { ...options(scale), ...extra });

  afterEach(() => configure({ backend: 'native', threads }));

  test('is documented', () => {
    const texts = [
      declaration.summary,
      declaration.returns,
      ...Object.values(schema).map(({ spec }) => spec.summary),
    ];
    for (const text of texts) expect(text).toMatch(/\S.*\.$/);
  });

  test('leaves its inputs and options alone, and returns finite numbers', () => {
    const given = inputs();
    const result = method(...given, Object.freeze(options()));
    expect(given).toEqual(inputs());
    expect(answer(result).size).toBeGreaterThan(0);
    for (const values of answer(result).values()) expect(maxAbs(values)).toBeLessThan(Infinity);
  });

  test('gives the same bits for the same seed', () => {
    const seed = 'seed' in schema ? { seed: 7 } : {};
    const [first, second] = [solve(seed), solve(seed)];
    expect(first).toEqual(second);
    expect(answer(first)).toEqual(answer(second));
  });

  test('gives the same classes and bits off the thread, unless it is a stream', async () => {
    expect(name in offThread).toBe(!declaration.streaming);
    if (declaration.streaming) return;
    configure({ threads: 1 });
    const [expected, actual] = [solve(), await offThread[name](...inputs(), options())];
    expect(actual).toStrictEqual(expected);
    expect(answer(actual)).toEqual(answer(expected));
  });

  test('agrees on both backends', () => {
    const expected = answer(solve());
    configure({ backend: 'js' });
    const actual = answer(solve());
    expect([...actual.keys()]).toEqual([...expected.keys()]);
    for (const [path, values] of expected)
      expectClose(actual.get(path), values, 1e-6, maxAbs(values) + 1e-3);
  });

  test.skipIf(name === 'estimateFundamentals')(
    'scales its answer with the data, and changes nothing else',
    () => {
      const [small, plain, large] = [1e-8, 1, 1e8].map((scale) => answer(solve({}, scale)));
      for (const [path, values] of plain) {
        if (MIXED_FIELDS.includes(path)) continue;
        if (maxAbs(values) === 0) {
          expect([maxAbs(small.get(path)), maxAbs(large.get(path))], path).toEqual([0, 0]);
          continue;
        }
        // Each figure is in some power of the data's unit; a Cholesky factor's is a half.
        const power = Math.round(Math.log10(maxAbs(large.get(path)) / maxAbs(values)) / 4) / 2;
        expectClose(
          Array.from(large.get(path), (x: number) => x / 1e8 ** power),
          values,
          1e-6,
        );
        expectClose(
          Array.from(small.get(path), (x: number) => x / 1e-8 ** power),
          values,
          1e-6,
        );
      }
    },
  );

  test('refuses bad options, by name', () => {
    expectError(() => solve({ nonsense: 1 }), 'INVALID_OPTION', 'nonsense');
    expectError(() => method(...inputs(), 5), 'INVALID_OPTION', 'object');
    for (const [key, { spec, presence }] of Object.entries(schema)) {
      expectError(() => solve({ [`${key}z`]: 1 }), 'INVALID_OPTION', `Did you mean '${key}'?`);
      for (const bad of [
        NaN,
        null,
        'nonsense',
        ...(spec.flag === 'number' ? [-Infinity, '1'] : []),
      ]) {
        expectError(() => solve({ [key]: bad }), 'INVALID_OPTION', key);
      }
      if (presence === 'required')
        expectError(() => solve({ [key]: undefined }), 'INVALID_OPTION', key);
      if (!spec.expected.includes('min(rows, cols)')) continue;
      const most = Math.min(inputs()[0].rows, inputs()[0].cols);
      for (const bad of [0, 2.5, NaN, most + 1])
        expectError(() => solve({ [key]: bad }), 'INVALID_OPTION', `from 1 to ${most}`);
    }
  });

  describe.each(declaration.inputs.map((input, at) => ({ ...input, at })))(
    'input $name',
    (input) => {
      const withInput = (change) => () => {
        const given = inputs();
        return method(...given.with(input.at, change(given[input.at])), options());
      };
      const withEntry = (value) =>
        withInput((given) => {
          entriesOf(given)[1] = value;
          return given;
        });

      test('refuses Infinity, and NaN unless it means missing, and says where', () => {
        const where = /row \d+, column \d+|index 1/;
        expectError(withEntry(Infinity), 'NON_FINITE', where);
        expectError(withEntry(-Infinity), 'NON_FINITE', where);
        if (input.kind.endsWith('WithGaps')) expect(withEntry(NaN)().converged ?? true).toBe(true);
        else expectError(withEntry(NaN), 'NON_FINITE', where);
      });

      test('refuses the wrong type, and a detached buffer', () => {
        for (const bad of [undefined, null, 3, 'text', {}, ['a']])
          expectError(
            withInput(() => bad),
            'INVALID_INPUT',
            input.name,
          );
        if (['singularValues', 'vector', 'labels'].includes(input.kind)) return;
        const detached = withInput((given) => (detach(entriesOf(given)), given));
        expectError(detached, 'SHAPE_MISMATCH', 'detached');
      });

      test('takes data that is all zeros', () => {
        const zeroed = withInput((given) => (entriesOf(given).fill(0), given));
        if (/cholesky|PositiveDefinite/.test(name) && input.kind === 'symmetric')
          expectError(zeroed, 'NOT_POSITIVE_DEFINITE');
        else if (NEEDS_CONTENT.includes(input.kind)) expectError(zeroed, 'INVALID_INPUT');
        else
          for (const values of answer(zeroed()).values())
            expect(maxAbs(values)).toBeLessThan(Infinity);
      });
    },
  );

  if (!iterative) return;
  describe('under the driver', () => {
    test('converges, and reports each step', () => {
      const steps = [];
      const result = solve({ onProgress: (progress) => steps.push(progress) });
      expect(result).toMatchObject({
        converged: true,
        stopReason: 'converged',
        parameters: { seed: 0 },
      });
      expect(result.history).toHaveLength(result.iterations);
      expect(steps.filter(({ stage }) => stage === 'solve')).toMatchObject(result.history);
      expect(structuredClone(result.parameters)).toEqual(result.parameters);
    });

    // A formula has no steps to limit.
    if ((Object.values(declaration.methods ?? {})[0] ?? declaration).closedForm) return;

    test('honours maxIterations', () => {
      expect(solve({ maxIterations: 2, tolerance: 0 })).toMatchObject({
        converged: false,
        stopReason: 'maxIterations',
        iterations: 2,
      });
    });

    test('honours timeLimit', () => {
      expect(solve({ timeLimit: 0, tolerance: 0 })).toMatchObject({
        converged: false,
        stopReason: 'timeLimit',
        iterations: 1,
      });
    });

    test('honours its signal', () => {
      const controller = new AbortController();
      let steps = 0;
      const onProgress = () => (steps++, controller.abort());
      expect(() => solve({ signal: controller.signal, onProgress })).toThrow(AbortError);
      expect(() => solve({ signal: controller.signal, onProgress })).toThrow(AbortError);
      expect(steps).toBe(1);
    });
  });
});
