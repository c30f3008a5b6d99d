import { invalid } from "../base/faults.ts";
import { didYouMean } from "../base/suggest.ts";
import type { Connection } from "../warehouse/connection.ts";
import type { IngestContext } from "./context.ts";
import type { CsvFileOptions } from "./file-options.ts";
import { columnKey, type FileColumn, type FileSource, type ValueRules, valueRules } from "./file-source.ts";
import { type RawTable, shown } from "./formats/raw-table.ts";
import { otherSpellings, refusal } from "./likely-types.ts";
import { scanOf } from "./rows/batches.ts";
import { matchColumns } from "./rows/match-columns.ts";
import { conversion } from "./values/convert.ts";
import { dbtTypes, measure, safeTypes } from "./values/infer-types.ts";

export interface SeedOptions {
  /** Names the file in messages. */
  readonly label: string;
  readonly columnTypes: Readonly<Record<string, string>>;
  readonly file?: CsvFileOptions;
  /** `safe` gives a column a type only if every value survives it; `dbt` gives the types that dbt-duckdb does. */
  readonly typing: "safe" | "dbt";
  readonly context: IngestContext;
}

const UNDECLARED: FileSource = {
  label: "",
  location: "",
  files: [],
  exclude: [],
  columns: [],
  untypedNames: [],
  layout: {},
  values: {},
  onBadValue: "fail",
  onNewColumn: "rescue",
  onChangedFile: "fail",
  minAgeSeconds: 0,
};

/** A source that declares every column of a seed, and the table under those names. */
export async function declareSeed(
  probe: Connection,
  table: RawTable,
  { label, columnTypes, file = {}, typing, context }: SeedOptions,
): Promise<{ table: RawTable; source: FileSource }> {
  const rules: ValueRules = {
    ...(typing === "dbt" && { tidyText: false, decimalSeparator: "." }),
    ...valueRules(file),
  };
  const base: FileSource = { ...UNDECLARED, label };
  const from = scanOf([table]);
  const all = matchColumns([table], base).others;
  const counts = await measure(probe, { from, values: all.map(({ sql }) => sql) }, (sql) => ({
    filled: `count(nullif(trim(${sql}), ''))`,
  }));
  const fields = all.filter(({ unnamed }, index) => !unnamed || counts[index]?.filled !== 0);

  // In dbt a name in column_types must be spelled exactly as in the header.
  const keyOf = typing === "dbt" ? (name: string) => name : columnKey;
  const stated = new Map(Object.entries(columnTypes).map(([name, type]) => [keyOf(name), type]));
  const names = fields.map(({ name }) => name);
  for (const name of Object.keys(columnTypes).filter((name) => !names.some((own) => keyOf(own) === keyOf(name)))) {
    const [message, hint] = [`column_types names "${name}", which ${label} does not have.`, didYouMean(name, names)];
    // dbt lets a folder's column_types cover seeds that lack some of them.
    if (typing === "safe" && hint) throw invalid(message, { hint });
    context.warn(message);
  }
  const values = fields.map((field) => conversion(field, "VARCHAR", rules).quick);
  const types = await (typing === "dbt" ? dbtTypes : safeTypes)(probe, { from, values });
  // Under the names given here, a repeated or missing header is a column like any other.
  const named = { ...table, fields };
  const doubts =
    typing === "safe" ? await otherSpellings(probe, { from, values }, types, rules, table.continental) : [];
  const columns: FileColumn[] = [];
  for (const [index, { name }] of fields.entries()) {
    const [type, inferred, doubt] = [stated.get(keyOf(name)), types[index] as string, doubts[index]];
    const hasNulls = typing === "dbt" && !/char|text|string/i.test(type ?? inferred);
    const column = {
      name,
      type: type ?? doubt?.type ?? inferred,
      optional: false,
      aliases: [],
      ...(hasNulls && { nullValues: ["null", "NULL", "Null"] }),
      ...rules,
    };
    if (type !== undefined || !doubt) {
      // Among semicolons, 1.234 has still to be settled.
      const plain = { dateFormats: undefined, ...(!table.continental && { decimalSeparator: "." as const }) };
      columns.push(type === undefined ? { ...column, ...plain } : column);
      continue;
    }
    const reason = doubt.type
      ? await refusal(probe, [named], column, base)
      : `It has values such as ${shown(doubt.example)}.`;
    if (reason) context.warn(`Column ${name} of ${label} stays text; \`column_types\` settles its type. ${reason}`);
    columns.push(reason ? { ...column, type: "VARCHAR" } : column);
  }
  return { table: named, source: { ...base, columns } };
}
