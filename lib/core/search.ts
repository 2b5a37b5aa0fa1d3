/** The place of `key` among rising keys, from `low` to before `high`; or -1. */
export function placeOf(
  keys: Float64Array | Int32Array,
  key: number,
  low = 0,
  high = keys.length,
): number {
  const end = high;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keys[middle] < key) low = middle + 1;
    else high = middle;
  }
  return low < end && keys[low] === key ? low : -1;
}
