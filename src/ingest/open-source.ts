import { localCopies } from "../storage/cache.ts";
import type { StoredFile } from "../storage/store.ts";
import type { Connection } from "../warehouse/connection.ts";
import { type IngestContext, withStore } from "./context.ts";
import { deltaFolder, openDeltaTables } from "./delta-source.ts";
import { columnKey, type FileSource } from "./file-source.ts";
import { openTable } from "./formats/open-table.ts";
import type { RawTable } from "./formats/raw-table.ts";
import { folderValues } from "./list-files.ts";
import { Scratch } from "./scratch.ts";

export interface OpenSource {
  readonly tables: readonly RawTable[];
  /** Removes the downloads and the copies that the tables read. */
  dispose(): Promise<void>;
}

/** Brings some of a source's files to this machine and finds their columns. */
export function openSource(
  probe: Connection,
  source: FileSource,
  files: readonly StoredFile[],
  context: IngestContext,
): Promise<OpenSource> {
  return withStore(source, context, async (store) => {
    const folder = await deltaFolder(store, source);
    if (folder !== undefined) {
      const { tables, release } = await openDeltaTables(probe, source, folder, files, context);
      return { tables, dispose: release };
    }
    const scratch = new Scratch(context.cacheDir);
    const copies = await localCopies(store, files, context);
    const dispose = async () => void (await Promise.all([scratch.dispose(), copies.release()]));
    const { signal, warn } = context;
    const options = {
      layout: source.layout,
      rescue: source.onBadValue === "rescue",
      nestedDecimals: source.columns.some(
        ({ type }) => /\[|struct|map|row/i.test(type) && /dec|numeric|hugeint|int128/i.test(type),
      ),
      scratchFile: scratch.file,
      probe,
      signal,
      warn,
    };
    try {
      const tables: RawTable[] = [];
      for (const [index, { path: name }] of files.entries()) {
        signal?.throwIfAborted();
        tables.push(
          await openTable(
            { name, path: copies.paths[index] as string },
            { ...options, expected: headerNames(source, name) },
          ),
        );
      }
      return { tables, dispose };
    } catch (error) {
      await dispose();
      throw error;
    }
  });
}

/** The names that help to find a header. Those of `key=value` folders are not in it. */
function headerNames(source: FileSource, fileName: string): string[] {
  if (source.layout.header !== false) return source.columns.flatMap(({ name, aliases }) => [name, ...aliases]);
  const folders = folderValues(fileName);
  return source.columns.map(({ name }) => name).filter((name) => !folders.has(columnKey(name)));
}
