import { failed } from "../../base/faults.ts";
import type { Store } from "../../storage/store.ts";
import { transferAll } from "../../storage/transfer.ts";
import type { Follows } from "../plan.ts";
import { isDesktopLitter, type TableFolder } from "../table-folder.ts";
import { isOwnDataFile } from "./data-files.ts";
import { LOG_FOLDER, type Log, listLog, readCommit } from "./log.ts";
import { assertWritable } from "./protocol.ts";
import { readSnapshot, type Snapshot } from "./snapshot.ts";

/** The table property that marks a table as tsmodel's. */
export const OWNER = "tsmodel.model";
/**
 * The application id under which each of tsmodel's commits notes its own version. A checkpoint keeps that note, and
 * it leads to the commit whose `commitInfo` says which build the table follows.
 */
export const APP_ID = "tsmodel";

/** A table that tsmodel made and can write, at its latest version. */
export interface OwnTable {
  readonly log: Log;
  readonly snapshot: Snapshot;
}

/** Nothing, if there is no table yet. Refuses a table that tsmodel did not make. */
export async function openOwnTable(folder: TableFolder): Promise<OwnTable | undefined> {
  const log = await listLog(folder.store);
  if (!log) return undefined;
  const snapshot = await readSnapshot(folder, log);
  const where = folder.store.describe("");
  if (!snapshot.metadata.configuration[OWNER]) {
    throw failed(`${where} holds a Delta table that tsmodel did not make.`, {
      hint: "Nothing was changed. Publish to another folder, or read that table as a source.",
    });
  }
  assertWritable(snapshot, where);
  return { log, snapshot };
}

/** Refuses to start a table among someone else's files. */
export async function assertVacant(store: Store): Promise<void> {
  const paths = (await store.list()).map(({ path }) => path);
  // A log that was not there a moment ago is a racing writer's, and the commit will find that out.
  if (paths.some((path) => path.startsWith(`${LOG_FOLDER}/`) && path.endsWith("0.json"))) return;
  const stranger = paths.find((path) => !isOwnDataFile(path) && !isDesktopLitter(path));
  if (stranger === undefined) return;
  throw failed(`${store.describe("")} holds files that are not part of a Delta table, such as ${stranger}.`, {
    hint: "Nothing was written. Move them away, or publish to another folder.",
  });
}

/**
 * The build whose rows a snapshot holds. Nothing, if another engine has changed its rows since tsmodel wrote it;
 * compacting or vacuuming it elsewhere does no harm.
 */
export async function followedBuild(store: Store, log: Log, snapshot: Snapshot): Promise<Follows | undefined> {
  const own = snapshot.transactions.find(({ appId }) => appId === APP_ID)?.version;
  if (own === undefined || own > snapshot.version) return undefined;
  const versions = Array.from({ length: snapshot.version - own + 1 }, (_, index) => own + index);
  if (!versions.every((version) => log.commits.has(version))) return undefined;
  const [ours, ...theirs] = await transferAll(versions, (version) => readCommit(store, log, version));
  const changed = theirs.some(({ actions }) => actions.some(({ add, remove }) => (add ?? remove)?.dataChange));
  return changed ? undefined : ours?.info.tsmodel;
}
