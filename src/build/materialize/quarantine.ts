import { findColumn } from "../../warehouse/column-names.ts";
import { widerType } from "../../warehouse/column-types.ts";
import type { Column } from "../../warehouse/connection.ts";
import { quoteName, quoteNames, relationSql } from "../../warehouse/sql-text.ts";
import { quarantineOf } from "../nodes.ts";
import { alterTable } from "./alter-table.ts";
import { type Batch, LOAD_STAMPS } from "./batch.ts";
import type { WriteJob } from "./job.ts";
import { replaceTable, storable } from "./store.ts";

/** For a table, or a rebuilt model: the quarantine holds just this build's rows, and goes when the last such rule does. */
export async function replaceQuarantine(job: WriteJob, rows: Batch | undefined): Promise<void> {
  const relation = quarantineOf(job.node.relation);
  if (rows)
    await replaceTable(
      job,
      relation,
      job.workspace.catalog.kindOf(relation),
      `from ${(await storable(job, rows)).from}`,
    );
  else if (job.previous?.details.quarantine) await job.connection.run(`drop table if exists ${relationSql(relation)}`);
}

export interface Growth {
  /** Picks stored rows that the batch takes the place of. */
  readonly superseded?: string;
  /** The batch's rows cannot have been seen before. */
  readonly streamed: boolean;
}

/** For an incremental model. The quarantine bends to whatever columns come, since it must never be why rows are lost. */
export async function growQuarantine(
  job: WriteJob,
  batch: Batch | undefined,
  { superseded, streamed }: Growth,
): Promise<void> {
  const { connection } = job;
  const relation = quarantineOf(job.node.relation);
  if (job.workspace.catalog.kindOf(relation) !== "table") return batch && replaceQuarantine(job, batch);
  if (!batch && !job.previous?.details.quarantine) return;
  const table = relationSql(relation);
  const rows = batch && (await storable(job, batch));
  const columns = (await rows?.columns()) ?? [];
  const stored = await connection.describe(`from ${table}`);
  const fitted = columns.map(({ name, type }) => {
    const old = findColumn(stored, name);
    return { name, old, type: old ? (widerType(old.type, type) ?? "VARCHAR") : type };
  });
  await alterTable(job, relation, {
    added: fitted.filter(({ old }) => !old),
    retyped: fitted.flatMap(({ old, type }) => (old && old.type !== type ? [{ old, type }] : [])),
    dropped: [],
  });
  const casts = fitted.map(({ name, type }) => `${quoteName(name)}::${type} as ${quoteName(name)}`);
  if (superseded !== undefined) await connection.run(`delete from ${table} where ${superseded}`);
  if (!rows) return;
  const incoming = `select ${casts.join(", ")} from ${rows.from}`;
  await connection.run(`insert into ${table} by name ${streamed ? incoming : unseenSql(incoming, table, columns)}`);
}

/** A watermark in SQL never moves past a row that was kept out, so it selects that row again on every run. */
function unseenSql(incoming: string, table: string, columns: readonly Column[]): string {
  const compared = columns.map(({ name }) => name).filter((name) => !LOAD_STAMPS.includes(name));
  // Equal rows are numbered, so that a second copy in the input is still a new row.
  const numbered = (from: string) =>
    `(select *, row_number() over (partition by ${quoteNames(compared)}) as __copy from ${from})`;
  const same = [...compared, "__copy"].map(quoteName).map((name) => `fresh.${name} is not distinct from seen.${name}`);
  return `select * exclude (__copy) from ${numbered(`(${incoming})`)} as fresh
    anti join ${numbered(table)} as seen on ${same.join(" and ")}`;
}
