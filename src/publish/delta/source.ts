import { failed } from "../../base/faults.ts";
import { digest } from "../../base/hash.ts";
import type { CacheContext } from "../../storage/cache.ts";
import type { Store, StoredFile } from "../../storage/store.ts";
import type { Connection } from "../../warehouse/connection.ts";
import type { Scan } from "../table-history.ts";
import { fromLogPath } from "./actions.ts";
import { scanWithExtension } from "./extension-scan.ts";
import { LOG_FOLDER, listLog } from "./log.ts";
import { unreadableFeatures } from "./protocol.ts";
import { scanSnapshot } from "./scan.ts";
import { readSnapshot } from "./snapshot.ts";

/** The latest version of a Delta table, whoever wrote it. */
export interface DeltaSource {
  /** Changes with the columns, which a table can gain, lose or rename while its files stay as they are. */
  readonly schemaStamp: string;
  /**
   * The data files that make up the table now. A `stamp` stands for a file's rows and can serve as its content hash.
   * A table that only DuckDB's extension can read shows as one file, `_delta_log`.
   */
  readonly files: readonly StoredFile[];
  /** The rows of these files, with the table's columns and then `pathColumn`, which holds each row's file. */
  read(connection: Connection, paths: readonly string[], pathColumn: string): Promise<Scan>;
}

/** `store` is the table's own folder, and must stay open for as long as the answer is used. */
export async function openDeltaSource(
  connection: Connection,
  store: Store,
  context: CacheContext,
): Promise<DeltaSource> {
  const log = await listLog(store);
  if (!log) {
    throw failed(`There is no Delta table at ${store.describe("")}.`, {
      hint: `Name the folder that holds ${LOG_FOLDER}.`,
    });
  }
  const snapshot = await readSnapshot({ connection, store, context }, log);
  const { version, metadata } = snapshot;
  if (unreadableFeatures(snapshot).length > 0) {
    const size = snapshot.files.reduce((sum, file) => sum + file.size, 0);
    const modifiedMs = log.commits.get(version)?.modifiedMs ?? 0;
    return {
      schemaStamp: digest(metadata.schemaString),
      files: [{ path: LOG_FOLDER, size, stamp: digest(metadata.id, version), modifiedMs }],
      read: (connection, paths, pathColumn) =>
        scanWithExtension({ connection, store, context }, snapshot, pathColumn, paths.length === 0),
    };
  }
  return {
    schemaStamp: digest(metadata.schemaString),
    files: snapshot.files.map(({ path, size, modificationTime }) => ({
      path: fromLogPath(path),
      size,
      stamp: digest(metadata.id, fromLogPath(path), size),
      modifiedMs: modificationTime ?? 0,
    })),
    read(connection, paths, pathColumn) {
      const wanted = new Set(paths);
      const files = snapshot.files.filter(({ path }) => wanted.has(fromLogPath(path)));
      return scanSnapshot({ connection, store, context }, snapshot, { files, pathColumn });
    },
  };
}
