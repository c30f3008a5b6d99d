import type { Store, StoredFile } from "../../storage/store.ts";
import { transferAll } from "../../storage/transfer.ts";
import type { TableFolder } from "../table-folder.ts";
import { fromLogPath } from "./actions.ts";
import { isOwnDataFile } from "./data-files.ts";
import { LOG_FOLDER, type Log, readCommit } from "./log.ts";
import { openOwnTable } from "./own-table.ts";
import { HOUR_MS, LOG_RETAIN_HOURS } from "./retention.ts";

/** A file that no commit names may belong to a publish that is still going, however short the retention. */
const UNCOMMITTED_GRACE_MS = HOUR_MS;

/**
 * The files that no version of the last `retainHours` needs, log entries among them. It never picks a file that
 * neither the log nor its name marks as the table's. Nothing, if there is no table.
 */
export async function expiredFiles(folder: TableFolder, retainHours: number): Promise<StoredFile[] | undefined> {
  const { store } = folder;
  const now = Date.now();
  // Listed before the log is read, so that a file committed in between is known to be in use.
  const present = await store.list();
  const table = await openOwnTable(folder);
  if (!table) return undefined;
  const { log, snapshot } = table;
  const cutoff = retainHours === 0 ? Number.POSITIVE_INFINITY : now - retainHours * HOUR_MS;

  // When each file was last part of the table. Checkpoints forget removals early if the retention was once shorter.
  const lastUsed = new Map<string, number>();
  const note = (path: string, time: number) =>
    lastUsed.set(fromLogPath(path), Math.max(time, lastUsed.get(fromLogPath(path)) ?? 0));
  for (const { path, deletionTimestamp } of snapshot.tombstones) note(path, deletionTimestamp ?? 0);
  const times = await transferAll([...log.commits.keys()], async (version) => {
    const { actions, timeMs } = await readCommit(store, log, version);
    for (const { remove, cdc } of actions) if (remove ?? cdc) note((remove ?? cdc)?.path as string, timeMs);
    return { version, timeMs };
  });

  const live = new Set(snapshot.files.map(({ path }) => fromLogPath(path)));
  const data = present.filter(({ path, modifiedMs }) => {
    if (live.has(path) || path.startsWith(`${LOG_FOLDER}/`)) return false;
    const used = lastUsed.get(path);
    if (used !== undefined) return used < cutoff;
    return isOwnDataFile(path) && modifiedMs < Math.min(cutoff, now - UNCOMMITTED_GRACE_MS);
  });
  const logCutoff = now - Math.max(retainHours, LOG_RETAIN_HOURS) * HOUR_MS;
  return [...data, ...entriesBefore(log, times.findLast(({ timeMs }) => timeMs < logCutoff)?.version ?? -1)];
}

/** The log entries that `version` and later ones can do without: those before the last checkpoint up to it. */
function entriesBefore(log: Log, version: number): StoredFile[] {
  const base = [...log.checkpoints.keys()].findLast((at) => at <= version) ?? 0;
  return log.files.filter(({ path }) => Number(/^_delta_log\/(\d{20})\./.exec(path)?.[1]) < base);
}

/** The log's entries go last and oldest first, so that a vacuum that is cut short leaves no gap in it. */
export async function deleteExpired(store: Store, files: readonly StoredFile[]): Promise<void> {
  const paths = files.map(({ path }) => path);
  const inLog = (path: string) => path.startsWith(`${LOG_FOLDER}/`);
  await store.delete(paths.filter((path) => !inLog(path)));
  await store.delete(paths.filter(inLog));
}
