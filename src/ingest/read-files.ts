import { failed, messageOf, type TsmodelError } from "../base/faults.ts";
import { changedWhileRead, type Store, sameStamp } from "../storage/store.ts";
import type { Column, Connection } from "../warehouse/connection.ts";
import { quoteNames, quoteValue } from "../warehouse/sql-text.ts";
import { type IngestContext, withStore } from "./context.ts";
import type { FileSource } from "./file-source.ts";
import type { RawTable } from "./formats/raw-table.ts";
import { hashFile } from "./hash-file.ts";
import { type OpenSource, openSource } from "./open-source.ts";
import type { SourceFile } from "./plan-load.ts";
import { resolveTypes } from "./resolve-types.ts";
import { typedRows } from "./rows/typed-rows.ts";

interface ReadOptions {
  readonly loadId: number;
  readonly ingestedAt: Date;
  /** From earlier loads: the shape when there are no files, and what does not count as new. */
  readonly knownColumns?: readonly Column[];
  readonly context: IngestContext;
}

interface FileRows {
  /** A SELECT of `columns`, then `_source_file`, `_ingested_at`, `_load_id` and `_rescued`. Valid until `dispose`. */
  readonly sql: string;
  readonly columns: Column[];
  /** By path. */
  rowCounts(): Promise<Map<string, number>>;
  /** For just before the commit: throws if a file changed while it was read. */
  verify(): Promise<void>;
  /** For after a statement over `sql` has failed: the cause, if it lies in the files. */
  explain(error: unknown): Promise<TsmodelError | undefined>;
  dispose(): Promise<void>;
}

const WARNINGS_SHOWN = 5;

/** Checks every value that a source declares in these files, and gives the query that reads them. */
export async function readFiles(
  connection: Connection,
  declared: FileSource,
  files: readonly SourceFile[],
  { loadId, ingestedAt, knownColumns = [], context }: ReadOptions,
): Promise<FileRows> {
  const verify = () => withStore(declared, context, (store) => verifyUnchanged(store, files, context.signal));
  const warnings: string[] = [];
  let opened: OpenSource | undefined;
  try {
    return await connection.aside(async (probe) => {
      const source = await resolveTypes(probe, declared);
      const warn = (message: string) => warnings.push(message);
      opened = await openSource(probe, source, files, { ...context, warn });
      const rows = await typedRows(opened.tables, knownColumns, { probe, source, canRescue: true, warn });
      const own = rows.columns.length > 0 ? `${quoteNames(rows.columns.map(({ name }) => name))}, ` : "";
      const stamps = `timestamp ${quoteValue(ingestedAt.toISOString())} as _ingested_at, ${loadId}::bigint as _load_id`;
      return {
        sql: `select ${own}_source_file, ${stamps}, _rescued from (${rows.sql})`,
        columns: rows.columns,
        rowCounts: async () => new Map(files.map(({ path }) => [path, rows.rowCounts.get(path) ?? 0])),
        verify,
        explain: (error) =>
          verify().then(
            () => damagedFile(error, rows.tables),
            (changed: TsmodelError) => changed,
          ),
        dispose: opened.dispose,
      };
    });
  } catch (error) {
    await opened?.dispose();
    // A file that is still being written looks broken, and that would be the wrong thing to report.
    if (!context.signal?.aborted) await verify();
    throw error;
  } finally {
    const unseen = warnings.length - WARNINGS_SHOWN;
    for (const warning of warnings.slice(0, WARNINGS_SHOWN)) context.warn(warning);
    if (unseen > 0) context.warn(`Source ${declared.label} has ${unseen} more warnings like these.`);
  }
}

/** Throws if a local file no longer holds what was hashed. A remote one was copied at that version, and cannot change. */
async function verifyUnchanged(store: Store, files: readonly SourceFile[], signal?: AbortSignal): Promise<void> {
  for (const file of files) {
    const path = file.inDelta ? undefined : store.localPath(file.path);
    if (path === undefined) return;
    const now = await store.stat(file.path);
    if (sameStamp(file, now)) continue;
    if (!now || (await hashFile(path, now.size, signal)) !== file.hash) throw changedWhileRead(file.path);
  }
}

/** Damage inside a Parquet column shows only when the column is read, and DuckDB then names our copy of the file. */
function damagedFile(error: unknown, tables: readonly RawTable[]): TsmodelError | undefined {
  const reason = messageOf(error);
  const table = tables.find(({ path }) => reason.includes(`"${path}"`) || reason.includes(`'${path}'`));
  if (!table) return undefined;
  const { name } = table.file;
  return failed(`${name}: ${reason.replaceAll(table.path, name)}`, { hint: "It may be damaged: copy it again." });
}
