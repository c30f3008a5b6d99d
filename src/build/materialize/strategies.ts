import { columnNamed, requireColumn } from "../../warehouse/column-names.ts";
import { quoteName, relationSql } from "../../warehouse/sql-text.ts";
import type { LogChanges } from "../state/change-log.ts";
import type { Batch } from "./batch.ts";
import type { WriteJob } from "./job.ts";
import { keyColumns, keySql, sameKey } from "./keys.ts";
import { mergeScope } from "./merge-scope.ts";
import { inOrder } from "./store.ts";

/** The names that `incremental_predicates` use for the table and the batch. */
const DEST = "DBT_INTERNAL_DEST";
const SOURCE = "DBT_INTERNAL_SOURCE";

/** Adds a batch to the table, and gives the number of rows written. */
export type Strategy = (job: WriteJob, batch: Batch, log?: LogChanges) => Promise<number>;

export const append: Strategy = async (job, batch, log) => {
  if (log) {
    await batch.stage();
    await log("insert", `from ${batch.from}`);
  }
  return job.connection.run(`insert into ${relationSql(job.node.relation)} by name ${await inOrder(job, batch)}`);
};

/** Gives the number of rows deleted. */
export async function deleteRows(job: WriteJob, condition: string, log?: LogChanges): Promise<number> {
  const rows = `from ${relationSql(job.node.relation)} as ${DEST} where ${condition}`;
  await log?.("delete", rows);
  return job.connection.run(`delete ${rows}`);
}

export const insertOnly: Strategy = async (job, batch, log) => {
  const keys = keySql(await batch.columns(), job.node.config.unique_key);
  const stored = `select ${keyColumns(keys)} from ${relationSql(job.node.relation)} as ${DEST} where ${predicates(job)}`;
  return append(
    job,
    batch.derive(`select * from ${batch.from} anti join (${stored}) as stored on ${sameKey(keys, "stored")}`),
    log,
  );
};

export const deleteInsert: Strategy = async (job, batch, log) => {
  const keys = keySql(await batch.columns(), job.node.config.unique_key);
  await batch.stage();
  // dbt never matches a null key here, and so keeps such rows again and again.
  const operator = job.workspace.manifest.project.behaviour.nativeIncrementals ? undefined : "=";
  const incoming = `from (select ${keyColumns(keys)} from ${batch.from}) as incoming where ${sameKey(keys, "incoming", operator)}`;
  await deleteRows(job, `exists (${incoming}) and ${predicates(job)}`, log);
  return append(job, batch, log);
};

/**
 * An UPDATE and an INSERT rather than MERGE: that keeps the new rows in their order, costs a single join when nothing
 * matches, and lets `dedupe_by` choose between a stored row and a new one.
 */
export const merge: Strategy = async (job, batch, log) => {
  const { connection, scratch, node } = job;
  const table = relationSql(node.relation);
  const keys = keySql(await batch.columns(), node.config.unique_key);
  await batch.stage();
  const keyed = `(select *, rowid as __row, ${keyColumns(keys)} from ${batch.from})`;
  const storedKeys = `(select *, rowid as __stored, ${keyColumns(keys)} from ${table} where ${await mergeScope(job, batch)})`;
  const matching = keys
    .map((_, index) => `${DEST}.__key${index} is not distinct from ${SOURCE}.__key${index}`)
    .join(" and ");
  const matches = await scratch.create(
    `select ${DEST}.__stored, ${SOURCE}.__row from ${storedKeys} as ${DEST} join ${keyed} as ${SOURCE} on ${matching} and ${predicates(job)}`,
  );
  if (matches.rows === 0) return append(job, batch, log);

  const winners = await newerRows(job, batch, matches.table);
  const columns = await updatedColumns(job, batch);
  let updated = 0;
  if (columns.length > 0) {
    const pairs = `${winners} as pair join ${batch.from} as fresh on fresh.rowid = pair.__row`;
    const both = `${pairs} join ${table} as stored on stored.rowid = pair.__stored`;
    await log?.("update_preimage", `select stored.* from ${both}`);
    await log?.(
      "update_postimage",
      `select stored.* replace (${columns.map((name) => `fresh.${name} as ${name}`).join(", ")}) from ${both}`,
    );
    const assignments = columns.map((name) => `${name} = fresh.${name}`).join(", ");
    updated = await connection.run(
      `update ${table} as stored set ${assignments} from ${pairs} where stored.rowid = pair.__stored`,
    );
  }
  await batch.remove(() => `select __row from ${matches.table}`);
  return updated + (await append(job, batch, log));
};

/** The matches whose new row comes first by `dedupe_by`, or ties. */
async function newerRows({ node, scratch }: WriteJob, batch: Batch, matches: string): Promise<string> {
  if (node.config.dedupe_by === undefined) return matches;
  const side = (table: string, id: string, isNew: boolean) =>
    `select side.*, pair.*, ${isNew} as __new from ${matches} as pair join ${table} as side on side.rowid = pair.${id}`;
  const both = `${side(batch.from, "__row", true)} union all by name ${side(relationSql(node.relation), "__stored", false)}`;
  const first = `row_number() over (partition by __stored order by ${node.config.dedupe_by}\n, __new desc) = 1`;
  return (await scratch.create(`select __stored, __row from (${both}) qualify ${first} and __new`)).table;
}

async function updatedColumns({ node: { config } }: WriteJob, batch: Batch): Promise<string[]> {
  const columns = await batch.columns();
  const only = config.merge_update_columns.map((name) => requireColumn(columns, name, "merge_update_columns"));
  const kept = new Set(config.merge_exclude_columns.map((name) => columnNamed(columns, name)));
  return (only.length > 0 ? only : columns.filter((column) => !kept.has(column))).map(({ name }) => quoteName(name));
}

function predicates({ node }: WriteJob): string {
  return node.config.incremental_predicates.map((predicate) => `(${predicate}\n)`).join(" and ") || "true";
}
