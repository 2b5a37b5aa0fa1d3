// A step adds or drops one atom, so the cost follows the atoms in use.

import type { Matrix } from '../../core/matrix.js';
import type { Coding } from '../backend.js';

interface ElasticNet {
  gram: Matrix;
  correlations: Float64Array;
  lambda: number;
  ridge: number;
}

/** The Cholesky factor of the system of the atoms in use, a row for each. */
class ActiveSystem {
  readonly atoms: number[] = [];
  private readonly rows: Float64Array[] = [];

  constructor(private readonly problem: ElasticNet) {}

  add(atom: number): void {
    const { gram, ridge } = this.problem;
    const row = Float64Array.from(
      [...this.atoms, atom],
      (other) => gram.data[atom * gram.cols + other],
    );
    const last = this.atoms.length;
    this.forward(row);
    const rest = row.subarray(0, last).reduce((left, x) => left - x * x, row[last] + ridge);
    row[last] = Math.sqrt(Math.max(rest, ridge));
    this.atoms.push(atom);
    this.rows.push(row);
  }

  drop(place: number): void {
    this.rows.length = place;
    for (const atom of this.atoms.splice(place).slice(1)) this.add(atom);
  }

  /** In place. */
  solve(x: Float64Array): Float64Array {
    this.forward(x);
    for (let k = this.rows.length - 1; k >= 0; k--) {
      const row = this.rows[k];
      x[k] /= row[k];
      for (let j = 0; j < k; j++) x[j] -= row[j] * x[k];
    }
    return x;
  }

  private forward(x: Float64Array): void {
    this.rows.forEach((row, k) => {
      for (let j = 0; j < k; j++) x[k] -= row[j] * x[j];
      x[k] /= row[k];
    });
  }
}

/** Writes the minimiser into `code`. */
function solveElasticNet(problem: ElasticNet, code: Float64Array): void {
  const { gram, lambda, correlations } = problem;
  const size = code.length;
  const isWaiting = Uint8Array.from(code.fill(0), (_, atom) =>
    Number(!Number.isNaN(correlations[atom])),
  );
  const [pulls, slopes, system] = [
    correlations.map((pull) => pull || 0),
    new Float64Array(size),
    new ActiveSystem(problem),
  ];
  const { atoms } = system;
  const signs: number[] = [];
  let level = pulls.reduce(
    (most, pull, atom) => Math.max(most, isWaiting[atom] * Math.abs(pull)),
    0,
  );

  // Ties could cycle.
  for (let step = 0; step < 10 * size && level > lambda; step++) {
    const direction = system.solve(Float64Array.from(signs));
    slopes.fill(0);
    for (let k = 0; k < atoms.length; k++) {
      const [row, weight] = [gram.row(atoms[k]), direction[k]];
      for (let j = 0; j < size; j++) slopes[j] += weight * row[j];
    }

    let [length, entering, leaving] = [level - lambda, -1, -1];
    for (let j = 0; j < size; j++) {
      if (isWaiting[j] === 0) continue;
      if (level - pulls[j] < length * (1 - slopes[j]) && slopes[j] < 1)
        [length, entering] = [(level - pulls[j]) / (1 - slopes[j]), j];
      if (level + pulls[j] < length * (1 + slopes[j]) && slopes[j] > -1)
        [length, entering] = [(level + pulls[j]) / (1 + slopes[j]), j];
    }
    for (let k = 0; k < atoms.length; k++) {
      const reach = -code[atoms[k]] / direction[k];
      if (direction[k] * signs[k] < 0 && reach < length) [length, leaving] = [reach, k];
    }

    atoms.forEach((atom, k) => (code[atom] += length * direction[k]));
    for (let j = 0; j < size; j++) pulls[j] -= length * slopes[j];
    level -= length;
    if (leaving >= 0) {
      const atom = atoms[leaving];
      [code[atom], isWaiting[atom], pulls[atom]] = [0, 1, level * signs.splice(leaving, 1)[0]];
      system.drop(leaving);
    } else if (entering >= 0) {
      isWaiting[entering] = 0;
      signs.push(Math.sign(pulls[entering]));
      system.add(entering);
    } else return;
  }
}

export function elasticNets(
  { gram, correlations }: Coding,
  lambdas: Float64Array,
  ridges: Float64Array,
  codes: Matrix,
): void {
  lambdas.forEach((lambda, i) =>
    solveElasticNet(
      { gram, correlations: correlations.row(i), lambda, ridge: ridges[i] },
      codes.row(i),
    ),
  );
}
