import { fail } from "../fault.ts";
import { exceeded, LIMITS, spend } from "../limits.ts";
import { Float, type Int, type Operator, type Value } from "./values.ts";

/** A number as an exact fraction, with a positive denominator. */
export type Ratio = readonly [numerator: bigint, denominator: bigint];

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const TOO_BIG = 10n ** BigInt(LIMITS.digits);

/** The one form that an integer has as a Value. */
export function int(value: bigint): Int {
  if (value <= SAFE && value >= -SAFE) return Number(value);
  if (value >= TOO_BIG || value <= -TOO_BIG) tooManyDigits();
  spend(value > 2n ** 256n || value < -(2n ** 256n) ? 500 : 1);
  return value;
}

export function tooManyDigits(): never {
  return exceeded(`An integer has more than the limit of ${LIMITS.digits} digits`);
}

/** The value of an int or a bool. */
export function intOf(value: Value | undefined): Int | undefined {
  if (typeof value === "number" || typeof value === "bigint") return value;
  return typeof value === "boolean" ? Number(value) : undefined;
}

/** The value of an int, a bool or a float. JavaScript compares numbers with bigints exactly. */
export function numberOf(value: Value | undefined): number | bigint | undefined {
  return value instanceof Float ? value.value : intOf(value);
}

export function truncate(value: number): Int {
  if (!Number.isFinite(value)) fail(`Cannot turn ${floatText(value)} into an integer`);
  return int(BigInt(Math.trunc(value)));
}

export function toDouble(value: number | bigint): number {
  const double = Number(value);
  if (typeof value === "bigint" && !Number.isFinite(double)) fail("The integer is too large for a float");
  return double;
}

export function operateOnInts(op: Operator, a: Int, b: Int): Value {
  if (typeof a === "number" && typeof b === "number" && op !== "/" && op !== "**") {
    const result = onDoubles(op, a, b);
    // Adding zero turns -0, which no int is, into 0.
    if (Number.isSafeInteger(result) && op !== "//") return result + 0;
  }
  if (op === "/" || (op === "**" && b < 0)) return operateOnFloats(op, toDouble(a), toDouble(b));
  const [x, y] = [BigInt(a), BigInt(b)];
  if (op === "+") return int(x + y);
  if (op === "-") return int(x - y);
  if (op === "*") return int(x * y);
  if (op === "**") return power(x, y);
  const quotient = floorDivide(x, y);
  return int(op === "//" ? quotient : x - quotient * y);
}

export function operateOnFloats(op: Operator, a: number, b: number): Float {
  return new Float(onDoubles(op, a, b));
}

function onDoubles(op: Operator, a: number, b: number): number {
  if (op === "+") return a + b;
  if (op === "-") return a - b;
  if (op === "*") return a * b;
  if (op === "**") return floatPower(a, b);
  if (b === 0) fail("Division by zero");
  if (op === "/") return a / b;
  const rest = a % b;
  const wraps = rest !== 0 && rest < 0 !== b < 0;
  if (op === "%") return rest === 0 ? 0 * Math.sign(b) : wraps ? rest + b : rest;
  const quotient = Math.round((a - rest) / b) - (wraps ? 1 : 0);
  return quotient === 0 ? 0 * (a / b) : quotient;
}

function floatPower(a: number, b: number): number {
  if (a === 0 && b < 0) fail("Division by zero");
  if (a < 0 && Number.isFinite(b) && !Number.isInteger(b)) fail("A negative number has no fractional power");
  // V8's pow is off by one unit in the last place for many whole powers, 10 ** -5 among them.
  const exact = Number.isFinite(a) && a !== 0 && Number.isInteger(b) && Math.abs(b) <= 400;
  const result = a === 1 ? 1 : exact ? wholePower(ratioOf(a), b) : b === 0.5 ? Math.sqrt(Math.abs(a)) : a ** b;
  if (!Number.isFinite(result) && Number.isFinite(a) && Number.isFinite(b)) fail("The result is too large for a float");
  return result;
}

function wholePower([n, d]: Ratio, exponent: number): number {
  const times = BigInt(Math.abs(exponent));
  spend(Math.abs(exponent) * 50);
  const [top, bottom] = exponent < 0 ? [d ** times, abs(n) ** times] : [abs(n) ** times, d ** times];
  const scale = 40 - Math.floor((top.toString(16).length - bottom.toString(16).length) * Math.log10(16));
  const size = Number(`${roundRatio([top, bottom], scale)}e${-scale}`);
  return n < 0n && times % 2n === 1n ? -size : size;
}

function power(base: bigint, exponent: bigint): Int {
  if (abs(base) <= 1n) return int(exponent === 0n ? 1n : base ** (2n - (exponent % 2n)));
  if ((abs(base).toString(2).length - 1) * Number(exponent) > LIMITS.digits * 4) tooManyDigits();
  return int(base ** exponent);
}

export function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function floorDivide(a: bigint, b: bigint): bigint {
  if (b === 0n) fail("Division by zero");
  return a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n);
}

export function ratioOf(value: number | bigint): Ratio {
  if (typeof value === "bigint") return [value, 1n];
  if (!Number.isFinite(value)) fail(`Cannot use ${floatText(value)} as an exact number`);
  let [scaled, bits] = [value, 0];
  for (; !Number.isInteger(scaled); bits++) scaled *= 2;
  return [BigInt(scaled), 1n << BigInt(bits)];
}

/** The ratio times 10 ** digits, rounded half to even. */
export function roundRatio([n, d]: Ratio, digits: number): bigint {
  if (Math.abs(digits) > LIMITS.digits) tooManyDigits();
  spend(Math.abs(digits));
  const scale = 10n ** BigInt(Math.abs(digits));
  const [top, bottom] = digits < 0 ? [n, d * scale] : [n * scale, d];
  const floor = floorDivide(top, bottom);
  const twice = 2n * (top - floor * bottom);
  return twice > bottom || (twice === bottom && floor % 2n !== 0n) ? floor + 1n : floor;
}

/** Python's `repr` of a float. Both languages pick the same digits, but switch to exponents at different sizes. */
export function floatText(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const size = Math.abs(value);
  if (size < 1e-4 || size >= 1e16) return value.toExponential().replace(/e([+-])(\d)$/, "e$10$2");
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

const FLOAT = /^[+-]?(\d+(_\d+)*(\.(\d+(_\d+)*)?)?|\.\d+(_\d+)*)(e[+-]?\d+(_\d+)*)?$/i;
const PREFIXES = new Map([
  ["0b", 2],
  ["0o", 8],
  ["0x", 16],
]);

/** Python's `float(text)`. */
export function readFloat(text: string): number | undefined {
  const trimmed = text.trim();
  if (FLOAT.test(trimmed)) return Number(trimmed.replaceAll("_", ""));
  if (/^[+-]?inf(inity)?$/i.test(trimmed)) return trimmed.startsWith("-") ? -Infinity : Infinity;
  return /^[+-]?nan$/i.test(trimmed) ? Number.NaN : undefined;
}

/** Python's `int(text, base)`. Base 0 takes the base from the prefix. */
export function readInt(text: string, base = 10): Int | undefined {
  const trimmed = text.trim().toLowerCase();
  let digits = trimmed.replace(/^[+-]/, "");
  const prefixed = PREFIXES.get(digits.slice(0, 2));
  const radix = base === 0 ? (prefixed ?? 10) : base;
  if (prefixed === radix) digits = digits.slice(digits[2] === "_" ? 3 : 2);
  if (radix < 2 || radix > 36 || digits.length > LIMITS.digits || !/^[\da-z]+(_[\da-z]+)*$/.test(digits))
    return undefined;
  let value = 0n;
  for (const character of digits.replaceAll("_", "")) {
    const digit = Number.parseInt(character, 36);
    if (digit >= radix) return undefined;
    value = value * BigInt(radix) + BigInt(digit);
  }
  return int(trimmed.startsWith("-") ? -value : value);
}
