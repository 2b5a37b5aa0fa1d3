import type { Random } from '../core/random.js';

/** Deals the entries at random into `parts` piles of equal size, and gives each one's pile. */
export function dealEntries(count: number, parts: number, random: Random): Uint16Array {
  const piles = new Uint16Array(count);
  // Shuffling each run of `parts` entries spreads every row over all the piles.
  const hand = Uint16Array.from({ length: parts }, (_, pile) => pile);
  for (let p = 0; p < count; p++) {
    const place = p % parts;
    const pick = place + random.index(parts - place);
    piles[p] = hand[pick];
    hand[pick] = hand[place];
    hand[place] = piles[p];
  }
  return piles;
}
