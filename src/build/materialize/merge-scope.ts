import { columnNamed } from "../../warehouse/column-names.ts";
import { quoteName, quoteValue } from "../../warehouse/sql-text.ts";
import type { Batch } from "./batch.ts";
import type { WriteJob } from "./job.ts";

/** A longer list would cost more to test than it saves. */
const MOST_PARTITIONS = 200;

const SIDE = String.raw`DBT_INTERNAL_(DEST|SOURCE)\.("[^"]+"|\w+)`;
const SAME_COLUMN = new RegExp(String.raw`^\s*${SIDE}\s*(?:=|is not distinct from)\s*${SIDE}\s*$`, "i");

/**
 * A condition that all stored rows meet that the batch could match. Where a match needs the same `partition_by` value,
 * by the key or by a predicate, it names the batch's partitions, so that DuckDB passes over all others unread.
 */
export async function mergeScope({ connection, node: { config } }: WriteJob, batch: Batch): Promise<string> {
  const columns = await batch.columns();
  const equated = config.incremental_predicates.flatMap((predicate) => {
    const [, side, left = "", otherSide, right] = SAME_COLUMN.exec(predicate.toLowerCase()) ?? [];
    return side !== otherSide && left === right ? left : [];
  });
  const matched = new Set([...config.unique_key, ...equated].map((name) => columnNamed(columns, name)));
  const conditions: string[] = [];
  for (const column of config.partition_by.map((name) => columnNamed(columns, name))) {
    if (column === undefined || !matched.has(column)) continue;
    const name = quoteName(column.name);
    const { rows } = await connection.read(
      `select value::varchar from (select distinct ${name} as value from ${batch.from}) limit ${MOST_PARTITIONS + 1}`,
    );
    if (rows.length === 0 || rows.length > MOST_PARTITIONS) continue;
    const values = rows.map(([value]) => `${quoteValue(value as string | null)}::${column.type}`);
    const orNull = rows.some(([value]) => value === null) ? ` or ${name} is null` : "";
    conditions.push(`(${name} in (${values.join(", ")})${orNull})`);
  }
  return conditions.join(" and ") || "true";
}
