/** Every number and typed array inside a value, by path. `simplify` may replace any part first. */
export function numbersIn(value, simplify?, path = '', found = new Map()) {
  const part = simplify ? simplify(value, path) : value;
  if (typeof part === 'number' || typeof part === 'boolean') found.set(path, [Number(part)]);
  else if (ArrayBuffer.isView(part)) found.set(path, part);
  else if (typeof part === 'object' && part !== null) {
    for (const [key, child] of Object.entries(part))
      numbersIn(child, simplify, `${path}.${key}`, found);
  }
  return found;
}
