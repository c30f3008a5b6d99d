import type { Column } from "../warehouse/connection.ts";
import { quoteName, quoteValue } from "../warehouse/sql-text.ts";
import { parseType, type TypeTree } from "../warehouse/type-tree.ts";

/** A condition under which a value would not come back from a file as it went in. */
export interface Loss {
  readonly when: string;
  readonly why: string;
}

type ScalarLosses = (value: string, type: string) => Loss[];

/** `sql`, made to fail and name the column where a value in it, however deeply nested, would be lost. */
export function refusingLosses({ name, type }: Column, sql: string, ofScalar: ScalarLosses, verb: string): string {
  const value = quoteName(name);
  const refusals = lossesOf(value, parseType(type), ofScalar).map(({ when, why }) => {
    const message = `Column "${name}" cannot be ${verb}: it holds ${why}: `;
    return `when ${when} then error(${quoteValue(message)} || left(${value}::varchar, 80))`;
  });
  return refusals.length > 0 ? `case ${refusals.join(" ")} else ${sql} end` : sql;
}

function lossesOf(value: string, type: TypeTree, ofScalar: ScalarLosses, depth = 0): Loss[] {
  const inList = (list: string, element: TypeTree) =>
    lossesOf(`item${depth}`, element, ofScalar, depth + 1).map(({ when, why }) => ({
      when: `list_bool_or(list_transform(${list}, lambda item${depth}: ${when}))`,
      why,
    }));
  switch (type.kind) {
    case "scalar":
      return ofScalar(value, type.sql);
    case "list":
      return inList(value, type.element);
    case "map":
      return [...inList(`map_keys(${value})`, type.key), ...inList(`map_values(${value})`, type.value)];
    case "struct":
      return type.fields.flatMap((field) =>
        lossesOf(`struct_extract(${value}, ${quoteValue(field.name)})`, field.type, ofScalar, depth),
      );
  }
}
