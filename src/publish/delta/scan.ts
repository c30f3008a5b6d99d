import { resolve } from "node:path";
import { failed } from "../../base/faults.ts";
import { groupsOf } from "../../base/lists.ts";
import { localCopies } from "../../storage/cache.ts";
import { literalPattern } from "../../storage/location.ts";
import type { Store } from "../../storage/store.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { quoteName, quoteValue } from "../../warehouse/sql-text.ts";
import { parseType } from "../../warehouse/type-tree.ts";
import type { TableFolder } from "../table-folder.ts";
import type { Scan } from "../table-history.ts";
import { type AddFile, fromLogPath } from "./actions.ts";
import { fieldSql, partitionValueSql } from "./convert-value.ts";
import { mappingMode, unreadableFeatures } from "./protocol.ts";
import { type TableColumn, tableColumns } from "./schema.ts";
import type { Snapshot } from "./snapshot.ts";

interface LocalFile {
  readonly path: string;
  readonly file: AddFile;
}

const FILE_COLUMN = "__tsmodel_file";

/** The rows of a snapshot, or of some of its files. `pathColumn` adds each row's file, as a path within the table. */
export async function scanSnapshot(
  folder: TableFolder,
  snapshot: Snapshot,
  { files = snapshot.files, pathColumn }: { files?: readonly AddFile[]; pathColumn?: string } = {},
): Promise<Scan> {
  const { connection, store, context } = folder;
  const unreadable = unreadableFeatures(snapshot);
  if (unreadable.length > 0)
    throw failed(
      `The Delta table at ${store.describe("")} uses ${unreadable.join(", ")}, which tsmodel does not read.`,
    );
  const columns = tableColumns(snapshot.metadata, mappingMode(snapshot) === "name");
  // Data files never change, so any stamp will do.
  const stored = files.map(({ path, size }) => ({ path: fromLogPath(path), size, stamp: "", modifiedMs: 0 }));
  let release = async () => {};
  try {
    const copies = await localCopies(store, stored, context);
    release = copies.release;
    const local = files.map((file, index) => ({ file, path: copies.paths[index] as string }));
    const selects: string[] = [];
    for (const group of await groupsOfSchema(connection, local))
      selects.push(await selectFiles(connection, group, columns, snapshot.metadata.partitionColumns, pathColumn));
    const nulls = columns.map(({ name, sqlType }) => `null::${sqlType} as ${quoteName(name)}`);
    const none = `select ${[...nulls, ...(pathColumn ? [`'' as ${quoteName(pathColumn)}`] : [])].join(", ")} limit 0`;
    return { sql: `(${selects.join("\nunion all\n") || none})`, release };
  } catch (error) {
    await release();
    await assertFilesPresent(store, { ...snapshot, files });
    throw error;
  }
}

export async function assertFilesPresent(store: Store, { version, files }: Snapshot): Promise<void> {
  const present = new Set((await store.list()).map(({ path }) => path));
  const gone = files.map(({ path }) => fromLogPath(path)).find((path) => !present.has(path));
  if (gone === undefined) return;
  throw failed(`Version ${version} can no longer be read: ${store.describe(gone)} is gone.`, {
    hint: "Vacuum deletes the files of versions that are older than the table's retention.",
  });
}

/** Files with the same columns and types. DuckDB reads a list of files by the first one's, and casts the rest to fit. */
async function groupsOfSchema(connection: Connection, files: readonly LocalFile[]): Promise<LocalFile[][]> {
  if (files.length === 0) return [];
  const rows = await connection.query<{ path: string; layout: string }>(
    `select file_name as path, md5(list(
       (name, type, num_children, converted_type, scale, precision, logical_type) order by column_id)::varchar) as layout
     from parquet_schema(${patterns(files)}) group by all`,
  );
  const found = new Map(rows.map((row) => [resolve(row.path), row]));
  const described = files.map(({ path, file }) => {
    const row = found.get(resolve(path));
    if (!row) throw failed(`${path} is not a Parquet file.`);
    return { ...row, file };
  });
  return groupsOf(described, ({ layout }) => layout);
}

async function selectFiles(
  connection: Connection,
  files: readonly LocalFile[],
  columns: readonly TableColumn[],
  partitionNames: readonly string[],
  pathColumn: string | undefined,
): Promise<string> {
  const scan = `read_parquet(${patterns(files)}, hive_partitioning = false, filename = '${FILE_COLUMN}')`;
  const stored = (await connection.describe(`from ${scan}`)).map(({ name, type }) => ({ name, type: parseType(type) }));
  const partitions = columns.filter(({ name }) => partitionNames.some((n) => n.toLowerCase() === name.toLowerCase()));
  const values = columns.map((column) => {
    const at = partitions.indexOf(column);
    const value =
      at < 0
        ? fieldSql(column, stored, (name) => `data.${quoteName(name)}`)
        : partitionValueSql(`log.col${at + 2}::varchar`, column.type);
    return `(${value})::${column.sqlType} as ${quoteName(column.name)}`;
  });
  if (pathColumn) values.push(`log.col1 as ${quoteName(pathColumn)}`);
  const select = `select ${values.join(", ")} from ${scan} as data`;
  if (partitions.length === 0 && !pathColumn) return select;
  const entries = files.map(({ path, file }) => {
    const texts = partitions.map((column) => partitionText(file, column));
    return `(${[path, fromLogPath(file.path), ...texts].map(quoteValue).join(", ")})`;
  });
  return `${select} join (values ${entries.join(", ")}) as log on log.col0 = data.${FILE_COLUMN}`;
}

function partitionText({ partitionValues }: AddFile, { name, storedAs = name }: TableColumn): string | null {
  return Object.entries(partitionValues).find(([key]) => key.toLowerCase() === storedAs.toLowerCase())?.[1] ?? null;
}

function patterns(files: readonly LocalFile[]): string {
  return quoteValue(files.map(({ path }) => literalPattern(path)));
}
