import { groupsOf } from "../../base/lists.ts";
import { findPartitions, partitionColumns, partitionKey } from "../partitions.ts";
import { portableColumns } from "../portable-columns.ts";
import { type Layout, orderTag, sortsRows } from "../row-order.ts";
import type { TableFolder } from "../table-folder.ts";
import { type AddFile, removal } from "./actions.ts";
import { commit, LOST, untilCommitted } from "./commit.ts";
import { ORDER_TAG, WRITE_TAG, writeDataFiles } from "./data-files.ts";
import { followedBuild, openOwnTable } from "./own-table.ts";
import { scanSnapshot } from "./scan.ts";
import type { Snapshot } from "./snapshot.ts";

/** Without an order to restore, a file this large gains nothing from being joined to others. */
const LARGE_FILE_BYTES = 64 * 2 ** 20;

export interface Compaction {
  /** The new version. There is none if nothing had to be done. */
  readonly version?: number;
  readonly filesRemoved: number;
  readonly filesAdded: number;
}

/**
 * Joins each partition's files and orders their rows as a whole. It reads the table's own files, not the warehouse,
 * which may be ahead: the commit tells readers that no row has changed. Nothing, if there is no table.
 */
export function optimizeDelta(folder: TableFolder, layout: Layout, runId: string): Promise<Compaction | undefined> {
  return untilCommitted(folder, async () => {
    const table = await openOwnTable(folder);
    if (!table) return undefined;
    const { log, snapshot } = table;
    const partitions = groupsOf(snapshot.files, ({ partitionValues }) => partitionKey(partitionValues));
    const groups = partitions.map((files) => filesToRewrite(files, layout));
    const removed = groups.flat();
    if (removed.length === 0) return { filesRemoved: 0, filesAdded: 0 };
    const added: AddFile[] = [];
    for (const files of groups) if (files.length > 0) added.push(...(await rewrite(folder, snapshot, files, layout)));
    const version = await commit(folder, table, {
      operation: "OPTIMIZE",
      parameters: { zOrderBy: JSON.stringify(layout.zorder_by), sortBy: JSON.stringify(layout.sort_by) },
      metrics: { numRemovedFiles: removed.length, numAddedFiles: added.length },
      runId,
      follows: await followedBuild(folder.store, log, snapshot),
      actions: [
        ...removed.map((file) => removal(file, false)),
        ...added.map((file) => ({ add: { ...file, dataChange: false } })),
      ],
    });
    return version === LOST ? LOST : { version, filesRemoved: removed.length, filesAdded: added.length };
  });
}

function filesToRewrite(files: readonly AddFile[], layout: Layout): readonly AddFile[] {
  const ordered = sortsRows(layout);
  const candidates = ordered ? files : files.filter(({ size }) => size < LARGE_FILE_BYTES);
  const writes = new Set(candidates.map(({ tags, path }) => tags?.[WRITE_TAG] ?? path));
  const outOfOrder = ordered && candidates.some(({ tags }) => tags?.[ORDER_TAG] !== orderTag(layout));
  return writes.size > 1 || outOfOrder ? candidates : [];
}

async function rewrite(folder: TableFolder, snapshot: Snapshot, files: readonly AddFile[], layout: Layout) {
  const { sql: from, release } = await scanSnapshot(folder, snapshot, { files });
  try {
    const columns = portableColumns(await folder.connection.describe(`from ${from}`));
    const partitionBy = partitionColumns(columns, snapshot.metadata.partitionColumns);
    const partitions = await findPartitions(folder.connection, from, partitionBy);
    return await writeDataFiles(folder, [{ from, partitions }], { columns, partitionBy }, layout);
  } finally {
    await release();
  }
}
