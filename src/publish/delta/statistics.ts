import { literalPattern } from "../../storage/location.ts";
import { TIMESTAMPTZ } from "../../warehouse/column-types.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { quoteName, quoteValue } from "../../warehouse/sql-text.ts";
import { typeSql } from "../../warehouse/type-tree.ts";
import { DECIMAL, type PortableColumn } from "../portable-columns.ts";
import type { WrittenFile } from "../write-batch.ts";

const TEXT_PREFIX = 32;
const LAST_CHARACTER = "\u{10ffff}";
const FLOATS = ["FLOAT", "DOUBLE"];
const NUMBERS = ["TINYINT", "SMALLINT", "INTEGER", "BIGINT", ...FLOATS];

/**
 * A file's statistics as Delta's JSON. Readers skip files by them, so a bound that is not certain is left out.
 * The text is put together by hand because a JavaScript number would round long integers and decimals.
 */
export async function fileStatistics(
  connection: Connection,
  localPath: string,
  file: WrittenFile,
  columns: readonly PortableColumn[],
): Promise<string> {
  const withNan = columns.some(({ stored }) => FLOATS.includes(typeSql(stored)))
    ? await unboundedColumns(connection, localPath)
    : new Set();
  const [lows, highs, nulls]: [string[], string[], string[]] = [[], [], []];
  for (const { name, stored } of columns) {
    const { min, max, null_count } = file.columnStats.get(quoteName(name)) ?? {};
    if (stored.kind !== "scalar" || null_count === undefined) continue;
    const key = JSON.stringify(name);
    nulls.push(`${key}:${null_count}`);
    if (min === undefined || max === undefined || withNan.has(name)) continue;
    const [low, high] = [bound(stored.sql, min, "low"), bound(stored.sql, max, "high")];
    if (low === undefined || high === undefined) continue;
    lows.push(`${key}:${low}`);
    highs.push(`${key}:${high}`);
  }
  return `{"numRecords":${file.rows},"minValues":{${lows}},"maxValues":{${highs}},"nullCount":{${nulls}}}`;
}

/** A row group that holds NaN has no bounds, but COPY's summary of the file can miss that. */
async function unboundedColumns(connection: Connection, localPath: string): Promise<Set<unknown>> {
  const { rows } = await connection.read(
    `select distinct path_in_schema from parquet_metadata(${quoteValue(literalPattern(localPath))})
     where type in ('FLOAT', 'DOUBLE') and stats_max_value is null and stats_null_count is distinct from num_values`,
  );
  return new Set(rows.flat());
}

function bound(type: string, text: string, side: "low" | "high"): string | undefined {
  if (NUMBERS.includes(type) || DECIMAL.test(type)) {
    // DuckDB writes a decimal with no whole digits as ".5".
    return /^-?\d*\.?\d+(e[+-]?\d+)?$/.test(text) ? text.replace(/^(-?)\./, "$10.") : undefined;
  }
  if (type === "BOOLEAN") return String(text === "1" || text === "true");
  if (type === "DATE") return /^\d{4}-\d\d-\d\d$/.test(text) ? `"${text}"` : undefined;
  if (type === "TIMESTAMP" || type === TIMESTAMPTZ) return timeBound(text, side, type === TIMESTAMPTZ ? "Z" : "");
  return type === "VARCHAR" ? textBound(text, side) : undefined;
}

/** The log holds milliseconds. Rounding outwards suits readers that allow for that and readers that do not. */
function timeBound(text: string, side: "low" | "high", zone: string): string | undefined {
  const [, day, time, fraction = ""] = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(?:\.(\d+))?(?:\+00)?$/.exec(text) ?? [];
  if (!day) return undefined;
  const millis = (side === "low" ? Math.floor : Math.ceil)(Number(fraction.padEnd(6, "0")) / 1000);
  const iso = new Date(Date.parse(`${day}T${time}Z`) + millis).toISOString();
  return iso.startsWith("+") ? undefined : `"${iso.slice(0, -1)}${zone}"`;
}

/** A prefix is a lower bound as it is, and an upper bound once it ends in a character above the one that was cut. */
function textBound(text: string, side: "low" | "high"): string | undefined {
  const characters = [...text];
  const prefix = characters.slice(0, TEXT_PREFIX).join("");
  if (side === "low" || characters.length <= TEXT_PREFIX) return JSON.stringify(prefix);
  return characters[TEXT_PREFIX] === LAST_CHARACTER ? undefined : JSON.stringify(prefix + LAST_CHARACTER);
}
