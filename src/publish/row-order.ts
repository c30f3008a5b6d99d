import type { NodeConfig } from "../project/node-config.ts";
import { requireColumn } from "../warehouse/column-names.ts";
import type { Column, Connection } from "../warehouse/connection.ts";
import { quoteName } from "../warehouse/sql-text.ts";
import { zValueSql } from "./z-value.ts";

export type Layout = Pick<NodeConfig, "partition_by" | "sort_by" | "zorder_by">;

const DIRECTION = /^(.*?)((?:\s+(?:asc|desc))?(?:\s+nulls\s+(?:first|last))?)$/is;

/** Whether rows have an order within their partition. */
export function sortsRows({ sort_by, zorder_by }: Layout): boolean {
  return sort_by.length + zorder_by.length > 0;
}

/** The same text for the same order within a partition. */
export function orderTag({ zorder_by, sort_by }: Layout): string {
  return JSON.stringify({ zorder_by, sort_by });
}

/**
 * A SELECT of the rows of `from`: partition by partition, then along the Z-curve of `zorder_by`, then by `sort_by`.
 * A Z-order samples `from` first, so it should be a table.
 */
export async function orderedSql(connection: Connection, from: string, layout: Layout): Promise<string> {
  const rows = `select * from ${from}`;
  if (layout.partition_by.length === 0 && !sortsRows(layout)) return rows;
  const columns = await connection.describe(rows);
  const partitions = layout.partition_by.map((name) => requireColumn(columns, name, "partition_by"));
  const curve = layout.zorder_by
    .map((name) => requireColumn(columns, name, "zorder_by"))
    .filter((column) => !partitions.includes(column));
  const keys = [
    ...partitions.map(({ name }) => quoteName(name)),
    // Along a single column, the curve is that column's own order.
    ...(curve.length > 1 ? await zValueSql(connection, from, curve) : curve.map(({ name }) => quoteName(name))),
    ...layout.sort_by.map((entry) => sortKey(columns, entry)),
  ];
  return keys.length === 0 ? rows : `${rows} order by ${keys.join(", ")}`;
}

function sortKey(columns: readonly Column[], entry: string): string {
  if (columns.some(({ name }) => name === entry)) return quoteName(entry);
  const [, name = entry, direction = ""] = DIRECTION.exec(entry.trim()) ?? [];
  return `${quoteName(requireColumn(columns, name, "sort_by").name)}${direction}`;
}
