import type { Secrets } from "../../base/secrets.ts";
import type { Cell } from "../../warehouse/cells.ts";
import type { Column } from "../../warehouse/connection.ts";
import { quoteName, type Relation, relationSql } from "../../warehouse/sql-text.ts";
import type { Profile } from "../site-data.ts";
import { shortValue } from "./values.ts";

/** Counting distinct values exactly takes memory in the number of rows. */
const MOST_COUNTED_EXACTLY = 1_000_000;
/** On a table this small, setting up a DISTINCT costs several times what a list of its values does. */
export const FEW_ROWS = 5000;
/** A list tells 0.0 from -0.0 and a month from 30 days, so it is only for types whose equal values are the same. */
const LISTABLE = /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DECIMAL\(\d+,\d+\)|VARCHAR|BOOLEAN|DATE|TIMESTAMP|UUID)$/;
const UNRANGED = /^(STRUCT|MAP|UNION|JSON|BLOB|GEOMETRY|VARIANT)|\]$/;

/** One row of two lists, whatever the columns. Each has a pair for every column: its counts, and its least and greatest. */
export function profileSql(relation: Relation, columns: readonly Column[], rows: number, ranges: boolean): string {
  const counts = columns.map((column) => `count(${quoteName(column.name)}), ${distinctSql(column, rows)}`);
  const ends = (ranges ? columns : []).map(({ name, type }) =>
    UNRANGED.test(type) ? "null, null" : `min(${quoteName(name)})::varchar, max(${quoteName(name)})::varchar`,
  );
  return `select [${counts.join(", ")}], [${ends.join(", ")}]::varchar[] from ${relationSql(relation)}`;
}

/** Reads the row that `profileSql` gives. */
export function toProfiles(answer: readonly Cell[], rows: number, secrets: Secrets): Profile[] {
  const [counts, ends] = answer as [number[], (string | null)[]];
  const text = (end: string | null | undefined) => String(shortValue(end, secrets));
  return Array.from({ length: counts.length / 2 }, (_, index) => {
    const [filled = 0, distinct = 0] = counts.slice(index * 2, index * 2 + 2);
    const [least = null, most] = ends.slice(index * 2, index * 2 + 2);
    return {
      nulls: rows - filled,
      distinct: Math.min(distinct, filled),
      ...(rows > MOST_COUNTED_EXACTLY && { estimated: true }),
      ...(least !== null && { range: [text(least), text(most)] as const }),
    };
  });
}

function distinctSql({ name, type }: Column, rows: number): string {
  const column = quoteName(name);
  if (rows > MOST_COUNTED_EXACTLY) return `approx_count_distinct(${column})`;
  return LISTABLE.test(type) && rows <= FEW_ROWS ? `list_unique(list(${column}))::bigint` : `count(distinct ${column})`;
}
