import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { writeThrough } from "../../storage/write-through.ts";
import { quoteName } from "../../warehouse/sql-text.ts";
import { findPartitions, type PartitionValues, partitionFolder } from "../partitions.ts";
import type { Batch } from "../plan.ts";
import type { PortableColumn } from "../portable-columns.ts";
import { type Layout, orderTag } from "../row-order.ts";
import type { TableFolder } from "../table-folder.ts";
import { writeBatch } from "../write-batch.ts";
import { type Action, type AddFile, toLogPath } from "./actions.ts";
import { fileStatistics } from "./statistics.ts";

/** The log holds a partition's values in full, so its folder's name can stay short enough for any disk. */
const LONGEST_FOLDER_VALUE = 48;

/** The tag that says in what order a file's rows are. */
export const ORDER_TAG = "tsmodel.order";
/** Files with the same value of this tag were ordered together. */
export const WRITE_TAG = "tsmodel.write";

interface TableShape {
  readonly columns: readonly PortableColumn[];
  readonly partitionBy: readonly PortableColumn[];
}

/** Whether tsmodel gave a file its name. One that is in no commit was left by a publish that was cut short. */
export function isOwnDataFile(path: string): boolean {
  return /(^|\/)(part|cdc)-[0-9a-f-]{36}\.tsmodel\.parquet$/.test(path);
}

/** Writes rows as data files. They are no part of the table until a commit adds them. */
export async function writeDataFiles(
  { connection, store, context }: TableFolder,
  batches: readonly Batch[],
  { columns: all, partitionBy }: TableShape,
  layout: Layout,
): Promise<AddFile[]> {
  const columns = all.filter((column) => !partitionBy.includes(column));
  const tags = { [ORDER_TAG]: orderTag(layout), [WRITE_TAG]: randomUUID() };
  const format = { columns, partitionBy, layout, nameFile: (values: PartitionValues) => fileName(values, "part") };
  const { result } = await writeThrough(store, context.cacheDir, async (scratch) => {
    const added: AddFile[] = [];
    for (const batch of batches) {
      for (const file of await writeBatch(connection, scratch, batch, format)) {
        added.push({
          path: toLogPath(file.path),
          partitionValues: file.partition,
          size: file.size,
          modificationTime: Date.now(),
          dataChange: true,
          stats: await fileStatistics(connection, join(scratch, file.path), file, columns),
          tags,
        });
      }
    }
    return added;
  });
  return result;
}

/** Writes changed rows, which carry a `_change_type`, for the change data feed. */
export async function writeChangeFiles(
  { connection, store, context }: TableFolder,
  from: string,
  { columns, partitionBy }: TableShape,
): Promise<Action[]> {
  const batch = { from, partitions: await findPartitions(connection, from, partitionBy) };
  const changeType = { name: "_change_type", sql: quoteName("_change_type") };
  const { result } = await writeThrough(store, context.cacheDir, (scratch) =>
    writeBatch(connection, scratch, batch, {
      columns: [...columns.filter((column) => !partitionBy.includes(column)), changeType],
      partitionBy,
      layout: { partition_by: [], zorder_by: [], sort_by: [] },
      nameFile: (values) => `_change_data/${fileName(values, "cdc")}`,
    }),
  );
  return result.map(({ path, partition, size }) => ({
    cdc: { path: toLogPath(path), partitionValues: partition, size, dataChange: false },
  }));
}

function fileName(values: PartitionValues, kind: "part" | "cdc"): string {
  return `${partitionFolder(values, LONGEST_FOLDER_VALUE)}${kind}-${randomUUID()}.tsmodel.parquet`;
}
