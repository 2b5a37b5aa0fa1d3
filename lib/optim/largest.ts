/** The `count` places under `size` with the highest scores, best first. A score of -Infinity leaves one out. */
export function largestPlaces(
  size: number,
  count: number,
  scoreOf: (place: number) => number,
): number[] {
  const best: { place: number; score: number }[] = [];
  const prune = (): number => {
    best.sort((a, b) => b.score - a.score).splice(count);
    return best.at(-1)?.score ?? Infinity;
  };
  for (let place = 0, bar = -Infinity; place < size; place++) {
    const score = scoreOf(place);
    if (score > bar && best.push({ place, score }) >= 2 * count) bar = prune();
  }
  prune();
  return best.map(({ place }) => place);
}
