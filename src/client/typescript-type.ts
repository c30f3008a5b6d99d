import { parseType, type TypeTree } from "../warehouse/type-tree.ts";

const NUMBERS = /^(U?(TINYINT|SMALLINT|INTEGER)|FLOAT|DOUBLE)$/;
const BIGINTS = /^(U?(BIGINT|HUGEINT)|BIGNUM)$/;
const STRINGS = /^(VARCHAR|DECIMAL|DATE|TIME|INTERVAL|UUID|JSON|BIT)/;

/** The TypeScript type of the values that the client gives for a DuckDB type, null aside. */
export function typeScriptType(duckDbType: string): string {
  return typeOf(parseType(duckDbType));
}

/** A name as the key of an interface. */
export function propertyKey(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name);
}

export function orNull(type: string): string {
  return type === "unknown" ? type : `${type} | null`;
}

function typeOf(type: TypeTree): string {
  switch (type.kind) {
    case "list":
      return `(${orNull(typeOf(type.element))})[]`;
    case "map":
      return `{ key: ${typeOf(type.key)}; value: ${orNull(typeOf(type.value))} }[]`;
    case "struct":
      return `{ ${type.fields.map((field) => `${propertyKey(field.name)}: ${orNull(typeOf(field.type))}`).join("; ")} }`;
    case "scalar":
      return scalarType(type.sql);
  }
}

function scalarType(sql: string): string {
  if (sql === "BOOLEAN") return "boolean";
  if (NUMBERS.test(sql)) return "number";
  if (BIGINTS.test(sql)) return "bigint";
  if (STRINGS.test(sql)) return "string";
  if (/^(BLOB|GEOMETRY)/.test(sql)) return "Uint8Array";
  if (sql.startsWith("ENUM(")) {
    const labels = [...sql.matchAll(/'((?:[^']|'')*)'/g)].map(([, label = ""]) => label.replaceAll("''", "'"));
    return labels.map((label) => JSON.stringify(label)).join(" | ") || "never";
  }
  const members = sql.startsWith("UNION(") ? parseType(sql.replace("UNION", "STRUCT")) : undefined;
  if (members?.kind !== "struct") return "unknown";
  return members.fields
    .map(({ name, type }) => `{ tag: ${JSON.stringify(name)}; value: ${orNull(typeOf(type))} }`)
    .join(" | ");
}
