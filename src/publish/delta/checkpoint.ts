import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { localCopies, scratchFolder } from "../../storage/cache.ts";
import { literalPattern } from "../../storage/location.ts";
import type { StoredFile } from "../../storage/store.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { quoteName, quoteValue } from "../../warehouse/sql-text.ts";
import type { TableFolder } from "../table-folder.ts";
import { type Action, fromLogPath } from "./actions.ts";
import { damagedLog, LOG_FOLDER, logPath, parseAction, readActions } from "./log.ts";

const MAP = "map(varchar, varchar)";
const VECTOR = `struct(storageType varchar, pathOrInlineDv varchar, "offset" integer, sizeInBytes integer, cardinality bigint)`;

const WRITTEN = {
  txn: "struct(appId varchar, version bigint, lastUpdated bigint)",
  add: `struct(path varchar, partitionValues ${MAP}, size bigint, modificationTime bigint, dataChange boolean,
    stats varchar, tags ${MAP}, deletionVector ${VECTOR})`,
  remove: `struct(path varchar, deletionTimestamp bigint, dataChange boolean, extendedFileMetadata boolean,
    partitionValues ${MAP}, size bigint, deletionVector ${VECTOR})`,
  metaData: `struct(id varchar, name varchar, description varchar, format struct(provider varchar, options ${MAP}),
    schemaString varchar, partitionColumns varchar[], configuration ${MAP}, createdTime bigint)`,
  protocol:
    "struct(minReaderVersion integer, minWriterVersion integer, readerFeatures varchar[], writerFeatures varchar[])",
};

const READ = { ...WRITTEN, sidecar: "struct(path varchar)" };

/** The actions in a checkpoint of any kind: one file, several parts, or the second form with its sidecars. */
export async function readCheckpoint(folder: TableFolder, parts: readonly StoredFile[]): Promise<Action[]> {
  const { store } = folder;
  const actions: Action[][] = [];
  for (const part of parts) {
    actions.push(part.path.endsWith(".json") ? await readActions(store, part.path) : await readParquet(folder, part));
  }
  for (const { sidecar } of actions.flat()) {
    if (!sidecar) continue;
    const path = `${LOG_FOLDER}/_sidecars/${fromLogPath(sidecar.path).split("/").at(-1)}`;
    const file = await store.stat(path);
    if (!file) throw damagedLog(store, path, "it is missing");
    actions.push(await readParquet(folder, file));
  }
  return actions.flat();
}

async function readParquet({ connection, store, context }: TableFolder, file: StoredFile): Promise<Action[]> {
  const copies = await localCopies(store, [file], context);
  try {
    const scan = `read_parquet(${quoteValue(literalPattern(copies.paths[0] as string))}, hive_partitioning = false)`;
    const present = new Set((await connection.describe(`from ${scan}`)).map(({ name }) => name));
    // A cast between structs goes by name, so it drops the fields that are of no use here.
    const fields = Object.entries(READ)
      .filter(([name]) => present.has(name))
      .map(([name, type]) => `${quoteValue(name)}: ${quoteName(name)}::${type}`);
    if (fields.length === 0) throw damagedLog(store, file.path, "it holds no actions");
    const { rows } = await connection.read(`select to_json({${fields.join(", ")}}) from ${scan}`);
    return rows.map(([json], index) => parseAction(store, file.path, String(json), `row ${index + 1}`));
  } catch (error) {
    throw error instanceof SqlError ? damagedLog(store, file.path, error.reason) : error;
  } finally {
    await copies.release();
  }
}

/** Writes a checkpoint of the classic kind, which every reader knows. */
export async function writeCheckpoint(folder: TableFolder, version: number, actions: readonly Action[]): Promise<void> {
  const { connection, store, context } = folder;
  const scratch = await scratchFolder(context.cacheDir);
  try {
    const [json, parquet] = [join(scratch, "actions.json"), join(scratch, "checkpoint.parquet")];
    await writeFile(json, actions.map((action) => JSON.stringify(action)).join("\n"));
    const columns = Object.entries(WRITTEN).map(([name, type]) => `${quoteValue(name)}: ${quoteValue(type)}`);
    await connection.run(
      `copy (from read_json(${quoteValue(literalPattern(json))}, format = 'newline_delimited',
         hive_partitioning = false, columns = {${columns.join(", ")}})) to ${quoteValue(parquet)} (format parquet)`,
    );
    if (!(await store.upload(logPath(version, "checkpoint.parquet"), parquet, { move: true, ifAbsent: true }))) return;
    await store.put(`${LOG_FOLDER}/_last_checkpoint`, JSON.stringify({ version, size: actions.length }));
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
