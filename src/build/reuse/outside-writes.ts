import type { Connection } from "../../warehouse/connection.ts";
import { quoteValue, type Relation, relationSql } from "../../warehouse/sql-text.ts";
import { type Build, recordBuild } from "../state/builds.ts";
import { stateTable } from "../state/schema.ts";
import type { Workspace } from "../workspace.ts";

/** Hashing more would cost each build of a large table a second scan. Past this, only its columns and count are compared. */
const HASHED_ROWS = 1_000_000;
const TABLES_A_QUERY = 50;

/** Digests serve only reuse, and only where a seal spares most runs the comparison. */
export function keepsDigests({ warehouse, manifest }: Workspace): boolean {
  return manifest.project.behaviour.reuse && warehouse.seal !== undefined;
}

/** The digest starts with the number of rows. */
function tableContent(relation: Relation, rows: number): string {
  const [table, types] = [relationSql(relation), "hash(any_value(typeof(_tsmodel_row)))"];
  return rows <= HASHED_ROWS
    ? `select concat_ws(':', count(*), ${types}, sum(hash(_tsmodel_row))) from ${table} as _tsmodel_row`
    : `select concat_ws(':', (select count(*) from ${table}), ${types}) from (from ${table} limit 1) as _tsmodel_row`;
}

function rowsIn(content: string): number {
  return Number(/^(\d+):/.exec(content)?.[1] ?? 0);
}

/**
 * A query for a digest of what a table holds, to record with its build; nothing where it would never be compared.
 * `rows` is how many it holds, if that is known.
 */
export async function contentSql(
  workspace: Workspace,
  connection: Connection,
  relation: Relation,
  rows?: number,
): Promise<string | undefined> {
  if (!keepsDigests(workspace)) return undefined;
  const count = rows ?? (await connection.value<number>(`select count(*) from ${relationSql(relation)}`));
  return tableContent(relation, count);
}

const VIEW_CONTENTS = `select lower(schema_name || '.' || view_name) as relation, md5(sql) as content
  from duckdb_views() where not internal and database_name = current_database()`;

/** Records the definitions of the views that were just built. One look at the catalog serves them all. */
export function rememberViews({ builds }: Workspace, keys: readonly string[]): string[] {
  if (keys.length === 0) return [];
  const latest = keys.map((key) => `${key}@${builds.get(key)?.build}`);
  return [
    `update ${stateTable("build_log")} as log set content = views.content from (${VIEW_CONTENTS}) as views
     where views.relation = log.relation and log.relation || '@' || log.build in (select unnest(${quoteValue(latest)}))`,
  ];
}

/**
 * Finds the relations that no longer hold what their last build left, and records each as a build that no SQL explains.
 * So it is built again, and what reads or publishes it sees a change. After another program's write, a table that is too
 * large to compare is no longer reused either, nor is what reads it.
 */
export async function noteOutsideWrites(workspace: Workspace, connection: Connection): Promise<void> {
  const { builds, catalog, manifest, warehouse } = workspace;
  if (builds.size === 0) return;
  const { rows } = await connection.read(
    `select relation, arg_max_null(content, build) as latest from ${stateTable("build_log")} group by relation having latest is not null`,
  );
  const recorded = new Map(rows as [string, string][]);
  const queries = [...recorded].flatMap(([key, before]) => {
    const found = catalog.find(key);
    if (found?.kind !== "table") return [];
    return `select ${quoteValue(key)}, (${tableContent(found.relation, rowsIn(before))})`;
  });
  const current = new Map((await connection.read(VIEW_CONTENTS)).rows as [string, string][]);
  while (queries.length > 0) {
    const some = await connection.read(queries.splice(0, TABLES_A_QUERY).join(" union all "));
    for (const [key, content] of some.rows as [string, string][]) current.set(key, content);
  }

  const statements: string[] = [];
  for (const [key, before] of recorded) {
    const [last, now] = [builds.get(key), current.get(key)];
    if (last === undefined || now === undefined) continue;
    if (now === before && !(warehouse.seal === "broken" && rowsIn(now) > HASHED_ROWS)) continue;
    const build = now === before ? doubted(last) : changed(last, catalog.find(key)?.kind === "view");
    builds.set(key, build);
    statements.push(...recordBuild(build, manifest.invocation.id, `select ${quoteValue(now)}`));
  }
  if (statements.length > 0 && !workspace.readOnly)
    await connection.transaction(() => connection.run(statements.join(";")));
}

function doubted(last: Build): Build {
  const build = last.build + 1;
  return { ...last, build, rows: null, fingerprint: null, details: { ...last.details, doubtedIn: build } };
}

function changed(last: Build, isView: boolean): Build {
  const build = last.build + 1;
  const { changes: _changes, stamped: _stamped, restoredGeneration: _restored, ...kept } = last.details;
  const details = isView ? { ...kept, reads: [null] } : kept;
  return { ...last, build, changedIn: build, rows: null, fingerprint: null, details };
}
