import { quoteName, quoteValue } from "../../warehouse/sql-text.ts";
import { mapScalars, parseType, type TypeTree, typeSql } from "../../warehouse/type-tree.ts";
import type { Field } from "../formats/raw-table.ts";
import { letIn } from "./sql-type.ts";

/** A value in its new type, as SQL. `value` may be worked out only where `fits` is true. */
export interface Part {
  readonly value: string;
  readonly fits: string;
}

/** How a file holds a value: as JSON, as text, or in a type of the same shape as the one wanted. */
type Form = "json" | "text" | TypeTree;

type ConvertScalar = (field: Field, type: string) => Part;

/** Whether two types are lists, structs or maps that differ in their scalars at most. */
export function sameShape(a: string, b: string): boolean {
  const shapeOf = (type: string) => typeSql(mapScalars(parseType(type), () => "")).toLowerCase();
  return shapeOf(a) !== "" && shapeOf(a) === shapeOf(b);
}

/**
 * Takes a list, struct or map apart a level at a time, and converts each scalar in it. DuckDB's cast of the whole
 * would round, drop offsets, and turn what does not fit into null. Arrays of a fixed size come out as lists.
 */
export function convertNested(sql: string, from: Form, to: TypeTree, convertScalar: ConvertScalar, depth = 0): Part {
  if (to.kind === "scalar") return scalarPart(sql, from, to.sql, convertScalar, depth);
  const item = `item${depth}`;
  const inner = (value: string, type: TypeTree, form: Form | false | undefined) =>
    convertNested(value, form || from, type, convertScalar, depth + 1);
  const each = (list: string, body: string) => `list_transform(${list}, lambda ${item}: ${body})`;
  const all = (list: string, test: string) => `list_bool_and(${each(list, test)}) is not false`;
  const stored = typeof from === "string" ? undefined : from;
  const loose = (type: TypeTree) => (from === "json" || typeSql(type) === "JSON" ? "JSON" : "VARCHAR");
  const opened = (shape: string) => (stored ? sql : `try_cast(${sql} as ${shape})`);
  const nullOr = (...tests: string[]) => `(${sql} is null or (${tests.join(" and ")}))`;

  switch (to.kind) {
    case "list": {
      const list = opened(`${loose(to.element)}[]`);
      const { value, fits } = inner(item, to.element, stored?.kind === "list" && stored.element);
      const isList = to.size === undefined ? `${list} is not null` : `len(${list}) is not distinct from ${to.size}`;
      return { value: each(list, value), fits: nullOr(isList, all(list, fits)) };
    }
    case "map": {
      const entries = `map_entries(${opened(`MAP(VARCHAR, ${loose(to.value)})`)})`;
      const key = inner(`${item}['key']`, to.key, stored?.kind === "map" ? stored.key : "text");
      const entry = inner(`${item}['value']`, to.value, stored?.kind === "map" && stored.value);
      const keys = each(entries, `case when ${key.fits} then ${key.value} end`);
      return {
        value: `map_from_entries(${each(entries, `{key: ${key.value}, value: ${entry.value}}`)})`,
        fits: nullOr(`coalesce(list_unique(${keys}) = len(${entries}), false)`, all(entries, entry.fits)),
      };
    }
    case "struct": {
      const struct = opened(`STRUCT(${to.fields.map(({ name, type }) => `${quoteName(name)} ${loose(type)}`)})`);
      // Naming it saves a cast for each field, but each lambda inside another doubles the time that binding takes.
      const isNamed = !stored && to.fields.filter(({ type }) => type.kind === "scalar").length > 1;
      const whole = isNamed ? `whole${depth}` : struct;
      const within = (body: string) => (isNamed ? letIn(whole, struct, body) : body);
      const fields = to.fields.map(({ name, type }, at) => {
        const form = stored?.kind === "struct" && stored.fields[at]?.type;
        return { name: quoteName(name), ...inner(`struct_extract(${whole}, ${quoteValue(name)})`, type, form) };
      });
      // Any other JSON value is cast to a struct of nulls.
      const isStruct = from === "json" ? `json_type(${sql}) = 'OBJECT'` : `${struct} is not null`;
      const packed = `struct_pack(${fields.map(({ name, value }) => `${name} := ${value}`).join(", ")})`;
      return {
        value: `case when ${sql} is not null then ${within(packed)} end`,
        fits: nullOr(isStruct, within(fields.map(({ fits }) => fits).join(" and "))),
      };
    }
  }
}

function scalarPart(sql: string, from: Form, type: string, convertScalar: ConvertScalar, depth: number): Part {
  // Commas part the items, so a number here has no separator but the point.
  const field = { name: "", sql, type: "VARCHAR", isNumber: "true" };
  if (typeof from !== "string") return convertScalar({ ...field, type: typeSql(from) }, type);
  if (type.startsWith("UNION(")) {
    const value = `try_cast(${sql} as ${type})`;
    if (from === "text") return { value, fits: `(${sql} is null or ${value} is not null)` };
    // JSON spells a union as a struct with one member, so the cast must agree with that struct.
    const struct = convertNested(sql, from, parseType(type.replace("UNION", "STRUCT")), convertScalar, depth);
    const agrees = `case when ${struct.fits} then json_contains(to_json(${struct.value}), to_json(${value})) end`;
    return { value, fits: `(${sql} is null or coalesce(${agrees}, false))` };
  }
  return convertScalar(from === "json" ? { ...field, sql: `(${sql} ->> '$')`, json: sql } : field, type);
}
