import { isDeepStrictEqual } from "node:util";
import type { Connection } from "../../warehouse/connection.ts";
import { quoteName, quoteValue, type Relation, relationSql } from "../../warehouse/sql-text.ts";
import { type Build, buildsFrom, type Stamps } from "./builds.ts";
import { STATE_SCHEMA } from "./schema.ts";

export type ChangeType = "insert" | "delete" | "update_preimage" | "update_postimage";

/** Notes rows as they are written. */
export type LogChanges = (type: ChangeType, query: string) => Promise<void>;

/** Holds the rows that a model has changed since it was last published. */
export function changesRelation(key: string): Relation {
  return { schema: STATE_SCHEMA, name: `changes:${key}` };
}

/** Starts noting one build's changes. Gives nothing if changes of another shape are still waiting. */
export async function openChangeLog(
  connection: Connection,
  key: string,
  table: string,
  build: number,
): Promise<LogChanges | undefined> {
  const log = relationSql(changesRelation(key));
  const shape = `select *, '' as _change_type, 0::bigint as _build from ${table} limit 0`;
  await connection.run(`create table if not exists ${log} as ${shape}`);
  if (!isDeepStrictEqual(await connection.describe(`from ${log}`), await connection.describe(shape))) return undefined;
  return async (type, query) => {
    await connection.run(
      `insert into ${log} by name select *, ${quoteValue(type)} as _change_type, ${build} as _build from (${query})`,
    );
  };
}

export function hasStamps({ column, values }: Stamps): string {
  return `${quoteName(column.name)} in (${values.map((value) => `${quoteValue(value)}::${column.type}`).join(", ")})`;
}

/**
 * The rows that a stamped build inserted, as the log would hold them; nothing if it does hold them.
 * They are read from the table, so they are `intact` only until it changes again.
 */
async function unloggedInserts(connection: Connection, table: string, { relation, changedIn, details }: Build) {
  if (!details.stamped) return undefined;
  const logged = (type: ChangeType) =>
    `(from ${relationSql(changesRelation(relation))} where _build = ${changedIn} and _change_type = '${type}')`;
  if (await connection.value<boolean>(`select exists ${logged("insert")}`)) return undefined;
  // The rows that it updated may have taken its stamps too.
  const names = (await connection.describe(`from ${table}`)).map(({ name }) => quoteName(name));
  const same = names.map((name) => `stored.${name} is not distinct from updated.${name}`);
  const sql = `select *, 'insert' as _change_type, ${changedIn}::bigint as _build
    from (from ${table} where ${hasStamps(details.stamped)}) as stored
    anti join ${logged("update_postimage")} as updated on ${same.join(" and ")}`;
  return { sql, intact: (await connection.value<number>(`select count(*) from (${sql})`)) === details.stamped.rows };
}

/** Copies to the log what an unpublished build left in the table alone. Call it before the table changes again. */
export async function completeChangeLog(connection: Connection, table: string, previous: Build): Promise<void> {
  const inserts = await unloggedInserts(connection, table, previous);
  if (inserts?.intact)
    await connection.run(`insert into ${relationSql(changesRelation(previous.relation))} ${inserts.sql}`);
}

/** The rows that changed after `build`, if they can still be told. The log is emptied up to `published`. */
export async function changesSince(
  connection: Connection,
  key: string,
  table: string,
  build: number,
  published: number,
) {
  const builds = await buildsFrom(connection, key, build + 1);
  const changed = builds.filter(({ build, changedIn }) => build === changedIn);
  const loads = changed.flatMap(({ build, details: { changes } }) =>
    typeof changes === "object"
      ? [
          `select *, 'insert' as _change_type, ${build}::bigint as _build from ${table} where _load_id in (${changes.loadIds.join(", ")})`,
        ]
      : [],
  );
  if (loads.length === changed.length) {
    const none = `select *, 'insert' as _change_type, 0::bigint as _build from ${table} limit 0`;
    return { sql: loads.join(" union all ") || none, appendOnly: true };
  }
  if (build < published || !changed.every(({ details }) => details.changes === "logged" || details.stamped))
    return undefined;
  const logged = `select * from ${relationSql(changesRelation(key))} where _build > ${build}`;
  const parts = [logged];
  for (const one of changed) {
    const inserts = await unloggedInserts(connection, table, one);
    if (inserts && !(inserts.intact && one === changed.at(-1))) return undefined;
    if (inserts) parts.push(inserts.sql);
  }
  return {
    sql: parts.join(" union all "),
    appendOnly: await connection.value<boolean>(`select not exists (${logged} and _change_type <> 'insert')`),
  };
}
