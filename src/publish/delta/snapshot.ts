import { invalid } from "../../base/faults.ts";
import { transferAll } from "../../storage/transfer.ts";
import type { TableFolder } from "../table-folder.ts";
import {
  type Action,
  type AddFile,
  fromLogPath,
  type Metadata,
  type Protocol,
  type RemoveFile,
  type Transaction,
} from "./actions.ts";
import { readCheckpoint } from "./checkpoint.ts";
import { damagedLog, type Log, logPath, readCommit } from "./log.ts";

/** A Delta table at one version. */
export interface Snapshot {
  readonly version: number;
  readonly protocol: Protocol;
  readonly metadata: Metadata;
  readonly files: readonly AddFile[];
  readonly tombstones: readonly RemoveFile[];
  readonly transactions: readonly Transaction[];
}

export async function readSnapshot(folder: TableFolder, log: Log, version = log.latest): Promise<Snapshot> {
  const { store } = folder;
  const oldest = log.commits.has(0) ? 0 : [...log.checkpoints.keys()][0];
  if (oldest === undefined) throw damagedLog(store, logPath(0, "json"), "it is missing, and no checkpoint follows it");
  if (!Number.isInteger(version) || version < oldest || version > log.latest) {
    const range = oldest === log.latest ? `only version ${oldest}` : `versions ${oldest} to ${log.latest}`;
    throw invalid(`The Delta table at ${store.describe("")} has no version ${version}: it has ${range}.`);
  }
  const base = [...log.checkpoints.keys()].findLast((at) => at <= version) ?? -1;
  const later = Array.from({ length: version - base }, (_, index) => base + 1 + index);
  const commits = await transferAll(later, (at) => readCommit(store, log, at));
  const checkpoint = await readCheckpoint(folder, log.checkpoints.get(base) ?? []);
  const snapshot = replay(version, [checkpoint, ...commits.map(({ actions }) => actions)]);
  if (!snapshot) throw damagedLog(store, logPath(version, "json"), "nothing up to it gives a protocol and a schema");
  return snapshot;
}

/** The state that these commits leave, in their order. */
export function replay(version: number, commits: readonly (readonly Action[])[]): Snapshot | undefined {
  let [protocol, metadata]: [Protocol?, Metadata?] = [];
  const files = new Map<string, AddFile>();
  const tombstones = new Map<string, RemoveFile>();
  const transactions = new Map<string, Transaction>();
  for (const actions of commits) {
    for (const { remove } of actions) {
      if (!remove) continue;
      files.delete(fileKey(remove));
      tombstones.set(fileKey(remove), remove);
    }
    for (const { add, txn, ...action } of actions) {
      protocol = action.protocol ?? protocol;
      metadata = action.metaData ?? metadata;
      if (txn) transactions.set(txn.appId, txn);
      if (!add) continue;
      files.set(fileKey(add), add);
      tombstones.delete(fileKey(add));
    }
  }
  if (!protocol || !metadata) return undefined;
  return {
    version,
    protocol,
    metadata,
    files: [...files.values()],
    tombstones: [...tombstones.values()],
    transactions: [...transactions.values()],
  };
}

/** The actions that rebuild a snapshot, as a checkpoint holds them. */
export function actionsOf(snapshot: Snapshot): Action[] {
  return [
    { protocol: snapshot.protocol },
    { metaData: snapshot.metadata },
    ...snapshot.transactions.map((txn) => ({ txn })),
    ...snapshot.files.map((add) => ({ add: { ...add, dataChange: false } })),
    ...snapshot.tombstones.map((remove) => ({ remove: { ...remove, dataChange: false } })),
  ];
}

/** One data file with two different deletion vectors counts as two files. */
function fileKey({ path, deletionVector: vector }: AddFile | RemoveFile): string {
  return `${fromLogPath(path)}\n${vector ? `${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ""}` : ""}`;
}
