import { groupsOf } from "../../base/lists.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { fileError, type RawTable } from "../formats/raw-table.ts";
import { folderValues } from "../list-files.ts";

/** Files of one shape, which DuckDB scans in one call. */
export type Batch = readonly [RawTable, ...RawTable[]];

/** Keeps each statement, and the search for one bad file among its neighbours, small. */
const LARGEST = 2000;

/** The tables that have columns, in batches. */
export function batchesOf(tables: readonly RawTable[]): Batch[] {
  const filled = tables.filter(({ fields }) => fields.length > 0);
  return groupsOf(filled, shapeOf).flatMap((alike) =>
    Array.from({ length: Math.ceil(alike.length / LARGEST) }, (_, at) =>
      slice(alike, at * LARGEST, (at + 1) * LARGEST),
    ),
  );
}

/** The range must hold a table. */
function slice(batch: Batch, start: number, end?: number): Batch {
  return batch.slice(start, end) as unknown as Batch;
}

function shapeOf(table: RawTable): string {
  const folders = [...folderValues(table.file.name).keys()];
  return JSON.stringify([table.shape ?? table.scan([""]), table.fields, table.continental, table.malformed, folders]);
}

export function scanOf(batch: Batch): string {
  return `(${batch[0].scan(batch.map(({ path }) => path))})`;
}

/** Does some work on a batch. A file that DuckDB refuses is singled out, then mended or reported. */
export async function onReadable<T>(batch: Batch, work: (batch: Batch) => Promise<T[]>): Promise<T[]> {
  try {
    return await work(batch);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    const [table] = batch;
    if (batch.length > 1) {
      const half = (start: number, end?: number) => onReadable(slice(batch, start, end), work);
      return [...(await half(0, batch.length >> 1)), ...(await half(batch.length >> 1))];
    }
    if (table.repair) return onReadable([await table.repair()], work);
    throw fileError(table.file, undefined, error.reason.replaceAll(table.path, table.file.name));
  }
}
