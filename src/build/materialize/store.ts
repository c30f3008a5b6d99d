import { isDeepStrictEqual } from "node:util";
import { lakeColumns } from "../../publish/ducklake/columns.ts";
import { orderedSql } from "../../publish/row-order.ts";
import type { RelationKind } from "../../warehouse/catalog.ts";
import { requireColumn } from "../../warehouse/column-names.ts";
import { holds } from "../../warehouse/column-types.ts";
import type { Column } from "../../warehouse/connection.ts";
import { quoteName, quoteNames, type Relation, relationSql } from "../../warehouse/sql-text.ts";
import type { Batch } from "./batch.ts";
import type { WriteJob } from "./job.ts";

/** The batch in types that the engine can store. */
export async function storable({ workspace }: WriteJob, batch: Batch): Promise<Batch> {
  if (workspace.warehouse.capabilities.allTypes) return batch;
  return batch.derive(`select ${lakeColumns(await batch.columns())} from ${batch.from}`);
}

/** A query for the batch's rows in the model's `sort_by` or `zorder_by` order. */
export async function inOrder({ connection, node: { config } }: WriteJob, batch: Batch): Promise<string> {
  if (config.sort_by.length === 0 && config.zorder_by.length === 0) return `select * from ${batch.from}`;
  // A Z-order reads the rows twice.
  if (config.zorder_by.length > 0) await batch.stage();
  return orderedSql(connection, batch.from, config);
}

/** Makes `relation` a table of just the rows of `query`. Gives their number. */
export async function replaceTable(
  job: WriteJob,
  relation: Relation,
  existing: RelationKind | undefined,
  query: string,
  partitionBy: readonly string[] = [],
): Promise<number> {
  const { connection } = job;
  const { timeTravel, partitions } = job.workspace.warehouse.capabilities;
  const table = relationSql(relation);
  if (existing === "view") {
    // The query may read the view that it replaces.
    const staged = await job.scratch.create(query);
    await connection.run(`drop view ${table}`);
    return replaceTable(job, relation, undefined, `select * from ${staged.table}`, partitionBy);
  }
  if (!timeTravel && !partitions) return connection.run(`create or replace table ${table} as ${query}`);

  const { table: rows } = await job.scratch.create(query);
  const columns = await connection.describe(`from ${rows}`);
  // Replacing a table would cut it off from its history.
  const keep = existing === "table" && isDeepStrictEqual(await connection.describe(`from ${table}`), columns);
  if (!keep) await connection.run(`create or replace table ${table} as from ${rows} limit 0`);
  if (partitionBy.length > 0) {
    const names = partitionBy.map((name) => requireColumn(columns, name, "partition_by").name);
    await connection.run(`alter table ${table} set partitioned by (${quoteNames(names)})`);
  }
  if (keep) await connection.run(`delete from ${table}`);
  return connection.run(`insert into ${table} from ${rows}`);
}

/** Replaces the node's own table with a batch. */
export async function replaceWith(job: WriteJob, rows: Batch): Promise<number> {
  const query = await inOrder(job, await storable(job, rows));
  return replaceTable(job, job.node.relation, job.existing, query, job.node.config.partition_by);
}

/** Gives a stored column a new type. DuckLake only widens one in place, so there any other change rewrites the table. */
export async function retypeColumn(job: WriteJob, relation: Relation, old: Column, type: string): Promise<void> {
  const [table, column] = [relationSql(relation), quoteName(old.name)];
  if (job.workspace.warehouse.capabilities.allTypes || holds(type, old.type)) {
    await job.connection.run(`alter table ${table} alter column ${column} type ${type}`);
    return;
  }
  const rows = `select * replace (${column}::${type} as ${column}) from ${table}`;
  await replaceTable(job, relation, "table", rows, relation === job.node.relation ? job.node.config.partition_by : []);
}
