import { failed } from "../../base/faults.ts";
import type { NodeConfig } from "../../project/node-config.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import { holds, isNumeric, widerType } from "../../warehouse/column-types.ts";
import type { Column } from "../../warehouse/connection.ts";
import { quoteName, relationSql } from "../../warehouse/sql-text.ts";
import { alterTable } from "./alter-table.ts";
import type { Batch } from "./batch.ts";
import type { WriteJob } from "./job.ts";

export interface Aligned {
  /** The rows, with only columns that the table has. */
  readonly batch: Batch;
  /** `added` leaves every stored value as it was; `altered` does not. */
  readonly change: "none" | "added" | "altered";
}

const REFRESH = "or rebuild it with --full-refresh.";

/**
 * Makes the table able to take the batch with no value changed, or throws. It must come before any UPDATE or DELETE,
 * since DuckDB cannot commit an ALTER that follows one.
 */
export async function alignSchema(job: WriteJob, batch: Batch, mode: NodeConfig["on_schema_change"]): Promise<Aligned> {
  const table = relationSql(job.node.relation);
  const [stored, incoming] = [await job.connection.describe(`from ${table}`), await batch.columns()];
  const added = incoming.filter(({ name }) => !findColumn(stored, name));
  const removed = stored.filter(({ name }) => !findColumn(incoming, name));
  const retyped = incoming.flatMap((column) => {
    const old = findColumn(stored, column.name);
    return old && old.type !== column.type ? [{ old, type: column.type }] : [];
  });
  const differences = [
    ...added.map(({ name }) => `${name} is new`),
    ...removed.map(({ name }) => `${name} is gone`),
    ...retyped.map(({ old, type }) => `${old.name} is now ${type}, not ${old.type}`),
  ];
  if ((mode === "fail" && differences.length > 0) || (mode === "ignore" && removed.length > 0)) {
    throw failed(`The model's columns no longer match its table: ${differences.join("; ")}.`, {
      hint: `on_schema_change is ${mode}. Set it to append_new_columns or sync_all_columns, ${REFRESH}`,
    });
  }
  const widened: { old: Column; type: string }[] = [];
  const casts: string[] = [];
  for (const { old, type } of retyped) {
    const wanted = await typeForBoth(job, batch, old, type, mode);
    // Keys of two types would be compared as one of them: the text '01' must not match the number 1.
    if (wanted !== type) casts.push(`${quoteName(old.name)}::${wanted} as ${quoteName(old.name)}`);
    if (wanted !== old.type) widened.push({ old, type: wanted });
  }
  const additions = mode === "ignore" ? [] : added;
  const dropped = mode === "sync_all_columns" ? removed : [];
  const change = widened.length + dropped.length > 0 ? "altered" : additions.length > 0 ? "added" : "none";
  // The query may read the table, and must not see it half changed.
  if (change !== "none") await batch.stage();
  await alterTable(job, job.node.relation, { added: additions, retyped: widened, dropped });
  const ignored = mode === "ignore" ? added.map(({ name }) => quoteName(name)) : [];
  const clauses = [
    ...(ignored.length > 0 ? [`exclude (${ignored.join(", ")})`] : []),
    ...(casts.length > 0 ? [`replace (${casts.join(", ")})`] : []),
  ];
  return {
    batch: clauses.length > 0 ? batch.derive(`select * ${clauses.join(" ")} from ${batch.from}`) : batch,
    change,
  };
}

/** The type that holds both the stored and the new values of a column. */
async function typeForBoth(
  job: WriteJob,
  batch: Batch,
  old: Column,
  type: string,
  mode: NodeConfig["on_schema_change"],
): Promise<string> {
  const { connection } = job;
  const column = quoteName(old.name);
  const misfit = (from: string, have: string, want: string) =>
    connection.value<string | null>(
      `select ${column}::varchar from ${from} where try_cast(try_cast(${column} as ${want}) as ${have}) is distinct from ${column} limit 1`,
    );
  if (holds(old.type, type)) return old.type;
  const wider = widerType(old.type, type);
  // dbt leaves the type alone under append_new_columns, so there it changes only for a value that needs it.
  const follows = job.workspace.manifest.project.behaviour.nativeIncrementals
    ? mode !== "ignore"
    : mode === "sync_all_columns";
  if (wider !== undefined && follows) return wider;
  await batch.stage();
  const newValue = await misfit(batch.from, type, old.type);
  if (newValue === null && mode !== "sync_all_columns") return old.type;
  if (wider !== undefined) return wider;
  const table = relationSql(job.node.relation);
  // A column that has only ever been null got its type by accident.
  const empty = (await connection.value<number>(`select count(${column}) from ${table}`)) === 0;
  const alike = [isNumeric, (name: string) => name.startsWith("STRUCT(")].some((is) => is(old.type) && is(type));
  const mayConvert = mode === "sync_all_columns" || alike;
  if (empty || (mayConvert && (await misfit(table, old.type, type)) === null)) return type;
  if (newValue === null) return old.type;
  throw failed(
    `Column ${old.name} is ${old.type} in the table, which cannot hold the new ${type} value ${newValue} unchanged.`,
    {
      hint: `Cast it in the model, ${REFRESH}`,
    },
  );
}
