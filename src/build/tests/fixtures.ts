import { failed } from "../../base/faults.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Fixture } from "../../project/project.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import { emptySql } from "../../warehouse/column-types.ts";
import type { Column } from "../../warehouse/connection.ts";
import { embeddable, quoteName, quoteValue } from "../../warehouse/sql-text.ts";

type Rows = Extract<Fixture, { kind: "rows" }>["rows"];

/** The names that any of the rows has. */
export function namesIn(rows: Rows): string[] {
  return [...new Map(rows.flatMap(Object.keys).map((name) => [name.toLowerCase(), name])).values()];
}

/** The columns with these names; a name that is not among them is a mistake in the fixture. */
export function pickColumns(columns: readonly Column[], names: readonly string[], owner: string): Column[] {
  return names.map((name) => {
    const column = findColumn(columns, name);
    if (column) return column;
    const known = columns.map((other) => other.name);
    throw failed(`${owner} has no column "${name}".`, {
      hint: didYouMean(name, known) ?? `Its columns are ${known.join(", ")}.`,
    });
  });
}

/** A fixture as a subquery. Where `columns` are known, values take their types and those left out are null. */
export function fixtureSql(fixture: Fixture, columns: readonly Column[] | undefined, owner: string): string {
  if (fixture.kind === "sql") return `(${embeddable(fixture.sql)})`;
  const { rows } = fixture;
  if (columns) pickColumns(columns, namesIn(rows), owner);
  if (rows.length === 0) {
    if (columns) return emptySql(columns);
    throw failed(`The columns of ${owner} are not known, so a fixture with no rows cannot stand for it.`, {
      hint: "Build it first, declare its columns' data_type, or use a fixture in SQL.",
    });
  }
  const shape: readonly { name: string; type?: string }[] = columns ?? namesIn(rows).map((name) => ({ name }));
  const values = rows.map((row) => {
    const given = Object.entries(row).map(([name, value]) => ({ name, value }));
    return `(${shape.map((column) => typed(findColumn(given, column.name)?.value, column, owner)).join(", ")})`;
  });
  return `(from (values ${values.join(", ")}) as fixture(${shape.map(({ name }) => quoteName(name)).join(", ")}))`;
}

function typed(value: unknown, { name, type }: { name: string; type?: string }, owner: string): string {
  if (type === undefined) return literal(value);
  const misfit = `${value} does not fit column ${name} of ${owner}, which is ${type}.`;
  if (wouldBeCut(String(value), type)) throw failed(misfit);
  const isNested = typeof value === "object" && value !== null && !(value instanceof Date);
  const text = literal(typeof value === "number" || (isNested && type === "JSON") ? JSON.stringify(value) : value);
  if (isNested || value === null || value === undefined || type === "VARCHAR") return `(${text})::${type}`;
  return `coalesce(try_cast(${text} as ${type}), error(${quoteValue(misfit)}))`;
}

/** A cast would round a number or drop a time of day, and the test would then pass on another value than the one written. */
function wouldBeCut(text: string, type: string): boolean {
  if (type === "DATE") return /^\d+-\d+-\d+[T ][0:.]*[1-9]/.test(text);
  const scale = /^U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?$/.test(type)
    ? 0
    : Number(/^DECIMAL\(\d+,(\d+)\)$/.exec(type)?.[1] ?? Infinity);
  return (/^-?\d*\.(\d*[1-9])0*$/.exec(text)?.[1]?.length ?? 0) > scale;
}

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (value instanceof Date) return quoteValue(value.toISOString());
  if (typeof value !== "object" || value === null)
    return quoteValue(value as string | number | boolean | null | undefined);
  return `{${Object.entries(value)
    .map(([key, item]) => `${quoteValue(key)}: ${literal(item)}`)
    .join(", ")}}`;
}
