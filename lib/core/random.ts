import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { Matrix } from './matrix.js';

/** A seeded stream of random numbers: the library never uses Math.random. */
export class Random {
  private readonly generator: ReturnType<typeof xoroshiro128plus>;
  private spareNormal: number | undefined;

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

  /** Standard normal, by Marsaglia's polar method, which makes two at a time. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = undefined;
    if (spare !== undefined) return spare;
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const radius = x * x + y * y;
      if (radius >= 1 || radius === 0) continue;
      const factor = Math.sqrt((-2 * Math.log(radius)) / radius);
      this.spareNormal = y * factor;
      return x * factor;
    }
  }

  normalMatrix(rows: number, cols: number, sd = 1): Matrix {
    return Matrix.generate(rows, cols, () => sd * this.normal());
  }
}
