import { failed } from "../base/faults.ts";
import { TIMESTAMPTZ } from "../warehouse/column-types.ts";
import type { Column } from "../warehouse/connection.ts";
import { quoteName } from "../warehouse/sql-text.ts";
import { mapScalars, parseType, type TypeTree, typeSql } from "../warehouse/type-tree.ts";
import { type Loss, refusingLosses } from "./losses.ts";

/** A model's column, and how it is written so that Delta's and Parquet's readers get every value back. */
export interface PortableColumn extends Column {
  /** Its type in the files. */
  readonly stored: TypeTree;
  /** Its value in that type. The expression fails on a value that would not survive. */
  readonly sql: string;
}

export const DECIMAL = /^DECIMAL\((\d+),(\d+)\)$/;
const ENUM = /^ENUM\('(?:[^']|'')*'(?:, '(?:[^']|'')*')*\)$/;

const AS_IS = ["BOOLEAN", "TINYINT", "SMALLINT", "INTEGER", "BIGINT", "FLOAT", "DOUBLE", "VARCHAR", "BLOB", "DATE"];
const AS_TEXT = ["UUID", "JSON", "TIME", "TIME_NS", "TIME WITH TIME ZONE", "INTERVAL", "BIT", "BIGNUM"];

const STORED = new Map<string, string>([
  ...[...AS_IS, "TIMESTAMP", TIMESTAMPTZ].map((type) => [type, type] as const),
  ...AS_TEXT.map((type) => [type, "VARCHAR"] as const),
  ["UTINYINT", "SMALLINT"],
  ["USMALLINT", "INTEGER"],
  ["UINTEGER", "BIGINT"],
  ["UBIGINT", "DECIMAL(20,0)"],
  ["HUGEINT", "DECIMAL(38,0)"],
  ["UHUGEINT", "DECIMAL(38,0)"],
  ["TIMESTAMP_S", "TIMESTAMP"],
  ["TIMESTAMP_MS", "TIMESTAMP"],
  ["TIMESTAMP_NS", "TIMESTAMP"],
  ['"NULL"', "INTEGER"],
]);

export function portableColumns(columns: readonly Column[]): PortableColumn[] {
  return columns.map(({ name, type }) => {
    const tree = parseType(type);
    const stored = storedType(tree);
    if (!stored) {
      throw failed(`Column "${name}" is ${type}, which cannot be published: other engines have no such type.`, {
        hint: "Cast it in the model, for example to VARCHAR or JSON, or leave it out.",
      });
    }
    const value = quoteName(name);
    const cast = typeSql(stored) === type ? value : `${value}::${typeSql(stored)}`;
    return { name, type, stored, sql: refusingLosses({ name, type }, cast, scalarLosses, "published") };
  });
}

/** The type that holds all of this one's values in a published file, if there is one. */
export function storedType(type: TypeTree): TypeTree | undefined {
  let portable = true;
  const stored = mapScalars(type, (sql) => {
    const found = DECIMAL.test(sql) ? sql : ENUM.test(sql) ? "VARCHAR" : STORED.get(sql);
    portable &&= found !== undefined;
    return found ?? sql;
  });
  return portable ? stored : undefined;
}

export function selectList(columns: readonly Pick<PortableColumn, "name" | "sql">[]): string {
  return columns.map(({ name, sql }) => `${sql} as ${quoteName(name)}`).join(", ");
}

function scalarLosses(value: string, type: string): Loss[] {
  if (type.endsWith("HUGEINT")) {
    const when = `(${value} is not null and try_cast(${value} as decimal(38,0)) is null)`;
    return [{ when, why: "a number of more than 38 digits" }];
  }
  if (type !== "DATE" && !type.startsWith("TIMESTAMP")) return [];
  const infinite = { when: `isinf(${value})`, why: "an infinite date, which other engines would misread" };
  const tooFine = { when: `epoch_ns(${value}) % 1000 <> 0`, why: "a time finer than a microsecond" };
  return type === "TIMESTAMP_NS" ? [infinite, tooFine] : [infinite];
}
