import { type Fault, TsmodelError } from "../base/faults.ts";
import { didYouMean } from "../base/suggest.ts";
import { counted } from "../base/wording.ts";
import type { ModelNode } from "../compile/manifest.ts";
import type { Constraint } from "../project/project.ts";
import { findColumn } from "../warehouse/column-names.ts";
import type { Column, Connection } from "../warehouse/connection.ts";
import { SqlError } from "../warehouse/sql-error.ts";
import { quoteName, quoteNames, relationSql } from "../warehouse/sql-text.ts";
import { BrokenRule } from "./expectations.ts";

/** How the columns that a model gives differ from those that its contract promises. */
export async function contractFaults(
  connection: Connection,
  node: ModelNode,
  actual: readonly Column[],
): Promise<Fault[]> {
  const faults: Fault[] = [];
  const broken = (message: string, rest: Omit<Fault, "message">) =>
    faults.push({ message: `Contract of ${node.name}: ${message}`, ...rest });
  for (const { name, data_type: declared, place } of node.columns) {
    const column = findColumn(actual, name);
    if (!column)
      broken(`the model has no column "${name}".`, {
        place,
        hint: didYouMean(
          name,
          actual.map((known) => known.name),
        ),
      });
    else if (declared === undefined)
      broken(`column "${name}" has no data_type.`, { place, hint: `The model gives ${column.type}.` });
    else if ((await spelledOut(connection, declared)) !== column.type) {
      broken(`column "${name}" is ${column.type}, not ${declared}.`, {
        place,
        hint: "Cast it in the model, or change the contract.",
      });
    }
  }
  for (const { name, type } of actual) {
    if (!findColumn(node.columns, name))
      broken(`column "${name}" (${type}) is not declared.`, { place: node.propertiesPlace ?? node.place });
  }
  return faults;
}

/** Throws unless the columns keep the contract. Gives the select list that puts them in its order. */
export async function contractColumns(
  connection: Connection,
  node: ModelNode,
  actual: readonly Column[],
): Promise<string> {
  const faults = await contractFaults(connection, node, actual);
  if (faults.length > 0) throw new TsmodelError("failed", faults);
  return quoteNames(node.columns.map(({ name }) => name));
}

/** Constraints are checked by queries before the commit rather than left to the engine, since DuckLake and MotherDuck do not enforce keys. */
export async function enforceConstraints(connection: Connection, node: ModelNode): Promise<void> {
  const declared = [
    ...node.columns.flatMap(({ name, constraints, place }) =>
      constraints.map((rule) => ({ rule: { ...rule, columns: [name] }, place })),
    ),
    ...node.constraints.map((rule) => ({ rule, place: node.propertiesPlace })),
  ];
  for (const { rule, place } of declared) {
    const rowsSql = violations(relationSql(node.relation), rule);
    const count = rowsSql === undefined ? 0 : await connection.value<number>(`select count(*) from (${rowsSql})`);
    if (rowsSql === undefined || count === 0) continue;
    const subject = rule.type === "check" ? rule.expression : rule.columns.join(", ");
    throw new BrokenRule(
      [{ message: `${counted(count, "row")} broke the contract's ${rule.name ?? rule.type} (${subject}).`, place }],
      rowsSql,
    );
  }
}

/** A query for the rows of `table` that break a constraint. */
export function violations(
  table: string,
  { type, columns, expression, to, to_columns }: Constraint,
): string | undefined {
  const names = columns.map(quoteName);
  const anyNull = names.map((name) => `${name} is null`).join(" or ");
  const repeated = `count(*) over (partition by ${names.join(", ")}) > 1`;
  switch (type) {
    case "not_null":
      return `select * from ${table} where ${anyNull}`;
    case "unique":
      return `select * from ${table} where not (${anyNull}) qualify ${repeated}`;
    case "primary_key":
      return `select * from ${table} qualify ${anyNull} or ${repeated}`;
    case "check":
      return `select * from ${table} where not (${expression}\n)`;
    case "foreign_key": {
      // dbt's older spelling is one expression: `schema.table (column, ...)`.
      const [, parent = to, list] = (to === undefined && /^(.*?)\s*\((.*)\)\s*$/s.exec(expression ?? "")) || [];
      const keys =
        list?.split(",").map((key) => key.trim()) ?? (to_columns.length > 0 ? to_columns : columns).map(quoteName);
      const matches = names.map((name, index) => `child.${name} = parent.${keys[index]}`).join(" and ");
      return `select * from ${table} as child anti join ${parent ?? expression} as parent on ${matches} where not (${anyNull})`;
    }
    case "custom":
      return undefined;
  }
}

/** DuckDB's own name for a type: `int` is INTEGER. Nothing for a type that it does not know. */
async function spelledOut(connection: Connection, type: string): Promise<string | undefined> {
  try {
    return (await connection.describe(`select null::${type}`))[0]?.type;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}
