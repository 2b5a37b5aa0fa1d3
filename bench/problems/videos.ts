import type { Random } from '../../lib/core/random.js';
import { Tensor } from '../../lib/core/tensor.js';

export interface Scenario {
  height: number;
  width: number;
  noise?: number;
  /** How far the things' levels are from the scene's. */
  difference?: number;
  /** What the scene's level becomes, at a frame and a share of the way across. */
  light?: (level: number, frame: number, across: number) => number;
}

/** An endless textured scene that two boxes cross, with the truth of each frame. */
export function* passingBoxes(
  random: Random,
  { height, width, noise = 2, difference = 60, light = (level) => level }: Scenario,
): Generator<{ frame: Tensor; mask: Tensor }, never> {
  const scene = new Float64Array(height * width).map(
    (_, p) =>
      110 +
      40 * Math.sin((9 * (p % width)) / width) * Math.cos((7 * p) / width / height) +
      10 * random.normal(),
  );
  const side = Math.round(height / 4);
  for (let k = 0; ; k++) {
    const [frame, mask] = [new Tensor([height, width]), new Tensor([height, width])];
    for (let p = 0; p < scene.length; p++)
      frame.data[p] = light(scene[p], k, (p % width) / width) + noise * random.normal();
    for (const [lane, speed] of [1, -1.7].entries()) {
      const left = Math.round((speed * k * width) / 50 + lane * width * 0.6);
      for (let i = 0; i < side; i++) {
        for (let j = 0; j < side; j++) {
          const p =
            (Math.round(height * (0.15 + 0.4 * lane)) + i) * width +
            ((((left + j) % width) + width) % width);
          frame.data[p] += Math.sign(speed) * difference;
          mask.data[p] = 1;
        }
      }
    }
    yield { frame, mask };
  }
}

export function recordVideo(
  random: Random,
  count: number,
  scenario: Scenario,
): { video: Tensor; truth: Tensor } {
  const [video, truth] = [0, 1].map(() => new Tensor([count, scenario.height, scenario.width]));
  const frames = passingBoxes(random, scenario);
  for (let k = 0; k < count; k++) {
    const { frame, mask } = frames.next().value;
    video.asMatrix().row(k).set(frame.data);
    truth.asMatrix().row(k).set(mask.data);
  }
  return { video, truth };
}

/** Pixels whose truth is NaN are not scored. */
export function fMeasure(mask: Tensor, truth: Tensor): number {
  let [agreed, claimed] = [0, 0];
  truth.data.forEach((moving, p) => {
    if (Number.isNaN(moving)) return;
    agreed += moving * mask.data[p];
    claimed += moving + mask.data[p];
  });
  return (2 * agreed) / claimed;
}

/** From the labels of changedetection.net: 255 moves, 170 is unknown, and a shadow is background. */
export function changeLabels({ shape, data }: Tensor): Tensor {
  return new Tensor(
    shape,
    data.map((label) => (label === 170 ? NaN : Number(label === 255))),
  );
}
