import { readTail } from "../../base/file-ends.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import { mayMislead } from "./csv-hazards.ts";
import { type CsvLayout, csvLayout } from "./csv-layout.ts";
import { CsvSplitter, type Dialect, isBlank } from "./csv-records.ts";
import { dataRecords, repairCsv } from "./csv-repair.ts";
import { emptyTable, type OpenOptions, pathList, type RawFile, type RawTable } from "./raw-table.ts";

export const STRICT: Dialect = { delimiter: ",", quote: '"', escape: '"' };
const DUCKDB_LINE = 2_000_000;

/** Opens a UTF-8 CSV file. DuckDB reads a regular one as it is; only an irregular one is first written again. */
export async function openCsv(file: RawFile, options: OpenOptions): Promise<RawTable> {
  const layout = csvLayout(file, options);
  if (!layout) return emptyTable(file);
  const { dialect, names } = layout;
  const mayHaveFooter = options.layout.footerRows === undefined && !options.keepBlankRows;
  const table = {
    file,
    fields: names.map((name, index) => ({ name, sql: `c${index}`, composed: file.composed })),
    ...(mayHaveFooter && { lastRow: lastRow(file.path, dialect) }),
    continental: dialect.delimiter === ";",
    locate: (row: number) => lineOfRow(file, layout, row, options),
  };
  const repair = async (): Promise<RawTable> => {
    const { path, longest } = await repairCsv(file, layout, options);
    const scan = (paths: readonly string[]) => csvScan(paths, STRICT, names.length + 1, { longest });
    return { ...table, path, scan, ...(options.rescue && { malformed: `c${names.length}` }) };
  };
  const regular = layout.startsAtTop && !options.layout.footerRows && dialect.escape === dialect.quote;
  if (!regular || (await mayMislead(file.path, layout, options.signal))) return repair();
  const read = { header: options.layout.header !== false, dropBlank: !options.keepBlankRows };
  return { ...table, path: file.path, repair, scan: (paths) => csvScan(paths, dialect, names.length, read) };
}

/** Nothing is left to DuckDB's sniffer, and nothing is lenient: its lenient modes lose values without a word. */
export function csvScan(
  paths: readonly string[],
  { delimiter, quote }: Dialect,
  width: number,
  { header = true, dropBlank = false, longest = 0 },
): string {
  const columns = Array.from({ length: width }, (_, index) => `c${index}`);
  const settings = [
    `columns = {${columns.map((column) => `${column}: 'VARCHAR'`).join(", ")}}`,
    `delim = ${quoteValue(delimiter)}, quote = ${quoteValue(quote)}, escape = ${quoteValue(quote)}, header = ${header}`,
    "auto_detect = false, strict_mode = true, hive_partitioning = false, compression = 'none'",
    ...(longest >= DUCKDB_LINE ? [`max_line_size = ${longest + 1024}`] : []),
  ];
  const filter = dropBlank
    ? ` where ${columns.map((column) => `regexp_matches(${column}, '[^\\s\\pZ]')`).join(" or ")}`
    : "";
  return `select file_index::integer as _file, * from read_csv(${pathList(paths)}, ${settings.join(", ")})${filter}`;
}

function lastRow(path: string, dialect: Dialect): string[] {
  const lines = readTail(path, 8192)
    .toString()
    .split(/[\r\n]+/)
    .slice(1)
    .slice(-20);
  const rows = lines.map((line) => new CsvSplitter(dialect).push(line, true)[0]?.cells ?? []);
  return rows.findLast((cells) => !isBlank(cells)) ?? [];
}

async function lineOfRow(file: RawFile, layout: CsvLayout, row: number, options: OpenOptions): Promise<string> {
  let left = row;
  for await (const records of dataRecords(file, layout, options)) {
    if (left <= records.length) return `line ${records[left - 1]?.line}`;
    left -= records.length;
  }
  return `row ${row}`;
}
