// The layers of Marsaglia and Tsang's (2000) ziggurat: rectangles of one area under the normal curve.

export const LAYERS = 128;
export const TAIL_START = 3.442619855899;
const AREA = 9.91256303526217e-3;

export const density = (x: number): number => Math.exp((-x * x) / 2);

/** The half-width of each layer, from the base up; the base's stands for its tail too. */
export const EDGES = new Float64Array(LAYERS + 1);
EDGES.set([AREA / density(TAIL_START), TAIL_START]);
for (let layer = 2; layer < LAYERS; layer++) {
  EDGES[layer] = Math.sqrt(-2 * Math.log(AREA / EDGES[layer - 1] + density(EDGES[layer - 1])));
}
