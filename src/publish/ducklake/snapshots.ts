import type { Connection } from "../../warehouse/connection.ts";
import { quoteName, quoteValue, type Relation } from "../../warehouse/sql-text.ts";

/** One transaction on a DuckLake. They are numbered across all its tables. */
interface LakeSnapshot {
  readonly id: number;
  readonly timeMs: number;
}

/** A snapshot in which one table exists, and what it did to that table. */
export interface TableSnapshot extends LakeSnapshot {
  /** A table that is replaced keeps its name and gets a new id. */
  readonly tableId: number;
  /** DuckLake's words, such as `tables_inserted_into`. */
  readonly changes: readonly string[];
  readonly message: string | null;
}

export async function lakeName(connection: Connection, relation?: Relation): Promise<string> {
  return relation?.database ?? connection.value<string>("select current_database()");
}

/** Oldest first. */
export function lakeSnapshots(connection: Connection, lake: string): Promise<LakeSnapshot[]> {
  return connection.query(
    `select snapshot_id as id, epoch_ms(snapshot_time) as "timeMs" from ducklake_snapshots(${quoteValue(lake)}) order by 1`,
  );
}

/** Oldest first. */
export async function tableSnapshots(
  connection: Connection,
  lake: string,
  relation: Relation,
): Promise<TableSnapshot[]> {
  const catalog = `__ducklake_metadata_${lake}`;
  // A lake that is opened for reading before its first write has no catalog yet.
  const exists = `select count(*) > 0 from duckdb_tables() where database_name = current_database()`;
  if (!(await connection.value<boolean>(exists))) return [];
  return connection.query(
    `select snapshot_id as id, epoch_ms(snapshot_time) as "timeMs", t.table_id as "tableId", commit_message as message,
       list_filter(map_keys(changes), lambda kind: list_contains(changes[kind], t.table_id::varchar))
         || if(t.begin_snapshot = snapshot_id, ['tables_created'], []) as changes
     from ducklake_snapshots(${quoteValue(lake)})
     join ${quoteName(catalog)}.ducklake_table as t
       on snapshot_id >= t.begin_snapshot and snapshot_id < coalesce(t.end_snapshot, snapshot_id + 1)
     where lower(t.table_name) = lower(${quoteValue(relation.name)}) and t.schema_id in (
       select schema_id from ${quoteName(catalog)}.ducklake_schema
       where lower(schema_name) = lower(${quoteValue(relation.schema)}))
     order by snapshot_id`,
  );
}

/** The call of one of DuckLake's functions on one table. */
export function tableCall(name: string, lake: string, { schema, name: table }: Relation, more = ""): string {
  return `${name}(${quoteValue(lake)}, ${quoteValue(table)}, schema => ${quoteValue(schema)}${more})`;
}
