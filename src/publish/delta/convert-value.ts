import { failed } from "../../base/faults.ts";
import { TIMESTAMPTZ } from "../../warehouse/column-types.ts";
import { quoteName, quoteValue } from "../../warehouse/sql-text.ts";
import { type TypedField, type TypeTree, typeSql } from "../../warehouse/type-tree.ts";

/**
 * SQL for a field of the table, from a file that holds the fields `stored`. A file may be older than the schema, so
 * fields match by name at every depth, and one that the file lacks is null.
 */
export function fieldSql(
  field: TypedField,
  stored: readonly TypedField[],
  access: (name: string) => string,
  depth = 0,
): string {
  const wanted = (field.storedAs ?? field.name).toLowerCase();
  const found = stored.find(({ name }) => name.toLowerCase() === wanted);
  return found ? convert(access(found.name), found.type, field.type, depth) : `null::${typeSql(field.type)}`;
}

function convert(value: string, from: TypeTree, to: TypeTree, depth: number): string {
  if (JSON.stringify(from) === JSON.stringify(to)) return value;
  const item = `item${depth}`;
  if (from.kind === "scalar" && to.kind === "scalar") return convertScalar(value, from.sql, to.sql);
  if (from.kind === "list" && to.kind === "list")
    return `list_transform(${value}, lambda ${item}: ${convert(item, from.element, to.element, depth + 1)})`;
  if (from.kind === "map" && to.kind === "map") {
    const key = convert(`${item}['key']`, from.key, to.key, depth + 1);
    const entry = `{key: ${key}, value: ${convert(`${item}['value']`, from.value, to.value, depth + 1)}}`;
    return `map_from_entries(list_transform(map_entries(${value}), lambda ${item}: ${entry}))`;
  }
  if (from.kind === "struct" && to.kind === "struct") {
    const access = (name: string) => `struct_extract(${value}, ${quoteValue(name)})`;
    const fields = to.fields.map(
      (field) => `${quoteName(field.name)} := ${fieldSql(field, from.fields, access, depth)}`,
    );
    return `case when ${value} is not null then struct_pack(${fields.join(", ")}) end`;
  }
  throw failed(`A data file holds ${typeSql(from)} where the Delta table's schema has ${typeSql(to)}.`);
}

function convertScalar(value: string, from: string, to: string): string {
  // Spark's INT96 is an instant in UTC that carries no zone. A cast would take the session's.
  if (to === TIMESTAMPTZ) return `timezone('UTC', ${value}::timestamp)`;
  if (from === TIMESTAMPTZ) return `timezone('UTC', ${value})::${to}`;
  return from === "BLOB" && to === "VARCHAR" ? `decode(${value})` : `${value}::${to}`;
}

/** SQL for a partition column, from the text that the log holds for it. */
export function partitionValueSql(text: string, type: TypeTree): string {
  const value = `nullif(${text}, '')`;
  const sql = typeSql(type);
  if (sql === "BLOB") return `encode(${value})`;
  // A cast to TIMESTAMP would drop an offset, and one to TIMESTAMPTZ would put the session's zone on a time without.
  if (sql !== TIMESTAMPTZ) return `${value}::${sql}`;
  return `(case when regexp_matches(${value}, ':.*[Z+-]') then ${value} else ${value} || '+00' end)::timestamptz`;
}
