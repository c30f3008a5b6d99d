import type { Column } from "../warehouse/connection.ts";
import { quoteName, quoteValue } from "../warehouse/sql-text.ts";
import { parseType, scalar, typeSql } from "../warehouse/type-tree.ts";
import type { PortableColumn } from "./portable-columns.ts";

/** Spreadsheets run a cell that starts with one of these signs, some also after white space or in full width. */
const FORMULA = "^(?:[\\t\\r\\n]|\\s*[=+@＝＋＠－-])";
const NUMBER = "^[+-]?\\d+(?:\\.\\d+)?$";

export const CSV_OPTIONS = "format csv, header, compression none";

/** A model's columns for a CSV file, which can hold any type as text. */
export function csvColumns(columns: readonly Column[]): PortableColumn[] {
  return columns.map(({ name, type }) => {
    const nested = parseType(type).kind !== "scalar";
    const text = nested || /^(VARCHAR|JSON|BLOB|VARIANT|ENUM|UNION|GEOMETRY)/.test(type);
    const sql = nested ? `to_json(${quoteName(name)})::varchar` : `${quoteName(name)}${text ? "::varchar" : ""}`;
    return { name, type, sql, stored: scalar(text ? "VARCHAR" : type) };
  });
}

/** The same column with an apostrophe before any text, its heading included, that a spreadsheet would run. */
export function escapeFormulas(column: PortableColumn): PortableColumn {
  const { name, sql, stored } = column;
  const matches = (pattern: string) => `regexp_matches(${sql}, ${quoteValue(pattern)})`;
  const escaped = `case when ${matches(FORMULA)} and not ${matches(NUMBER)} then '''' || ${sql} else ${sql} end`;
  return {
    ...column,
    name: new RegExp(FORMULA).test(name) ? `'${name}` : name,
    sql: typeSql(stored) === "VARCHAR" ? escaped : sql,
  };
}
