import type { StoredNode } from "../build/nodes.ts";
import type { Workspace } from "../build/workspace.ts";
import { noVersions, withHistory } from "../publish/as-of.ts";
import type { HistoryStore, TableVersion } from "../publish/table-history.ts";
import type { Connection } from "../warehouse/connection.ts";
import { lakeBuilds } from "./lake-builds.ts";
import { asVersioned, findNode } from "./versioned-nodes.ts";

/** The versions of one model. */
export interface ModelHistory {
  readonly model: string;
  readonly store: HistoryStore;
  /** The Delta table's folder or URL, or the DuckLake table's name. */
  readonly location: string;
  /** How many versions there are, whatever the limit. */
  readonly total: number;
  /** Newest first. */
  readonly versions: readonly TableVersion[];
}

interface Listing {
  /** Defaults to all. */
  readonly limit?: number;
  readonly store?: HistoryStore;
}

export async function historyOf(
  workspace: Workspace,
  connection: Connection,
  name: string,
  { limit, store }: Listing,
): Promise<ModelHistory> {
  const node = findNode(workspace.manifest, name);
  return withHistory(connection, asVersioned(workspace, node), store, async (history) => {
    if (!history) throw noVersions(node.name);
    const described = await history.describe(history.versions.toReversed().slice(0, limit));
    const versions = history.store === "delta" ? described : await withRuns(workspace, connection, node, described);
    return {
      model: node.name,
      store: history.store,
      location: history.location,
      total: history.versions.length,
      versions,
    };
  });
}

/** DuckLake's snapshots do not name a run, but one that holds a new build was made by that build's. */
async function withRuns(workspace: Workspace, connection: Connection, node: StoredNode, versions: TableVersion[]) {
  const builds = await lakeBuilds(workspace, connection, node);
  const named: TableVersion[] = [];
  for (const entry of versions) {
    const [now, before] = [await builds.at(entry.version), await builds.at(entry.version - 1)];
    if (!now || now.build === before?.build || entry.operation === "OPTIMIZE") named.push(entry);
    else named.push({ ...entry, runId: now.runId, ...(now.command === "restore" && { operation: "RESTORE" }) });
  }
  return named;
}
