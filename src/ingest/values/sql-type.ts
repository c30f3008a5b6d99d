type TypeKind =
  "text" | "integer" | "decimal" | "float" | "boolean" | "date" | "timestamp" | "time" | "json" | "nested" | "other";

/** The family of a type, as DuckDB spells it. */
export function kindOf(type: string): TypeKind {
  if (/\]$|^(STRUCT|MAP|UNION)\(/.test(type)) return "nested";
  if (/^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$/.test(type)) return "integer";
  if (type.startsWith("DECIMAL")) return "decimal";
  if (type.startsWith("TIMESTAMP")) return "timestamp";
  const plain: Record<string, TypeKind> = {
    VARCHAR: "text",
    FLOAT: "float",
    DOUBLE: "float",
    BOOLEAN: "boolean",
    DATE: "date",
    TIME: "time",
    JSON: "json",
  };
  return plain[type] ?? "other";
}

/** How many digits after the point a decimal, or the seconds of a time, can hold. */
export function scaleOf(type: string): number {
  const seconds: Record<string, number> = { TIMESTAMP_S: 0, TIMESTAMP_MS: 3, TIMESTAMP_NS: 9 };
  return type.startsWith("TIME") ? (seconds[type] ?? 6) : Number(/,\s*(\d+)\)$/.exec(type)?.[1] ?? 0);
}

/** Names a value inside an expression, so that it is worked out once. SQL has no other way to. */
export function letIn(name: string, value: string, body: string): string {
  return `list_transform([${value}], lambda ${name}: ${body})[1]`;
}

/** What a column's values say about a choice between two ways to read them. Each is a condition on one value. */
export interface Evidence {
  readonly onlyUsual: string;
  readonly onlyOther: string;
  readonly either: string;
}
