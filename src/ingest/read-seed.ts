import { failed } from "../base/faults.ts";
import { literalPattern } from "../storage/location.ts";
import type { Connection } from "../warehouse/connection.ts";
import { SqlError } from "../warehouse/sql-error.ts";
import { quoteNames, quoteValue } from "../warehouse/sql-text.ts";
import { type FileSource, layoutOf } from "./file-source.ts";
import { openTable } from "./formats/open-table.ts";
import type { RawTable } from "./formats/raw-table.ts";
import { resolveTypes } from "./resolve-types.ts";
import { onReadable } from "./rows/batches.ts";
import { typedRows } from "./rows/typed-rows.ts";
import { Scratch } from "./scratch.ts";
import { declareSeed, type SeedOptions } from "./seed-columns.ts";

interface SeedRows {
  /** A SELECT of the seed's typed columns. Valid until `dispose`. */
  readonly sql: string;
  dispose(): Promise<void>;
}

export async function readSeed(connection: Connection, path: string, options: SeedOptions): Promise<SeedRows> {
  const { label, file = {}, typing, context } = options;
  const scratch = new Scratch(context.cacheDir);
  try {
    const sql = await connection.aside(async (probe) => {
      // dbt takes the first line for the header, whatever it looks like.
      const layout = { ...(typing === "dbt" && { skipRows: 0 }), ...layoutOf({ ...file, format: "csv" }) };
      const { signal } = context;
      const how = { layout, expected: [], rescue: false, keepBlankRows: typing === "dbt", probe, signal };
      const opened = await openTable({ name: label, path }, { ...how, scratchFile: scratch.file, warn: context.warn });
      if (opened.fields.length === 0) throw failed(`${label} is empty.`, { hint: "A seed needs at least a header." });
      const [typed] = await onReadable([opened], async ([table]) => [await declareSeed(probe, table, options)]);
      const { table, source: inferred } = typed as { table: RawTable; source: FileSource };
      const source = await resolveTypes(probe, inferred);
      // dbt has no reading option but the delimiter, so a seed with any other is not read as dbt would.
      const isDbts = typing === "dbt" && Object.keys(file).every((key) => key === "delimiter");
      const copied = isDbts ? await asDbtCopies(probe, path, source, file.delimiter) : undefined;
      if (copied !== undefined) return copied;
      const rows = await typedRows([table], [], { probe, source, canRescue: false });
      return `select ${quoteNames(rows.columns.map(({ name }) => name))} from (${rows.sql})`;
    });
    return { sql, dispose: () => scratch.dispose() };
  } catch (error) {
    await scratch.dispose();
    throw error;
  }
}

/**
 * dbt-duckdb loads a seed with DuckDB's own reader, which guesses the quote character and date formats and casts
 * loosely, and projects rely on its values. Gives nothing for a file that this reader refuses.
 */
async function asDbtCopies(probe: Connection, path: string, { columns }: FileSource, delimiter = ",") {
  const types = columns.map(({ name, type }) => `${quoteValue(name)}: ${quoteValue(type)}`);
  const options = `header = true, auto_detect = true, hive_partitioning = false, delim = ${quoteValue(delimiter)}`;
  const from = `from read_csv(${quoteValue(literalPattern(path))}, ${options}, columns = {${types.join(", ")}})`;
  try {
    await probe.read(`select count(columns(*)) ${from}`);
    return `select * ${from}`;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}
