import type { Connection } from "../../warehouse/connection.ts";
import { quoteValue, type Relation } from "../../warehouse/sql-text.ts";
import type { Compaction } from "../delta/optimize.ts";
import { HOUR_MS } from "../delta/retention.ts";
import { type Layout, orderTag, sortsRows } from "../row-order.ts";
import { lakeName, lakeSnapshots, tableCall, tableSnapshots } from "./snapshots.ts";

export const OPTIMIZE_MESSAGE = "tsmodel optimize";

/**
 * Joins a table's small files, drops its deleted rows, and orders it as a whole. `reorder` does the last, inside
 * this function's transaction.
 */
export async function optimizeDuckLake(
  connection: Connection,
  relation: Relation,
  layout: Layout,
  reorder: () => Promise<void>,
): Promise<Compaction> {
  const lake = await lakeName(connection, relation);
  const lastChange = async () =>
    (await tableSnapshots(connection, lake, relation)).findLast((s) => s.changes.length > 0);
  const files = async () => {
    const { rows } = await connection.read(`select data_file from ${tableCall("ducklake_list_files", lake, relation)}`);
    return rows.flat();
  };
  const [before, old] = [await lastChange(), new Set(await files())];
  const message = `${OPTIMIZE_MESSAGE} ${orderTag(layout)}`;
  if (!sortsRows(layout)) {
    const table = `schema_name => ${quoteValue(relation.schema)}, table_name => ${quoteValue(relation.name)}`;
    await connection.run(`call ducklake_flush_inlined_data(${quoteValue(lake)}, ${table})`);
    await connection.run(`call ${tableCall("ducklake_rewrite_data_files", lake, relation, ", delete_threshold => 0")}`);
    await connection.run(`call ${tableCall("ducklake_merge_adjacent_files", lake, relation)}`);
  } else if (before?.message !== message) {
    await connection.transaction(async () => {
      await reorder();
      await connection.run(`call ducklake_set_commit_message(${quoteValue(lake)}, 'tsmodel', ${quoteValue(message)})`);
    });
  }
  const [after, now] = [await lastChange(), await files()];
  const filesAdded = now.filter((file) => !old.has(file)).length;
  const filesRemoved = old.size - (now.length - filesAdded);
  return { ...(after?.id !== before?.id && { version: after?.id }), filesRemoved, filesAdded };
}

interface Expiry {
  readonly snapshots: number;
  /** In a dry run, only those that are already waiting: DuckLake finds the rest as it expires their snapshots. */
  readonly files: readonly string[];
}

/** Drops the snapshots that were not the latest at any time in the last `retainHours`, and their files. */
export async function vacuumDuckLake(connection: Connection, retainHours: number, dryRun: boolean): Promise<Expiry> {
  const lake = await lakeName(connection);
  const snapshots = await lakeSnapshots(connection, lake);
  const cutoff = retainHours === 0 ? Number.POSITIVE_INFINITY : Date.now() - retainHours * HOUR_MS;
  const oldestKept = snapshots.findLast(({ timeMs }) => timeMs < cutoff)?.id ?? 0;
  const expired = snapshots.map(({ id }) => id).filter((id) => id < oldestKept);
  if (!dryRun && expired.length > 0)
    await connection.run(`call ducklake_expire_snapshots(${quoteValue(lake)}, versions => ${quoteValue(expired)})`);
  const { rows } = await connection.read(
    `from ducklake_cleanup_old_files(${quoteValue(lake)}, cleanup_all => true, dry_run => ${dryRun})`,
  );
  return { snapshots: expired.length, files: rows.flat().map(String) };
}
