import { TsmodelError } from "../base/faults.ts";
import type { Column, Connection } from "../warehouse/connection.ts";
import { type IngestContext, withStore } from "./context.ts";
import { deltaFolder } from "./delta-source.ts";
import type { FileSource } from "./file-source.ts";
import { listFiles } from "./list-files.ts";
import { openSource } from "./open-source.ts";
import { resolveTypes } from "./resolve-types.ts";
import { batchesOf } from "./rows/batches.ts";
import { matchColumns } from "./rows/match-columns.ts";
import { addsColumns, OpenColumns } from "./rows/open-columns.ts";

interface SourceColumns {
  /** Without the four load columns. */
  readonly columns: Column[];
  /** False if the files may hold other columns: they are absent, unreadable, remote, or too many to look at. */
  readonly complete: boolean;
}

const MOST_FILES = 2000;

/** A source's columns without loading its rows: those declared, and those in the headers of local files. */
export async function sourceColumns(
  connection: Connection,
  declared: FileSource,
  context: IngestContext,
): Promise<SourceColumns> {
  return connection.aside(async (probe) => {
    const source = await resolveTypes(probe, declared);
    const columns = source.columns.map(({ name, type }) => ({ name, type }));
    if (!addsColumns(source) && source.untypedNames.length === 0) return { columns, complete: true };
    try {
      const found = await fromFiles(probe, source, { ...context, warn() {} });
      return { columns: [...columns, ...(found ?? [])], complete: found !== undefined || !addsColumns(source) };
    } catch (error) {
      // What is wrong with a file is for the load to report.
      if (error instanceof TsmodelError) return { columns, complete: !addsColumns(source) };
      throw error;
    }
  });
}

async function fromFiles(probe: Connection, source: FileSource, context: IngestContext): Promise<Column[] | undefined> {
  if (source.location.includes("://")) return undefined;
  const files = await withStore(source, context, async (store) => {
    if ((await deltaFolder(store, source)) !== undefined) return [];
    const listed = await listFiles(store, source);
    if (!addsColumns(source)) return listed.slice(0, 1);
    return listed.length <= MOST_FILES ? listed : [];
  });
  const { tables, dispose } = await openSource(probe, source, files, context);
  await dispose();
  const batches = batchesOf(tables);
  const open = new OpenColumns(source, []);
  for (const batch of batches) {
    const { folders, others } = matchColumns(batch, source);
    open.add(batch, addsColumns(source) ? [...others.filter(({ unnamed }) => !unnamed), ...folders] : folders);
  }
  return batches.length > 0 ? (await open.resolve(probe)).map(({ name, type }) => ({ name, type })) : undefined;
}
