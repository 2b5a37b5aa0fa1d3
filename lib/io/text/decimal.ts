// Reads the usual spellings of a number straight from bytes, with the rounding of Number().

const [PLUS, MINUS, ZERO, LOWER_E] = Buffer.from('+-0e');
/** Each of these is exact. */
const POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));
/** A mantissa below this can take one more digit and stay exact. */
const ROOM = 1e14;
const MAX_LOW_DIGITS = 4;

/** What rounding took from `product` = a b (Dekker, 1971). */
function productError(a: number, b: number, product: number): number {
  const splitter = 2 ** 27 + 1;
  const aHigh = splitter * a - (splitter * a - a);
  const bHigh = splitter * b - (splitter * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** (high shift + low) / divisor in twice the precision; NaN where even that leaves the rounding open. */
function longQuotient(high: number, shift: number, low: number, divisor: number): number {
  const product = high * shift;
  const rest = productError(high, shift, product) + low;
  const quotient = product / divisor;
  const back = quotient * divisor;
  const correction = (product - back - productError(quotient, divisor, back) + rest) / divisor;
  const value = quotient + correction * (1 + 2 ** -40);
  return value === quotient + correction * (1 - 2 ** -40) ? value : NaN;
}

/** Digits alone; NaN for anything else. */
export function parseWhole(bytes: Buffer, start: number, end: number): number {
  let value = start < end ? 0 : NaN;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return NaN;
    value = 10 * value + digit;
  }
  return value;
}

function parseExponent(bytes: Buffer, at: number, end: number): number {
  if ((bytes[at] | 0x20) !== LOWER_E) return NaN;
  const sign = bytes[at + 1];
  const size = parseWhole(bytes, at + (sign === PLUS || sign === MINUS ? 2 : 1), end);
  return sign === MINUS ? -size : size;
}

/** NaN for whatever it cannot read exactly, which the caller then reads as text. */
export function parseDecimal(bytes: Buffer, start: number, end: number, mark: number): number {
  const negative = bytes[start] === MINUS;
  const first = negative ? start + 1 : start;
  let high = 0;
  let low = 0;
  let lowDigits = 0;
  let markAt = -1;
  let at = first;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) {
      if (bytes[at] !== mark || markAt >= 0) break;
      markAt = at;
    } else if (high < ROOM) {
      high = 10 * high + digit;
    } else {
      low = 10 * low + digit;
      lowDigits++;
    }
  }
  if (at - first <= (markAt < 0 ? 0 : 1) || lowDigits > MAX_LOW_DIGITS) return NaN;
  const places =
    (markAt < 0 ? 0 : at - markAt - 1) - (at < end ? parseExponent(bytes, at, end) : 0);
  if (!(Math.abs(places) < POWERS.length)) return NaN;
  let value;
  if (lowDigits === 0) value = places < 0 ? high * POWERS[-places] : high / POWERS[places];
  else value = places < 0 ? NaN : longQuotient(high, POWERS[lowDigits], low, POWERS[places]);
  return negative ? -value : value;
}
