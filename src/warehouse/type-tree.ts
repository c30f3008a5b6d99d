import { quoteName, sqlTokens } from "./sql-text.ts";

/** A DuckDB type, taken apart so that nested values can be checked and converted. */
export type TypeTree =
  | { readonly kind: "scalar"; readonly sql: string }
  | { readonly kind: "list"; readonly element: TypeTree; readonly size?: number }
  | { readonly kind: "map"; readonly key: TypeTree; readonly value: TypeTree }
  | { readonly kind: "struct"; readonly fields: readonly TypedField[] };

export interface TypedField {
  readonly name: string;
  readonly type: TypeTree;
  /** Its name in data files, where that differs. */
  readonly storedAs?: string;
}

export function scalar(sql: string): TypeTree {
  return { kind: "scalar", sql };
}

/** Reads a type as DESCRIBE spells it. */
export function parseType(text: string): TypeTree {
  const list = /^(.*)\[(\d*)\]$/s.exec(text);
  if (list) return { kind: "list", element: parseType(list[1] as string), ...(list[2] && { size: Number(list[2]) }) };
  const [, nested, inner = ""] = /^(STRUCT|MAP)\((.*)\)$/s.exec(text) ?? [];
  if (!nested) return scalar(text);
  const parts = splitAtCommas(inner);
  if (nested === "MAP") return { kind: "map", key: parseType(parts[0] ?? ""), value: parseType(parts[1] ?? "") };
  return { kind: "struct", fields: parts.map(parseField) };
}

export function typeSql(type: TypeTree): string {
  switch (type.kind) {
    case "scalar":
      return type.sql;
    case "list":
      return `${typeSql(type.element)}[${type.size ?? ""}]`;
    case "map":
      return `MAP(${typeSql(type.key)}, ${typeSql(type.value)})`;
    case "struct":
      return `STRUCT(${type.fields.map((field) => `${quoteName(field.name)} ${typeSql(field.type)}`).join(", ")})`;
  }
}

/** The same shape with each scalar replaced, and arrays of a fixed size as lists. */
export function mapScalars(type: TypeTree, replace: (sql: string) => string): TypeTree {
  switch (type.kind) {
    case "scalar":
      return scalar(replace(type.sql));
    case "list":
      return { kind: "list", element: mapScalars(type.element, replace) };
    case "map":
      return { kind: "map", key: mapScalars(type.key, replace), value: mapScalars(type.value, replace) };
    case "struct":
      return { kind: "struct", fields: type.fields.map((f) => ({ ...f, type: mapScalars(f.type, replace) })) };
  }
}

function parseField(text: string): TypedField {
  const [, quoted, bare = "", type = ""] = /^(?:"((?:[^"]|"")*)"|(\S+))\s*(.*)$/s.exec(text) ?? [];
  return { name: quoted?.replaceAll('""', '"') ?? bare, type: parseType(type) };
}

function splitAtCommas(text: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { text: token, offset } of sqlTokens(text)) {
    if (token === "(") depth++;
    if (token === ")") depth--;
    if (token !== "," || depth > 0) continue;
    parts.push(text.slice(start, offset).trim());
    start = offset + 1;
  }
  return [...parts, text.slice(start).trim()];
}
