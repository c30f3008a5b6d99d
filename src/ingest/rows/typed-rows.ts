import type { Column } from "../../warehouse/connection.ts";
import { quoteName, quoteValue } from "../../warehouse/sql-text.ts";
import type { RawTable } from "../formats/raw-table.ts";
import { conversion } from "../values/convert.ts";
import { type Batch, batchesOf, onReadable, scanOf } from "./batches.ts";
import { type CheckedBatch, type CheckOptions, checkBatch, requireFit } from "./check-batch.ts";
import { matchColumns, perFile } from "./match-columns.ts";
import { addsColumns, newColumnError, OpenColumns } from "./open-columns.ts";

interface TypedRows {
  /** Gives `columns`, then `_source_file` and `_rescued`. */
  readonly sql: string;
  readonly columns: Column[];
  readonly rowCounts: Map<string, number>;
  /** The tables that have columns, mended where that was needed. */
  readonly tables: readonly RawTable[];
}

/** From this many files on, with no more rows than this on average, sorting costs less than writing file by file. */
const MANY_FILES = 100;
const FEW_ROWS = 100;

/** The rows of some opened files under a source's columns, with every value checked. */
export async function typedRows(
  tables: readonly RawTable[],
  known: readonly Column[],
  options: CheckOptions,
): Promise<TypedRows> {
  const { source, probe } = options;

  const checked: CheckedBatch[] = [];
  for (const batch of batchesOf(tables)) {
    checked.push(...(await onReadable(batch, (readable) => checkBatch(readable, options))));
  }

  const open = new OpenColumns(source, known);
  const parts = checked.map((part) => {
    const { folders, others: all } = matchColumns(part.batch, source);
    const others = all.filter(({ name }) => !part.hollow.has(name));
    if (!addsColumns(source) && source.onNewColumn === "fail" && others[0])
      throw newColumnError(part.batch, others[0].name, source);
    const added = addsColumns(source) ? [...others, ...folders] : folders;
    return { ...part, added, names: open.add(part.batch, added), spare: addsColumns(source) ? [] : others };
  });
  const columns = [...source.columns, ...(await open.resolve(probe))];

  for (const { batch, added, names } of source.onBadValue === "fail" ? parts : []) {
    for (const column of columns) {
      const field = added[names.indexOf(column.name)];
      if (field) await requireFit(probe, batch, column, field);
    }
  }

  const selects = parts.map(({ batch, rowCounts, values, added, names, spare }) => {
    const rescued: [string, string][] = [...values].flatMap(([name, { rescued }]) =>
      rescued ? [[name, `to_json(${rescued})`]] : [],
    );
    const cells = columns.map((column) => {
      const field = added[names.indexOf(column.name)];
      if (!field) return values.get(column.name)?.value ?? `null::${column.type}`;
      const { careful, plain, raw } = conversion(field, column.type, column);
      if (plain !== undefined) rescued.push([column.name, `case when not ${plain} then to_json(${raw}) end`]);
      return careful;
    });
    for (const { name, sql, json } of spare) rescued.push([name, json ? `nullif(${json}, 'null')` : `to_json(${sql})`]);
    if (batch[0].malformed) rescued.push(["_row", batch[0].malformed]);
    return gathered(select(columns, cells, batch, rescuedJson(rescued)), rowCounts);
  });
  const empty = `${select(
    columns,
    columns.map(({ type }) => `null::${type}`),
    undefined,
    "null::json",
  )} where false`;

  const rowCounts = new Map(tables.map(({ file }) => [file.name, 0]));
  for (const part of checked)
    for (const [index, { file }] of part.batch.entries()) rowCounts.set(file.name, part.rowCounts[index] ?? 0);
  return {
    sql: selects.length > 0 ? unionAll(selects) : empty,
    columns: columns.map(({ name, type }) => ({ name, type })),
    rowCounts,
    tables: checked.flatMap(({ batch }) => batch),
  };
}

function select(
  columns: readonly Column[],
  cells: readonly string[],
  batch: Batch | undefined,
  rescued: string,
): string {
  const named = columns.map(({ name }, index) => `${cells[index]} as ${quoteName(name)}`);
  const file = perFile(batch ? batch.map((table) => table.file.name) : [null]);
  return `select ${[...named, `${file} as _source_file`, `${rescued} as _rescued`].join(", ")}${batch ? ` from ${scanOf(batch)}` : ""}`;
}

/**
 * To keep rows in order, DuckDB's insert holds buffers for each column of each file, some 20 KB however few its rows.
 * A sort hands it the same rows in the same order, but in full chunks.
 */
function gathered(rows: string, rowCounts: readonly number[]): string {
  const total = rowCounts.reduce((sum, count) => sum + count, 0);
  const areSmall = rowCounts.length >= MANY_FILES && total <= rowCounts.length * FEW_ROWS;
  return areSmall ? `(${rows} order by row_number() over ())` : rows;
}

/** An object of the values that are not null, or null if all are. */
function rescuedJson(entries: readonly (readonly [name: string, json: string])[]): string {
  if (entries.length === 0) return "null::json";
  const members = entries.map(([name, json]) => `${quoteValue(`${JSON.stringify(name)}:`)} || (${json})::varchar`);
  return `('{' || nullif(concat_ws(',', ${members.join(", ")}), '') || '}')::json`;
}

/** Balanced, since DuckDB limits how deep a statement may nest. */
function unionAll(selects: readonly string[]): string {
  if (selects.length <= 50) return selects.join("\nunion all\n");
  const half = selects.length >> 1;
  return `(${unionAll(selects.slice(0, half))})\nunion all\n(${unionAll(selects.slice(half))})`;
}
