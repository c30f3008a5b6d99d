import type { Column } from "./connection.ts";
import { quoteName } from "./sql-text.ts";

export const TIMESTAMPTZ = "TIMESTAMP WITH TIME ZONE";

/** Bits of magnitude, and whether a sign comes with them. */
const INTEGERS: Readonly<Record<string, readonly [bits: number, signed: boolean]>> = {
  TINYINT: [7, true],
  SMALLINT: [15, true],
  INTEGER: [31, true],
  BIGINT: [63, true],
  HUGEINT: [127, true],
  UTINYINT: [8, false],
  USMALLINT: [16, false],
  UINTEGER: [32, false],
  UBIGINT: [64, false],
  UHUGEINT: [128, false],
};
const MANTISSA_BITS: Readonly<Record<string, number>> = { FLOAT: 24, DOUBLE: 53 };
const CLOCKS = ["DATE", "TIMESTAMP_S", "TIMESTAMP_MS", "TIMESTAMP"];
const MOST_DIGITS = 38;

/** Whether every value of type `from` is the same value in type `to`. */
export function holds(to: string, from: string): boolean {
  if (to === from) return true;
  if (to.endsWith("[]") && from.endsWith("[]")) return holds(to.slice(0, -2), from.slice(0, -2));
  if (from.startsWith("ENUM(") && from.endsWith(")")) return to === "VARCHAR";
  if (CLOCKS.includes(from)) return CLOCKS.indexOf(to) > CLOCKS.indexOf(from);
  if (from === "FLOAT") return to === "DOUBLE";
  const [source, target] = [INTEGERS[from], INTEGERS[to]];
  if (source && target) return target[0] >= source[0] && (target[1] || !source[1]);
  if (source && to in MANTISSA_BITS) return source[0] <= (MANTISSA_BITS[to] ?? 0);
  const [have, room] = [digitsOf(from), digitsOf(to)];
  return !target && have !== undefined && room !== undefined && room.whole >= have.whole && room.scale >= have.scale;
}

/** The narrowest type that holds every value of both, if there is one. */
export function widerType(a: string, b: string): string | undefined {
  if (holds(a, b)) return a;
  if (holds(b, a)) return b;
  const [left, right] = [digitsOf(a), digitsOf(b)];
  if (!left || !right) return undefined;
  const [whole, scale] = [Math.max(left.whole, right.whole), Math.max(left.scale, right.scale)];
  return whole + scale <= MOST_DIGITS ? `DECIMAL(${whole + scale},${scale})` : undefined;
}

export function isNumeric(type: string): boolean {
  return type in MANTISSA_BITS || digitsOf(type) !== undefined;
}

/** The type as Parquet and DuckLake can store it with no digit lost. */
export function portableType(type: string): string {
  return type.replace(
    /"(?:[^"]|"")*"|ENUM\((?:'(?:[^']|'')*'(?:, )?)*\)|\b(?:U?HUGEINT|BIGNUM|BIT|TIME_NS)\b|\[\d+\]/g,
    (part) => {
      if (part.startsWith('"')) return part;
      if (part.startsWith("[")) return "[]";
      return /^U?HUGEINT$/.test(part) ? `DECIMAL(${MOST_DIGITS},0)` : "VARCHAR";
    },
  );
}

/** A subquery with these columns and no rows. */
export function emptySql(columns: readonly Column[]): string {
  return `(select ${columns.map(({ name, type }) => `null::${type} as ${quoteName(name)}`).join(", ")} where false)`;
}

function digitsOf(type: string): { whole: number; scale: number } | undefined {
  const integer = INTEGERS[type];
  if (integer) return { whole: Math.ceil(integer[0] * Math.log10(2)), scale: 0 };
  const decimal = /^DECIMAL\((\d+), ?(\d+)\)$/.exec(type);
  return decimal ? { whole: Number(decimal[1]) - Number(decimal[2]), scale: Number(decimal[2]) } : undefined;
}
