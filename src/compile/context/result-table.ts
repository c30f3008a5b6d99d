import { didYouMean } from "../../base/suggest.ts";
import {
  asInteger,
  Dict,
  defineFunction,
  HostObject,
  hostFunction,
  hostObject,
  iterate,
  PySet,
  repr,
  str,
  TemplateFault,
  Tuple,
  type Value,
} from "../../jinja/index.ts";
import type { ResultTable } from "../../warehouse/connection.ts";
import { given } from "./arguments.ts";
import { type ResultType, resultType, resultValue } from "./result-cells.ts";

/** Values that can be reached by position or by name: a row, a column, or the rows or columns of a table. */
class Keyed extends HostObject {
  constructor(
    readonly typeName: string,
    protected readonly values: readonly Value[],
    private readonly keys: readonly Value[] = [],
    private readonly members?: (name: string) => Value | undefined,
  ) {
    super();
  }

  override items(): readonly Value[] {
    return this.values;
  }

  override truthy(): boolean {
    return this.values.length > 0;
  }

  override item(key: Value): Value | undefined {
    if (typeof key === "number") return this.values.at(key);
    return this.keys.includes(key) ? this.values[this.keys.indexOf(key)] : undefined;
  }

  override str(): string {
    return `<agate.${this.typeName}: (${this.values.map(repr).join(", ")})>`;
  }

  override repr(): string {
    return this.str();
  }

  override attribute(name: string): Value | undefined {
    const pairs = () => this.keys.map((key, index): [Value, Value] => [key, this.values[index] ?? null]);
    const own = this.members?.(name);
    if (own !== undefined) return own;
    switch (name) {
      case "values":
        return hostFunction(name, () => new Tuple([...this.values]));
      case "keys":
        return hostFunction(name, () => new Tuple([...this.keys]));
      case "items":
        return hostFunction(name, () => new Tuple(pairs().map((pair) => new Tuple(pair))));
      case "dict":
        return hostFunction(name, () => new Dict(pairs()));
      case "get":
        return defineFunction(name, ["key", "default?"], ([key, fallback = null]) => {
          const value = this.item(key);
          return value === undefined ? fallback : value;
        });
      default:
        return this.item(name);
    }
  }
}

interface Table {
  readonly names: readonly string[];
  readonly types: readonly ResultType[];
  readonly rows: readonly (readonly Value[])[];
}

/** What `run_query` gives: the parts of an agate table that templates use. */
export function resultTable({ columns, rows }: ResultTable, print: (text: string) => void): HostObject {
  const types = columns.map(({ type }) => resultType(type));
  const values = rows.map((row) => types.map((type, index) => resultValue(row[index] ?? null, type)));
  return tableValue({ names: columns.map(({ name }) => name), types, rows: values }, print);
}

function tableValue(table: Table, print: (text: string) => void): HostObject {
  const { names, types } = table;
  const rows = table.rows.map((row) => new Keyed("Row", row, names));
  const derive = (changes: Partial<Table>) => tableValue({ ...table, ...changes }, print);
  const pick = (indexes: readonly number[]) => {
    const of = <T>(all: readonly T[]) => indexes.map((index) => all[index] as T);
    return derive({ names: of(names), types: of(types), rows: table.rows.map(of) });
  };
  let columns: Value | undefined;
  return new Keyed("Table", rows, [], (name) => {
    switch (name) {
      case "rows":
        return new Keyed("MappedSequence", rows);
      case "columns":
        columns ??= new Keyed(
          "MappedSequence",
          names.map((_, index) => columnValue(table, index)),
          names,
        );
        return columns;
      case "column_names":
        return new Tuple([...names]);
      case "column_types":
        return new Tuple(types.map(typeValue));
      case "print_table":
      case "print_csv":
        return hostFunction(name, () => void print(name === "print_csv" ? asCsv(table) : asGrid(table)));
      case "select":
        return defineFunction(name, ["key"], ([key]) => pick(indexesOf(names, key)));
      case "exclude":
        return defineFunction(name, ["key"], ([key]) =>
          pick([...names.keys()].filter((index) => !indexesOf(names, key).includes(index))),
        );
      case "limit":
        return defineFunction(name, ["start_or_stop", "stop?"], ([first, stop]) => {
          const bounds = (given(stop) ? [first, stop] : [0, first]).map((bound) => asInteger(bound, "A limit"));
          return derive({ rows: table.rows.slice(...bounds) });
        });
      case "rename":
        return defineFunction(name, ["column_names", "**"], ([wanted]) =>
          derive({
            names: names.map((old, index) =>
              str((wanted instanceof Dict ? wanted.get(old) : iterate(wanted)[index]) ?? old),
            ),
          }),
        );
      case "distinct":
        return defineFunction(name, ["key?"], ([key]) => {
          const indexes = given(key) ? indexesOf(names, key) : [...names.keys()];
          return derive({ rows: [...groups(table, indexes).values()].flatMap((group) => group.slice(0, 1)) });
        });
      case "group_by":
        return defineFunction(name, ["key"], ([key]) => {
          const [index = 0] = indexesOf(names, key);
          const grouped = [...groups(table, [index]).values()];
          return new Keyed(
            "TableSet",
            grouped.map((group) => derive({ rows: group })),
            grouped.map(([first]) => first?.[index] ?? null),
          );
        });
      default:
        return undefined;
    }
  });
}

function columnValue({ names, types, rows }: Table, index: number): Value {
  const values = rows.map((row) => row[index] ?? null);
  return new Keyed("Column", values, [], (name) => {
    if (name === "name") return names[index];
    if (name === "index") return index;
    if (name === "data_type") return typeValue(types[index] ?? "Text");
    if (name === "values_distinct") return hostFunction(name, () => new Tuple([...iterate(new PySet(values))]));
    if (name !== "values_without_nulls") return undefined;
    return hostFunction(name, () => new Tuple(values.filter((value) => value !== null)));
  });
}

function typeValue(type: ResultType): Value {
  return hostObject(type, {}, { str: () => `<agate.data_types.${type}>` });
}

function indexesOf(names: readonly string[], key: Value): number[] {
  return (typeof key === "string" ? [key] : iterate(key).map(str)).map((name) => {
    if (!names.includes(name)) throw new TemplateFault(`The result has no column "${name}".`, didYouMean(name, names));
    return names.indexOf(name);
  });
}

function groups({ rows }: Table, indexes: readonly number[]): Map<string, (readonly Value[])[]> {
  const found = new Map<string, (readonly Value[])[]>();
  for (const row of rows) {
    const key = repr(indexes.map((index) => row[index] ?? null));
    if (!found.get(key)?.push(row)) found.set(key, [row]);
  }
  return found;
}

function textRows({ names, rows }: Table): string[][] {
  return [[...names], ...rows.map((row) => row.map((value) => (value === null ? "" : str(value))))];
}

function asCsv(table: Table): string {
  const field = (text: string) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return textRows(table)
    .map((row) => row.map(field).join(","))
    .join("\n");
}

function asGrid(table: Table): string {
  const lines = textRows(table);
  const widths = table.names.map((_, index) => lines.reduce((most, row) => Math.max(most, row[index]?.length ?? 0), 1));
  lines.splice(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  return lines.map((row) => `| ${row.map((text, index) => text.padEnd(widths[index] ?? 0)).join(" | ")} |`).join("\n");
}
