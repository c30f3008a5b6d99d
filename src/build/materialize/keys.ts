import { counted } from "../../base/wording.ts";
import { columnNamed, requireColumn } from "../../warehouse/column-names.ts";
import type { Column, Connection } from "../../warehouse/connection.ts";
import { quoteName } from "../../warehouse/sql-text.ts";
import { BrokenRule } from "../expectations.ts";

/** Each part of a `unique_key` as SQL over one row: a quoted column, or an expression in brackets. */
export function keySql(columns: readonly Column[], uniqueKey: readonly string[]): string[] {
  // dbt also takes several columns in one string.
  const parts = uniqueKey.flatMap((key) =>
    !columnNamed(columns, key) && /^[\w\s",]+$/.test(key) ? key.split(",") : [key],
  );
  return parts.map((key) =>
    columnNamed(columns, key) || /^[\w\s"]+$/.test(key)
      ? quoteName(requireColumn(columns, key.trim(), "unique_key").name)
      : `(${key})`,
  );
}

/** Keys as the columns `__key0`, `__key1`..., so that expressions can be joined on like any column. */
export function keyColumns(keys: readonly string[]): string {
  return keys.map((key, index) => `${key} as __key${index}`).join(", ");
}

/** A join condition over a table and a relation that has `keyColumns`; the table's columns must be the only ones in scope by their names. */
export function sameKey(keys: readonly string[], other: string, operator = "is not distinct from"): string {
  return keys.map((key, index) => `${key} ${operator} ${other}.__key${index}`).join(" and ");
}

/** For a query that starts with `keyColumns`. GROUP BY ALL would pass over a key's collation. */
export function groupByKeys(keys: readonly string[]): string {
  return `group by ${keys.map((_, index) => index + 1).join(", ")}`;
}

/** A query for the `keyColumns` of the keys that several rows have. */
export function repeatedKeys(table: string, keys: readonly string[]): string {
  return `select ${keyColumns(keys)} from ${table} ${groupByKeys(keys)} having count(*) > 1`;
}

export async function refuseRepeatedKeys(
  connection: Connection,
  table: string,
  keys: readonly string[],
  hint: string,
): Promise<void> {
  const repeated = repeatedKeys(table, keys);
  const shown = keys.map((_, index) => `coalesce(__key${index}::varchar, 'null')`).join(", ");
  const { rows } = await connection.read(
    `select count(*) over (), concat_ws(', ', ${shown}) from (${repeated}) order by 2 limit 3`,
  );
  const [first] = rows;
  if (first === undefined) return;
  const examples = rows.map(([, key]) => (keys.length > 1 ? `(${key})` : key)).join("; ");
  const message = `The new rows repeat ${counted(Number(first[0]), "value")} of the key ${keys.join(", ")}, such as ${examples}.`;
  const rowsSql = `select * from ${table} semi join (${repeated}) as repeated on ${sameKey(keys, "repeated")} order by ${keys.join(", ")}`;
  throw new BrokenRule([{ message, hint }], rowsSql);
}
