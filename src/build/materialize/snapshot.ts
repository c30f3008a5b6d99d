import { failed } from "../../base/faults.ts";
import type { SnapshotConfig } from "../../project/node-config.ts";
import { findColumn, requireColumn } from "../../warehouse/column-names.ts";
import { isNumeric } from "../../warehouse/column-types.ts";
import type { Column } from "../../warehouse/connection.ts";
import { quoteName, quoteNames, relationSql } from "../../warehouse/sql-text.ts";
import { BrokenRule } from "../expectations.ts";
import { Batch, LOAD_STAMPS } from "./batch.ts";
import type { WriteJob, Written } from "./job.ts";
import { groupByKeys, keyColumns, keySql, refuseRepeatedKeys, sameKey } from "./keys.ts";
import { alignSchema } from "./schema-change.ts";
import { clockSql, firstVersionsSql, timeSql, updatedAtSql, versionsSql } from "./snapshot-versions.ts";
import { replaceWith, storable } from "./store.ts";

export async function writeSnapshot(job: WriteJob, config: SnapshotConfig): Promise<Written> {
  const { connection, scratch, node } = job;
  const { startedAt } = job.workspace.manifest.invocation;
  const source = await storable(job, new Batch(connection, scratch, `(${job.query})`));
  const columns = await source.columns();
  refuseOwnNames(config, columns);
  const keys = keySql(columns, node.config.unique_key);
  await source.stage();
  const hint = "A snapshot needs one row per unique_key. Its history is as it was.";
  await refuseRepeatedKeys(connection, source.from, keys, hint);
  await refuseUndated(job, config, source);
  const first = source.derive(firstVersionsSql(source.from, columns, config, node.config.unique_key, startedAt));
  const counts = isNumeric(findColumn(await first.columns(), config.columnNames.dbt_updated_at)?.type ?? "");
  if (counts && config.hard_deletes !== "ignore") {
    throw failed(
      `updated_at (${config.updated_at}) is a number, so there is no time to give to a row that is deleted.`,
      {
        hint: "Make it a timestamp, as with to_timestamp(), or set hard_deletes to ignore.",
      },
    );
  }
  if (job.existing !== "table") return { kind: "table", rows: await replaceWith(job, first), changed: true };

  const table = relationSql(node.relation);
  const stored = await connection.describe(`from ${table}`);
  refuseOtherTable(config, stored);
  const { change } = await alignSchema(job, first, "append_new_columns");
  const { dbt_is_deleted } = config.columnNames;
  if (config.hard_deletes === "new_record" && !findColumn(stored, dbt_is_deleted))
    await connection.run(`update ${table} set ${quoteName(dbt_is_deleted)} = 'False'`);
  const rows = await advance(job, config, source, keys, counts ? undefined : clockSql(startedAt));
  return { kind: "table", rows, changed: rows > 0 || change !== "none" };
}

/** The columns that the snapshot adds to its query's. */
function addedNames({ columnNames: { dbt_is_deleted, ...always }, hard_deletes }: SnapshotConfig): string[] {
  return [...Object.values(always), ...(hard_deletes === "new_record" ? [dbt_is_deleted] : [])];
}

function refuseOwnNames(config: SnapshotConfig, columns: readonly Column[]): void {
  const taken = addedNames(config).filter((name) => findColumn(columns, name));
  if (taken.length === 0) return;
  throw failed(`The query gives ${taken.join(", ")}, which the snapshot adds itself.`, {
    hint: "Leave that out of the query, or rename the snapshot's own with snapshot_meta_column_names.",
  });
}

/** Rows with no validity would all count as open, for good. */
function refuseOtherTable(config: SnapshotConfig, stored: readonly Column[]): void {
  const lacking = addedNames({ ...config, hard_deletes: "ignore" }).filter((name) => !findColumn(stored, name));
  if (lacking.length === 0) return;
  throw failed(`The table of this name is not this snapshot's: it has no ${lacking.join(", ")}.`, {
    hint: "Rename or drop the table, or make snapshot_meta_column_names match its columns.",
  });
}

/** A version with no start could never be told from a later one. */
async function refuseUndated(job: WriteJob, config: SnapshotConfig, source: Batch): Promise<void> {
  if (config.updated_at === undefined) return;
  const time = updatedAtSql(config, await source.columns(), job.workspace.manifest.invocation.startedAt);
  const undated = `select * from ${source.from} where try(${time}) is null`;
  if (!(await job.connection.value<boolean>(`select exists (${undated})`))) return;
  const message = `updated_at (${config.updated_at}) is null, or not a time, in some rows.`;
  const hint = "Fill it with coalesce() or read it with parse_timestamp(), or use the check strategy.";
  throw new BrokenRule([{ message, hint }], undated);
}

/** A condition on a stored version `old` and the row `fresh` of the same key. */
function changedSql(config: SnapshotConfig, columns: readonly Column[]): string {
  if (config.strategy === "timestamp") return "old.__updated < fresh.__updated";
  const checked =
    config.check_cols === "all"
      ? columns.filter(({ name }) => ![...LOAD_STAMPS, "_source_file"].includes(name))
      : config.check_cols.map((name) => requireColumn(columns, name, "check_cols"));
  return checked.map(({ name }) => `old.${quoteName(name)} is distinct from fresh.${quoteName(name)}`).join(" or ");
}

/**
 * Closes the versions that have changed or gone, and opens their successors. Gives the number of rows written.
 * There is no `now` where updated_at is a counter.
 */
async function advance(
  job: WriteJob,
  config: SnapshotConfig,
  source: Batch,
  keys: readonly string[],
  now: string | undefined,
): Promise<number> {
  const { connection, scratch } = job;
  const table = relationSql(job.node.relation);
  const [columns, stored] = [await source.columns(), await connection.describe(`from ${table}`)];
  const { dbt_updated_at, dbt_valid_from, dbt_valid_to, dbt_is_deleted } = config.columnNames;
  const time = (name: string) => timeSql(requireColumn(stored, name, "snapshot_meta_column_names"));
  const validTo = quoteName(dbt_valid_to);
  const isOpen = `(${validTo} is null or ${validTo} is not distinct from ${config.dbt_valid_to_current ?? "null"})`;
  const isMarker = findColumn(stored, dbt_is_deleted)
    ? `${quoteName(dbt_is_deleted)} is not distinct from 'True'`
    : "false";
  const open = `(select *, ${keyColumns(keys)}, ${isMarker} as __marker, ${time(dbt_updated_at)} as __updated,
    ${time(dbt_valid_from)} as __since from ${table} where ${isOpen})`;
  const closed = `(select ${keyColumns(keys)}, max(${time(dbt_valid_to)}) as __since from ${table} where not ${isOpen} ${groupByKeys(keys)})`;
  const updatedAt = updatedAtSql(config, columns, job.workspace.manifest.invocation.startedAt);
  const fresh = `(select *, ${keyColumns(keys)}, ${updatedAt} as __updated from ${source.from})`;
  const keyNames = keys.map((_, index) => `__key${index}`);
  const joined = (alias: string) =>
    keyNames.map((key) => `${alias}.${key} is not distinct from fresh.${key}`).join(" and ");

  // A row that comes back, or changes, with its old updated_at starts now, or its version would overlap those before it.
  const since = "coalesce(old.__since, past.__since)";
  const start = (late: string, usual: string) =>
    now === undefined ? usual : `case when fresh.__updated <= ${since} then ${late} else ${usual} end`;
  const successors = await scratch.create(
    `select fresh.*, ${start(`greatest(${now}, ${since})`, "fresh.__updated")} as __from,
       ${start(`${now}::varchar`, "fresh.__updated::varchar")} as __identity
     from ${fresh} as fresh left join ${open} as old on ${joined("old")} left join ${closed} as past on ${joined("past")}
     where old.__marker is null or old.__marker or ${changedSql(config, columns)}`,
  );
  const gone =
    config.hard_deletes === "ignore"
      ? undefined
      : await scratch.create(
          `select * replace (${now} as __updated), greatest(${now}, __since) as __from, ${now} as __identity
           from ${open} as old anti join ${fresh} as fresh on ${joined("old")} where not __marker`,
        );
  const rows = successors.rows + (gone?.rows ?? 0);
  if (rows === 0) return 0;

  const ends = [successors, ...(gone ? [gone] : [])]
    .map((changes) => `select ${keyNames.join(", ")}, __from from ${changes.table}`)
    .join(" union all ");
  await connection.run(
    `update ${table} set ${validTo} = ends.__from from (${ends}) as ends where ${isOpen} and ${sameKey(keys, "ends")}`,
  );
  const times = { updatedAt: "__updated", validFrom: "__from", identity: "__identity" };
  const insert = (changes: string, deleted: boolean) => {
    const working = Object.values(times).join(", ");
    const from = `(select ${quoteNames(columns.map(({ name }) => name))}, ${working} from ${changes})`;
    return connection.run(
      `insert into ${table} by name select * exclude (${working}) from (${versionsSql(from, config, keys, times, deleted)})`,
    );
  };
  await insert(successors.table, false);
  if (gone && config.hard_deletes === "new_record") await insert(gone.table, true);
  return rows;
}
