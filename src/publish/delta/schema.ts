import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { failed } from "../../base/faults.ts";
import { TIMESTAMPTZ } from "../../warehouse/column-types.ts";
import { parseType, scalar, type TypedField, type TypeTree, typeSql } from "../../warehouse/type-tree.ts";
import { DECIMAL, type PortableColumn, storedType } from "../portable-columns.ts";
import type { Metadata } from "./actions.ts";

type DeltaType =
  | string
  | { type: "array"; elementType: DeltaType; containsNull?: boolean }
  | { type: "map"; keyType: DeltaType; valueType: DeltaType; valueContainsNull?: boolean }
  | { type: "struct"; fields: DeltaField[] };

export interface DeltaField {
  name: string;
  type: DeltaType;
  nullable?: boolean;
  metadata?: Record<string, unknown>;
}

/** Holds a column's type in the warehouse where Delta's differs, so that a past version comes back as it was. */
const WAREHOUSE_TYPE = "tsmodel.type";

const DUCKDB_TYPES = new Map([
  ["boolean", "BOOLEAN"],
  ["byte", "TINYINT"],
  ["short", "SMALLINT"],
  ["integer", "INTEGER"],
  ["long", "BIGINT"],
  ["float", "FLOAT"],
  ["double", "DOUBLE"],
  ["string", "VARCHAR"],
  ["binary", "BLOB"],
  ["date", "DATE"],
  ["timestamp", TIMESTAMPTZ],
  ["timestamp_ntz", "TIMESTAMP"],
]);
const DELTA_TYPES = new Map([...DUCKDB_TYPES].map(([delta, duckdb]) => [duckdb, delta]));

const typeSchema: z.ZodType<DeltaType> = z.lazy(() =>
  z.union([
    z.string(),
    z.looseObject({ type: z.literal("array"), elementType: typeSchema }),
    z.looseObject({ type: z.literal("map"), keyType: typeSchema, valueType: typeSchema }),
    structSchema,
  ]),
);
const structSchema = z.object({
  type: z.literal("struct"),
  fields: z.array(
    z.looseObject({ name: z.string(), type: typeSchema, metadata: z.record(z.string(), z.unknown()).optional() }),
  ),
});

export function deltaField({ name, type, stored }: PortableColumn, comment?: string): DeltaField {
  const metadata = {
    ...(comment && { comment }),
    ...(typeSql(parseType(type)) !== typeSql(stored) && { [WAREHOUSE_TYPE]: type }),
  };
  return { name, type: toDelta(stored), nullable: true, metadata };
}

export function sameColumn(a: DeltaField, b: DeltaField): boolean {
  const essence = ({ name, type, metadata }: DeltaField) => [name, type, metadata?.[WAREHOUSE_TYPE]];
  return isDeepStrictEqual(essence(a), essence(b));
}

export function fieldsOf({ schemaString }: Metadata): DeltaField[] {
  try {
    return structSchema.parse(JSON.parse(schemaString)).fields;
  } catch {
    throw failed("The Delta table's schema is not in the form that the protocol gives.");
  }
}

export function holdsType(type: DeltaType, wanted: string): boolean {
  if (typeof type === "string") return type === wanted;
  if (type.type === "array") return holdsType(type.elementType, wanted);
  if (type.type === "map") return holdsType(type.keyType, wanted) || holdsType(type.valueType, wanted);
  return type.fields.some((field) => holdsType(field.type, wanted));
}

export interface TableColumn extends TypedField {
  /** The type to give it in SQL: the warehouse's own if tsmodel wrote it, else the nearest to Delta's. */
  readonly sqlType: string;
}

export function tableColumns(metadata: Metadata, mapped: boolean): TableColumn[] {
  return fieldsOf(metadata).map((field) => {
    const column = fromField(field, mapped, field.name);
    const noted = field.metadata?.[WAREHOUSE_TYPE];
    // The note comes from a file and goes into SQL, so it counts only if it is a known type that is stored this way.
    const original = typeof noted === "string" ? parseType(noted) : undefined;
    const stored = original && storedType(original);
    const trusted = original && stored && typeSql(stored) === typeSql(column.type);
    return { ...column, sqlType: typeSql(trusted ? original : column.type) };
  });
}

function toDelta(type: TypeTree): DeltaType {
  switch (type.kind) {
    case "scalar":
      return DECIMAL.test(type.sql) ? type.sql.toLowerCase() : (DELTA_TYPES.get(type.sql) as string);
    case "list":
      return { type: "array", elementType: toDelta(type.element), containsNull: true };
    case "map":
      return { type: "map", keyType: toDelta(type.key), valueType: toDelta(type.value), valueContainsNull: true };
    case "struct":
      return {
        type: "struct",
        fields: type.fields.map((f) => ({ name: f.name, type: toDelta(f.type), nullable: true, metadata: {} })),
      };
  }
}

function fromField({ name, type, metadata }: DeltaField, mapped: boolean, column: string): TypedField {
  const physical = mapped ? metadata?.["delta.columnMapping.physicalName"] : undefined;
  return { name, type: fromDelta(type, mapped, column), ...(typeof physical === "string" && { storedAs: physical }) };
}

function fromDelta(type: DeltaType, mapped: boolean, column: string): TypeTree {
  const inner = (part: DeltaType) => fromDelta(part, mapped, column);
  if (typeof type !== "string") {
    if (type.type === "array") return { kind: "list", element: inner(type.elementType) };
    if (type.type === "map") return { kind: "map", key: inner(type.keyType), value: inner(type.valueType) };
    return { kind: "struct", fields: type.fields.map((field) => fromField(field, mapped, column)) };
  }
  const decimal = type.toUpperCase().replaceAll(" ", "");
  const sql = DECIMAL.test(decimal) ? decimal : DUCKDB_TYPES.get(type === "void" ? "integer" : type);
  if (!sql) throw failed(`Column "${column}" has the Delta type ${type}, which tsmodel does not read.`);
  return scalar(sql);
}
