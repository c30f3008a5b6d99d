import { quoteNames, quoteValue, type SqlValue } from "../../warehouse/sql-text.ts";
import { type StateTable, stateTable } from "./schema.ts";

/** From here on DuckDB reads one JSON text quicker than it binds as many literals. */
const MANY_ROWS = 20;

/** The statement that adds these rows, which all have the same keys; none for no rows. */
export function insertRows(table: StateTable, rows: readonly Readonly<Record<string, SqlValue>>[]): string[] {
  const [first] = rows;
  if (first === undefined) return [];
  const names = Object.keys(first);
  const into = `insert into ${stateTable(table)} (${quoteNames(names)})`;
  if (rows.length < MANY_ROWS) {
    return [
      `${into} values ${rows.map((row) => `(${names.map((name) => quoteValue(row[name])).join(", ")})`).join(", ")}`,
    ];
  }
  const shape = Object.fromEntries(names.map((name) => [name, Array.isArray(first[name]) ? ["varchar"] : "varchar"]));
  return [
    `${into} select unnest(from_json(${quoteValue(JSON.stringify(rows))}, ${quoteValue(JSON.stringify([shape]))}), max_depth := 2)`,
  ];
}
