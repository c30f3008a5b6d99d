import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { failed } from "../../base/faults.ts";
import { packageVersion } from "../../base/package-root.ts";
import type { Follows } from "../plan.ts";
import type { TableFolder } from "../table-folder.ts";
import { type Action, fromLogPath } from "./actions.ts";
import { writeCheckpoint } from "./checkpoint.ts";
import { logPath, readCommit } from "./log.ts";
import { APP_ID, type OwnTable } from "./own-table.ts";
import { HOUR_MS, retainedHours } from "./retention.ts";
import { actionsOf, replay, type Snapshot } from "./snapshot.ts";

const CHECKPOINT_EVERY = 10;
const MOST_ATTEMPTS = 30;

interface Change {
  readonly operation: string;
  readonly parameters: Readonly<Record<string, string>>;
  readonly metrics: Readonly<Record<string, number>>;
  readonly runId: string;
  readonly follows: Follows | undefined;
  readonly actions: readonly Action[];
}

/** Another writer took the version first. */
export const LOST = Symbol("lost");

/** Repeats `attempt`, which must read the table afresh, until it does not lose a race. */
export async function untilCommitted<T>(folder: TableFolder, attempt: () => Promise<T | typeof LOST>): Promise<T> {
  for (let tries = 1; tries <= MOST_ATTEMPTS; tries++) {
    const result = await attempt();
    if (result !== LOST) return result;
    await sleep(Math.random() * 50 * tries, undefined, { signal: folder.context.signal });
  }
  throw failed(`Other writers got to ${folder.store.describe("")} first, ${MOST_ATTEMPTS} times in a row.`, {
    hint: "The table is intact. Run again when it is quieter.",
  });
}

/** Adds the version after `base`. If that is taken, it deletes the files that it would have added. */
export async function commit(
  folder: TableFolder,
  base: OwnTable | undefined,
  change: Change,
): Promise<number | typeof LOST> {
  const { store } = folder;
  const version = (base?.snapshot.version ?? -1) + 1;
  // Times must rise with versions, whatever this machine's clock says, or reading by time would pick the wrong one.
  const before = base?.log.commits.has(version - 1) ? (await readCommit(store, base.log, version - 1)).timeMs : 0;
  const timestamp = Math.max(Date.now(), Math.floor(before) + 1);
  const commitInfo = {
    timestamp,
    operation: change.operation,
    operationParameters: change.parameters,
    operationMetrics: Object.fromEntries(Object.entries(change.metrics).map(([key, count]) => [key, String(count)])),
    ...(base && { readVersion: version - 1 }),
    isBlindAppend: false,
    engineInfo: `tsmodel/${packageVersion()}`,
    txnId: randomUUID(),
    // Spark's DESCRIBE HISTORY shows this field, and no field of our own.
    userMetadata: `tsmodel run ${change.runId}`,
    runId: change.runId,
    tsmodel: change.follows,
  };
  const actions = [{ commitInfo }, ...change.actions, { txn: { appId: APP_ID, version, lastUpdated: timestamp } }];
  const [path, text] = [logPath(version, "json"), actions.map((action) => `${JSON.stringify(action)}\n`).join("")];
  // A put whose answer was lost is sent again, and then finds its own file in the way.
  const won = (await store.put(path, text, { ifAbsent: true })) || (await store.read(path))?.toString() === text;
  if (!won) {
    const files = change.actions.flatMap(({ add, cdc }) => add?.path ?? cdc?.path ?? []);
    await store.delete(files.map(fromLogPath));
    return LOST;
  }
  if (base && version - ([...base.log.checkpoints.keys()].at(-1) ?? 0) >= CHECKPOINT_EVERY) {
    await checkpoint(folder, replay(version, [actionsOf(base.snapshot), actions]) as Snapshot);
  }
  return version;
}

function checkpoint(folder: TableFolder, snapshot: Snapshot): Promise<void> {
  const expired = Date.now() - retainedHours(snapshot.metadata) * HOUR_MS;
  const tombstones = snapshot.tombstones.filter(({ deletionTimestamp }) => (deletionTimestamp ?? 0) >= expired);
  return writeCheckpoint(folder, snapshot.version, actionsOf({ ...snapshot, tombstones }));
}
