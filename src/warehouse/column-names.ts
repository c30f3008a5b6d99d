import { invalid } from "../base/faults.ts";
import { didYouMean } from "../base/suggest.ts";

interface Named {
  readonly name: string;
}

/** DuckDB ignores the case of names. */
export function findColumn<C extends Named>(columns: readonly C[], name: string): C | undefined {
  const wanted = name.toLowerCase();
  return columns.find((column) => column.name.toLowerCase() === wanted);
}

/** The column that a config key or a flag means. As in dbt, its name may be in quotes. */
export function columnNamed<C extends Named>(columns: readonly C[], name: string): C | undefined {
  return findColumn(columns, name) ?? findColumn(columns, unquoted(name));
}

export function requireColumn<C extends Named>(columns: readonly C[], name: string, setting: string): C {
  const column = columnNamed(columns, name);
  if (column) return column;
  const names = columns.map((known) => known.name);
  throw invalid(`${setting} names "${unquoted(name)}", which is not a column of this model.`, {
    hint: didYouMean(unquoted(name), names) ?? `Its columns are ${names.join(", ")}.`,
  });
}

function unquoted(name: string): string {
  return name.trim().replace(/^"(.*)"$/s, (_, inner: string) => inner.replaceAll('""', '"'));
}
