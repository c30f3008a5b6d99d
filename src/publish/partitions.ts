import { failed, invalid } from "../base/faults.ts";
import { grouped } from "../base/wording.ts";
import { requireColumn } from "../warehouse/column-names.ts";
import { TIMESTAMPTZ } from "../warehouse/column-types.ts";
import type { Connection } from "../warehouse/connection.ts";
import { quoteName, quoteValue } from "../warehouse/sql-text.ts";
import { typeSql } from "../warehouse/type-tree.ts";
import type { PortableColumn } from "./portable-columns.ts";

const MOST_PARTITIONS = 10_000;

/** Each partition column's value, as Delta's log spells it. A table without partitions has one empty set. */
export type PartitionValues = Readonly<Record<string, string | null>>;

export interface Partition {
  readonly values: PartitionValues;
  readonly rows: number;
}

export function partitionColumns(columns: readonly PortableColumn[], names: readonly string[]): PortableColumn[] {
  const chosen = [...new Set(names.map((name) => requireColumn(columns, name, "partition_by")))];
  for (const { name, type, stored } of chosen) {
    // Engines spell fractions differently, and delta-rs cannot open a table with a negative one.
    if (stored.kind === "scalar" && !/^(FLOAT|DOUBLE|BLOB|DECIMAL\(\d+,[1-9])/.test(stored.sql)) continue;
    throw invalid(`partition_by names "${name}", but a ${type} cannot name a folder.`, {
      hint: "Partition by text, a whole number, a boolean, a date or a timestamp.",
    });
  }
  if (chosen.length === columns.length) {
    throw invalid("partition_by names every column, which leaves nothing to put in the files.");
  }
  return chosen;
}

/** The partitions that have rows in `from`. */
export async function findPartitions(
  connection: Connection,
  from: string,
  by: readonly PortableColumn[],
): Promise<Partition[]> {
  const { rows } = await connection.read(
    `select ${["count(*)", ...by.map(valueText)].join(", ")} from ${from}
     group by all having count(*) > 0 order by all limit ${MOST_PARTITIONS + 1}`,
  );
  if (rows.length > MOST_PARTITIONS) {
    throw failed(`partition_by makes more than ${grouped(MOST_PARTITIONS)} partitions.`, {
      hint: "Partition by something coarser, such as the month, and put the finer column in sort_by or zorder_by.",
    });
  }
  return rows.map(([count, ...texts]) => {
    const blank = by[texts.indexOf("")];
    if (blank) {
      throw failed(`Partition column "${blank.name}" holds empty text, which readers would take for null.`, {
        hint: `Use nullif(${quoteName(blank.name)}, '') in the model, or give those rows a value.`,
      });
    }
    const values = Object.fromEntries(by.map(({ name }, index) => [name, texts[index] as string | null]));
    return { values, rows: Number(count) };
  });
}

/** A condition that is true for the rows of one partition. */
export function partitionFilter(by: readonly PortableColumn[], values: PartitionValues): string {
  const tests = by.map((column) => {
    const [name, text] = [quoteName(column.name), values[column.name] ?? null];
    if (text === null) return `${name} is null`;
    // The plain comparison lets DuckDB skip row groups; the second is exact under any collation.
    const same = `${name} = ${quoteValue(text)}::${column.type}`;
    return typeSql(column.stored) === "VARCHAR" ? `${same} and ${valueText(column)} = ${quoteValue(text)}` : same;
  });
  return tests.join(" and ") || "true";
}

/** The same text for the same partition. */
export function partitionKey(values: PartitionValues): string {
  return JSON.stringify(Object.entries(values).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The folders of a partition in Hive's style, each ending in a slash. */
export function partitionFolder(values: PartitionValues, longestValue = Number.POSITIVE_INFINITY): string {
  const spell = (text: string | null) =>
    text === null ? "__HIVE_DEFAULT_PARTITION__" : escapeSegment([...text].slice(0, longestValue).join(""));
  return Object.entries(values)
    .map(([name, text]) => `${escapeSegment(name)}=${spell(text)}/`)
    .join("");
}

/** Letters beyond ASCII stay as they are, since Spark decodes an escape as one character. Windows drops a final dot. */
function escapeSegment(text: string): string {
  return text.replace(
    /[^\w.\u0080-\uffff-]|\.$/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
  );
}

function valueText({ sql, stored }: PortableColumn): string {
  switch (typeSql(stored)) {
    case TIMESTAMPTZ:
      return `strftime(timezone('UTC', ${sql}), '%Y-%m-%dT%H:%M:%S.%fZ')`;
    case "TIMESTAMP":
      return `strftime(${sql}, '%Y-%m-%d %H:%M:%S.%f')`;
    case "VARCHAR":
      return `decode(encode(${sql}))`;
    default:
      return `(${sql})::varchar`;
  }
}
