import { failed, invalid, TsmodelError } from "../base/faults.ts";
import type { StoredNode } from "../build/nodes.ts";
import { stateTable } from "../build/state/schema.ts";
import type { Workspace } from "../build/workspace.ts";
import { noVersions, withHistory } from "../publish/as-of.ts";
import { type HistoryStore, type Moment, type Scan, type TableHistory, versionOf } from "../publish/table-history.ts";
import type { Connection } from "../warehouse/connection.ts";
import { quoteValue } from "../warehouse/sql-text.ts";
import { lakeBuilds } from "./lake-builds.ts";
import { asVersioned, storesOf } from "./versioned-nodes.ts";

/** Old rows, ready to be written forward. The caller releases `rows`. */
interface RestoreSource {
  readonly version: number;
  /** Unknown for a version that this warehouse did not write. */
  readonly build: number | undefined;
  readonly rows: Scan;
}

/** `unchanged` since the run, or `newer`: first built after it. */
export type RunState = RestoreSource | "unchanged" | "newer";

export function sourceAt(
  workspace: Workspace,
  connection: Connection,
  node: StoredNode,
  at: Moment,
  store: HistoryStore | undefined,
): Promise<RestoreSource> {
  return withHistory(connection, asVersioned(workspace, node), store, async (history) => {
    if (!history) throw noVersions(node.name);
    const version = await versionOf(connection, history, at);
    const build = await buildOf(workspace, connection, node, history, version);
    return { version, build, rows: await history.read(version) };
  });
}

async function buildOf(
  workspace: Workspace,
  connection: Connection,
  node: StoredNode,
  history: TableHistory,
  version: number,
): Promise<number | undefined> {
  if (!history.follows) return (await (await lakeBuilds(workspace, connection, node)).at(version))?.build;
  const follows = await history.follows(version);
  if (!follows || follows.warehouse !== workspace.meta?.warehouseId) return undefined;
  // A copy of this warehouse has its id and its build numbers, but runs of its own.
  const ours = await connection.value<boolean>(
    `select count(*) > 0 from ${buildsOf(workspace, node)} and build = ${follows.build} and run_id = ${quoteValue(follows.run)}`,
  );
  return ours ? follows.build : undefined;
}

/** The full id of the one run whose id starts with `text`. */
export async function findRun(workspace: Workspace, connection: Connection, text: string): Promise<string> {
  const query = `select run_id from ${stateTable("runs")} where starts_with(run_id, ${quoteValue(text.trim().toLowerCase())})`;
  const [id, another] = workspace.meta && text.trim() ? (await connection.read(query)).rows.flat() : [];
  if (id !== undefined && another === undefined) return String(id);
  throw invalid(
    id === undefined ? `This warehouse has no run "${text}".` : `Several runs have an id that starts with "${text}".`,
    {
      hint: "`tsmodel runs` lists them.",
    },
  );
}

/** A model as it stood when a run had ended, whether that run built it or an earlier one did. */
export async function sourceAfterRun(
  workspace: Workspace,
  connection: Connection,
  node: StoredNode,
  runId: string,
): Promise<RunState> {
  const [runs, run] = [stateTable("runs"), quoteValue(runId)];
  // A run that waited for the lock started before the one that it waited for had written, so its start will not do.
  const ended = `(select max(time) from (
    select coalesce(finished_at, started_at) as time from ${runs} where run_id = ${run}
    union all select built_at from ${stateTable("builds")} where run_id = ${run}))`;
  const [then] = await connection.query<{ build: number; changedIn: number }>(
    `select build, changed_in as "changedIn" from ${buildsOf(workspace, node)} and built_at <= ${ended}
     order by build desc limit 1`,
  );
  const latest = workspace.builds.get(workspace.catalog.key(node.relation));
  if (!then) return latest ? "newer" : "unchanged";
  if (latest?.build === then.build) return "unchanged";

  // Builds that changed nothing share their rows, so a version of any of them will do.
  const lastAlike = await connection.value<number>(
    `select max(build) from ${buildsOf(workspace, node)} and changed_in = ${then.changedIn}`,
  );
  let trouble = "";
  for (const store of storesOf(workspace, node)) {
    trouble = store === "delta" ? "No published version holds those rows." : "Its snapshot has expired.";
    const version =
      store === "delta"
        ? await publishedVersion(workspace, connection, node, then.changedIn, lastAlike)
        : await (await lakeBuilds(workspace, connection, node)).firstFrom(then.changedIn);
    if (version === undefined) continue;
    try {
      const source = await sourceAt(workspace, connection, node, { version }, store);
      // Later rows stand at this number if snapshots have expired, or if a Delta folder was deleted and written afresh.
      if (source.build !== undefined && source.build <= lastAlike) return { ...source, build: then.build };
      await source.rows.release();
    } catch (error) {
      if (!(error instanceof TsmodelError)) throw error;
      trouble = error.faults[0]?.message ?? trouble;
    }
  }
  throw failed(`${node.name} cannot be put back as that run left it. ${trouble}`, {
    node: node.name,
    hint: "Nothing was restored. To restore the other models, name them: tsmodel restore MODEL... --run ID",
  });
}

async function publishedVersion(
  workspace: Workspace,
  connection: Connection,
  node: StoredNode,
  first: number,
  last: number,
): Promise<number | undefined> {
  const version = await connection.value<number | null>(
    `select arg_max(version, published_at) from ${stateTable("publishes")}
     where relation = ${quoteValue(workspace.catalog.key(node.relation))} and build between ${first} and ${last}`,
  );
  return version ?? undefined;
}

/** What follows FROM, with a WHERE that more conditions can join. */
function buildsOf({ catalog }: Workspace, node: StoredNode): string {
  return `${stateTable("builds")} where relation = ${quoteValue(catalog.key(node.relation))}`;
}
