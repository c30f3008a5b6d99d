import { countLeading } from "../../base/lists.ts";
import { transferAll } from "../../storage/transfer.ts";
import type { TableFolder } from "../table-folder.ts";
import { beforeHistory, type TableHistory, type TableVersion } from "../table-history.ts";
import { type Commit, listLog, readCommit } from "./log.ts";
import { followedBuild } from "./own-table.ts";
import { assertFilesPresent, scanSnapshot } from "./scan.ts";
import { readSnapshot } from "./snapshot.ts";

/** Nothing, if the folder holds no table. */
export async function deltaHistory(folder: TableFolder): Promise<TableHistory | undefined> {
  const { store } = folder;
  const log = await listLog(store);
  if (!log || log.commits.size === 0) return undefined;
  const location = store.describe("");
  const versions = [...log.commits.keys()];
  const timeOf = async (version: number) => (await readCommit(store, log, version)).timeMs;
  return {
    store: "delta",
    location,
    versions,
    describe: (wanted) => transferAll(wanted, async (version) => describe(await readCommit(store, log, version))),
    async versionAt(time) {
      const count = await countLeading(versions, async (version) => (await timeOf(version)) <= time.getTime());
      if (count === 0) throw beforeHistory(location, time, await timeOf(versions[0] as number));
      return versions[count - 1] as number;
    },
    async read(version) {
      const snapshot = await readSnapshot(folder, log, version);
      // Or a vacuumed version would live on in the cache of whoever had read it before.
      if (version !== log.latest) await assertFilesPresent(store, snapshot);
      return scanSnapshot(folder, snapshot);
    },
    follows: async (version) => followedBuild(store, log, await readSnapshot(folder, log, version)),
  };
}

function describe({ version, timeMs, info, actions }: Commit): TableVersion {
  const touched = actions.some(({ add, remove }) => (add ?? remove)?.dataChange);
  const metric = (...names: string[]) => {
    const value = names.map((name) => info.operationMetrics?.[name]).find((found) => found !== undefined);
    return !touched ? 0 : value === undefined ? null : Number(value);
  };
  return {
    version,
    timestamp: new Date(timeMs).toISOString(),
    operation: info.operation ?? "UNKNOWN",
    rowsAdded: metric("numTargetRowsInserted", "numOutputRows", "num_added_rows"),
    rowsUpdated: metric("numTargetRowsUpdated", "numUpdatedRows", "num_updated_rows"),
    rowsRemoved: metric("numTargetRowsDeleted", "numDeletedRows", "num_deleted_rows"),
    runId: info.engineInfo?.startsWith("tsmodel/") ? (info.runId ?? null) : null,
  };
}
