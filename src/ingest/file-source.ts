import { invalid, type Place } from "../base/faults.ts";
import { resolveLocation } from "../storage/location.ts";
import type { StorageOptions } from "../storage/options.ts";
import type { ColumnFileOptions, SourceFileOptions, TableFileOptions } from "./file-options.ts";

export type FileFormat = NonNullable<TableFileOptions["format"]>;

/** The columns that follow a file's own in every row. */
export const LOAD_COLUMNS = [
  { name: "_source_file", type: "VARCHAR" },
  { name: "_ingested_at", type: "TIMESTAMP" },
  { name: "_load_id", type: "BIGINT" },
  { name: "_rescued", type: "JSON" },
] as const;

/** How text becomes a value. What is left out is worked out from the file. */
export interface ValueRules {
  readonly dayFirst?: boolean;
  readonly dateFormats?: readonly string[];
  readonly timezone?: string;
  readonly decimalSeparator?: "." | ",";
  /** A sign or word that may stand before or after a number, such as `$` or `kg`. */
  readonly unit?: string;
  readonly tidyText?: boolean;
  readonly nullValues?: readonly string[];
}

export interface FileColumn extends ValueRules {
  readonly name: string;
  /** As the user spelled it. */
  readonly type: string;
  readonly optional: boolean;
  /** Other names that files give it. */
  readonly aliases: readonly string[];
}

/** Where a file's rows are. What is left out is worked out from the file. */
export interface Layout {
  readonly format?: FileFormat;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly quote?: string;
  readonly escape?: string;
  readonly header?: boolean;
  readonly skipRows?: number;
  readonly footerRows?: number;
  readonly sheet?: string;
  readonly records?: string;
}

/** A table of raw files, in normal form. */
export interface FileSource {
  /** `source.table`, for messages. */
  readonly label: string;
  readonly place?: Place;
  /** An absolute folder or a URL. */
  readonly location: string;
  /** May hold credentials: it belongs in no artifact or fingerprint. */
  readonly storage?: StorageOptions;
  /** Patterns within `location`. */
  readonly files: readonly string[];
  readonly exclude: readonly string[];
  /** Those with a type. With none, every column is read. */
  readonly columns: readonly FileColumn[];
  /** Those declared without a type. Each is a column if a `key=value` folder has its name. */
  readonly untypedNames: readonly string[];
  readonly layout: Layout;
  readonly values: ValueRules;
  readonly onBadValue: "fail" | "rescue";
  readonly onNewColumn: "rescue" | "add" | "fail";
  readonly onChangedFile: "fail" | "reload" | "ignore";
  readonly maxFilesPerLoad?: number;
  readonly minAgeSeconds: number;
}

/** A source table as property YAML gives it, with templates rendered. Other keys in these objects are passed over. */
interface FileSourceInput {
  readonly label: string;
  readonly projectDir: string;
  readonly place?: Place;
  readonly source: SourceFileOptions;
  readonly table: TableFileOptions;
  readonly columns: readonly (ColumnFileOptions & { readonly name: string; readonly data_type?: string })[];
}

/** Gives nothing for a table that names no files: that one is a relation in the warehouse. */
export function toFileSource({
  label,
  projectDir,
  place,
  source,
  table,
  columns,
}: FileSourceInput): FileSource | undefined {
  const options: TableFileOptions = { ...defined(source), ...defined(table) };
  if (options.location === undefined && options.files === undefined) return undefined;
  const refuse = (message: string, hint: string) => invalid(message, { node: label, hint, ...(place && { place }) });

  const files = listOf(options.files).map(tidyPattern);
  if (files.length === 0)
    throw refuse(`Source ${label} has a location but no files.`, 'Add a pattern, such as `files: "orders/*.csv"`.');
  const outside = files.find((pattern) => /^\/|^[a-z]:\/|:\/\/|(^|\/)\.\.(\/|$)/i.test(pattern));
  if (outside !== undefined)
    throw refuse(
      `The files of ${label} must lie inside its location, but "${outside}" does not.`,
      "Put the folder or URL in `location`, and the rest in `files`.",
    );

  const typed = columns.flatMap(({ data_type, ...column }) => {
    if (data_type === undefined || isLoadColumn(column.name)) return [];
    const rules = valueRules({ ...options, ...defined(column) });
    return [
      {
        name: column.name,
        type: data_type,
        optional: column.optional ?? false,
        aliases: column.aliases ?? [],
        ...rules,
      },
    ];
  });
  const names = typed.flatMap(({ name, aliases }) => [...new Set([name, ...aliases].map(columnKey))]);
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined)
    throw refuse(`Source ${label} has two columns named "${twice}".`, "Names match whatever their case, so keep one.");
  if (options.header === false && typed.length === 0)
    throw refuse(
      `Source ${label} has \`header: false\` but no typed columns.`,
      "List the columns in the file's order, each with a data_type.",
    );

  return {
    label,
    ...(place && { place }),
    location: resolveLocation(options.location ?? ".", projectDir),
    ...(options.storage && { storage: { ...source.storage, ...table.storage } }),
    files,
    exclude: [...listOf(source.exclude), ...listOf(table.exclude)].map(tidyPattern),
    columns: typed,
    untypedNames: columns.filter((column) => column.data_type === undefined).map(({ name }) => name),
    layout: layoutOf(options),
    values: valueRules(options),
    onBadValue: options.on_bad_value ?? "fail",
    onNewColumn: options.on_new_column ?? "rescue",
    onChangedFile: options.on_changed_file ?? "fail",
    ...defined({ maxFilesPerLoad: options.max_files_per_load }),
    minAgeSeconds: options.min_age_seconds ?? 0,
  };
}

/** All that decides which rows a file gives. It leaves out where the files are, so a moved raw zone reads the same. */
export function readingRules(source: FileSource): string {
  const { files, exclude, columns, untypedNames, layout, values, onBadValue, onNewColumn } = source;
  return JSON.stringify({ files, exclude, columns, untypedNames, layout, values, onBadValue, onNewColumn });
}

/** Two names with one key are one column. */
export function columnKey(name: string): string {
  return name.normalize("NFC").trim().replace(/\s+/g, " ").toLowerCase();
}

/** Looser than `columnKey`: `Order ID`, `order_id` and `orderId` share one. It is tried only when that finds nothing. */
export function looseKey(name: string): string {
  return name
    .normalize("NFKC")
    .replace(/[\s_.-]+/g, "")
    .toLowerCase();
}

export function isLoadColumn(name: string): boolean {
  return LOAD_COLUMNS.some((column) => column.name === columnKey(name));
}

export function layoutOf(options: TableFileOptions): Layout {
  const { format, encoding, quote, header, sheet, records } = options;
  return defined({
    format,
    encoding,
    delimiter: options.delimiter?.replace(/^(\\t|tab)$/, "\t"),
    quote,
    escape: options.escape,
    header,
    skipRows: options.skip_rows,
    footerRows: options.footer_rows,
    sheet,
    records,
  });
}

export function valueRules(options: ColumnFileOptions): ValueRules {
  return defined({
    dayFirst: options.day_first,
    dateFormats: options.date_format === undefined ? undefined : listOf(options.date_format),
    timezone: options.timezone,
    decimalSeparator: options.decimal_separator,
    unit: options.unit,
    tidyText: options.tidy_text,
    nullValues: options.null_values,
  });
}

function tidyPattern(pattern: string): string {
  return pattern.replace(/^(\.\/)+/, "").replace(/\/$/, "/**");
}

function listOf(value: string | readonly string[] | undefined): readonly string[] {
  return typeof value === "string" ? [value] : (value ?? []);
}

function defined<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}
