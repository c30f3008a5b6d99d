import { Decimal, datetimeValue, dateValue, Float, fromJs, repr, toJson, type Value } from "../../jinja/index.ts";
import type { Cell } from "../../warehouse/cells.ts";

/** The column types of a result table, by the names that dbt's templates know. */
export type ResultType = "Integer" | "Number" | "Boolean" | "Date" | "DateTime" | "Text";

export function resultType(sqlType: string): ResultType {
  if (/^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$/.test(sqlType)) return "Integer";
  if (/^(FLOAT|DOUBLE|DECIMAL\(\d+,\s*\d+\))$/.test(sqlType)) return "Number";
  if (/^TIMESTAMP[A-Z_ ]*$/.test(sqlType)) return "DateTime";
  return sqlType === "BOOLEAN" ? "Boolean" : sqlType === "DATE" ? "Date" : "Text";
}

/** A cell as dbt gives it: every fraction is a Decimal, and lists and structs are JSON text. */
export function resultValue(cell: Cell, type: ResultType): Value {
  if (cell === null) return null;
  if (typeof cell === "object") return toJson(fromJs(cell));
  if (type === "Number") {
    if (typeof cell !== "number") return new Decimal(String(cell));
    return Number.isFinite(cell) ? new Decimal(repr(new Float(cell))) : new Float(cell);
  }
  if (typeof cell !== "string") return cell;
  return type === "Date" ? dateValue(cell) : type === "DateTime" ? datetimeValue(cell) : cell;
}
