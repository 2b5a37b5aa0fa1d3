import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { Matrix } from './matrix.js';
import { density, EDGES, LAYERS, TAIL_START } from './ziggurat.js';

/** A seeded stream of random numbers: the library never uses Math.random. */
export class Random {
  private readonly generator: ReturnType<typeof xoroshiro128plus>;

  constructor(seed: number) {
    this.generator = xoroshiro128plus(seed);
    // Nearby seeds start from nearby states; a jump scatters them.
    this.generator.jump();
  }

  /** Uniform on [0, 1). */
  uniform(): number {
    return uniformFloat64(this.generator);
  }

  /** Uniform on 0 to `size` - 1. */
  index(size: number): number {
    return Math.floor(this.uniform() * size);
  }

  /** 0 to `size` - 1 in random order. */
  permutation(size: number): Int32Array {
    const order = new Int32Array(size);
    for (let k = 0; k < size; k++) {
      const place = this.index(k + 1);
      order[k] = order[place];
      order[place] = k;
    }
    return order;
  }

  /** Standard normal, by the ziggurat: 97% of draws need no logarithm. */
  normal(): number {
    for (;;) {
      const high = this.generator.next();
      const low = this.generator.next();
      const layer = (low >>> 1) % LAYERS;
      const x = ((high + (low >>> 8) / 2 ** 24) / 2 ** 31) * EDGES[layer];
      if (Math.abs(x) < EDGES[layer + 1]) return x;
      if (layer === 0) return Math.sign(x) * this.normalTail();
      const [bottom, top] = [density(EDGES[layer]), density(EDGES[layer + 1])];
      if (bottom + this.uniform() * (top - bottom) < density(x)) return x;
    }
  }

  normalMatrix(rows: number, cols: number, sd = 1): Matrix {
    return this.fillNormal(new Matrix(rows, cols), sd);
  }

  fillNormal(matrix: Matrix, sd = 1): Matrix {
    for (let p = 0; p < matrix.data.length; p++) matrix.data[p] = sd * this.normal();
    return matrix;
  }

  /** Gamma with unit rate (Marsaglia and Tsang, 2000). */
  gamma(shape: number): number {
    if (shape < 1) return this.gamma(shape + 1) * (1 - this.uniform()) ** (1 / shape);
    const d = shape - 1 / 3;
    for (;;) {
      const x = this.normal();
      const root = 1 + x / Math.sqrt(9 * d);
      const v = root * root * root;
      if (v > 0 && Math.log(this.uniform()) < (x * x) / 2 + d - d * v + d * Math.log(v))
        return d * v;
    }
  }

  private normalTail(): number {
    for (;;) {
      const excess = -Math.log(1 - this.uniform()) / TAIL_START;
      if (-2 * Math.log(1 - this.uniform()) > excess * excess) return TAIL_START + excess;
    }
  }
}
