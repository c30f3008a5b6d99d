import type { ColumnId, RowInput, ValueInput } from "../analysis.ts";
import { fold, sameName } from "./parse-tree.ts";

/** Where a value comes from. */
export interface Trace {
  /** Each input column is one object, so that it can be a key. */
  readonly inputs: ReadonlyMap<ColumnId, ValueInput["kind"]>;
  readonly doubt?: string;
  /** Set for a struct that the query itself builds, whose fields can be followed one by one. */
  readonly fields?: readonly Output[];
}

export interface Output {
  readonly name: string;
  readonly trace: Trace;
}

/** What decides which rows there are, and their order. */
export type Rows = Readonly<Partial<Record<RowInput["kind"], Trace>>>;

/** What a query or table gives. */
export interface Shape {
  readonly columns: readonly Output[];
  readonly rows: Rows;
  /** Set when it has more columns, whose names are not known: where those come from. */
  readonly rest?: Trace;
}

export const ROW_KINDS = ["filter", "join", "group", "sort"] as const;

export const CONSTANT: Trace = { inputs: new Map() };

export function copyOf(column: ColumnId): Trace {
  return { inputs: new Map([[column, "copy"]]) };
}

/** A value computed from all of these. */
export function derive(traces: readonly Trace[]): Trace {
  const inputs = new Map<ColumnId, "derived">();
  for (const trace of traces) for (const column of trace.inputs.keys()) inputs.set(column, "derived");
  return { inputs, doubt: traces.find(({ doubt }) => doubt)?.doubt };
}

/** A value that is, row by row, one of these: a column of a union. */
export function either(traces: readonly Trace[]): Trace {
  const inputs = new Map<ColumnId, ValueInput["kind"]>();
  for (const trace of traces) {
    for (const [column, kind] of trace.inputs) if (inputs.get(column) !== "derived") inputs.set(column, kind);
  }
  const names = traces.map(({ fields }) => fields?.map(({ name }) => fold(name)).join("\0"));
  const fields = names.every((list) => list === names[0])
    ? traces[0]?.fields?.map(({ name }) => ({ name, trace: either(traces.map((trace) => fieldOf(trace, name))) }))
    : undefined;
  return { inputs, doubt: traces.find(({ doubt }) => doubt)?.doubt, fields };
}

export function structOf(fields: readonly Output[]): Trace {
  return { ...derive(tracesOf(fields)), fields };
}

export function fieldOf(trace: Trace, name: string): Trace {
  return findOutput(trace.fields ?? [], name)?.trace ?? derive([trace]);
}

/** A guess at a value's inputs, with the reason why it is no more than that. */
export function unsure(doubt: string, candidates: readonly Trace[] = []): Trace {
  return { inputs: derive(candidates).inputs, doubt };
}

export function mergeRows(...all: readonly Rows[]): Rows {
  return Object.fromEntries(ROW_KINDS.map((kind) => [kind, derive(all.flatMap((rows) => rows[kind] ?? []))]));
}

export function tracesOf(outputs: readonly Output[]): Trace[] {
  return outputs.map(({ trace }) => trace);
}

/** The traces of all of a shape's columns, named or not. */
export function valuesOf({ columns, rest }: Pick<Shape, "columns" | "rest">): Trace[] {
  return [...tracesOf(columns), ...(rest ? [rest] : [])];
}

/** Where the unnamed columns of any of these come from; nothing if all their columns are known. */
export function restOf(shapes: readonly Pick<Shape, "rest">[]): Trace | undefined {
  const open = shapes.flatMap(({ rest }) => rest ?? []);
  return open.length > 0 ? derive(open) : undefined;
}

export function findOutput<T extends Output>(outputs: readonly T[], name: string | undefined): T | undefined {
  return outputs.find((output) => sameName(output.name, name));
}

/** The columns as a FROM clause sees them: under their aliases, and with a repeated `a` as `a_1`. */
export function renamed(shape: Shape, aliases: readonly string[] = []): Shape {
  const counts = new Map<string, number>();
  const columns = shape.columns.map(({ name: own, trace }, index) => {
    const wanted = aliases[index] ?? own;
    let name = wanted;
    let count = counts.get(fold(wanted)) ?? 0;
    while (counts.has(fold(name))) name = `${wanted}_${++count}`;
    counts.set(fold(name), 0).set(fold(wanted), count);
    return { name, trace };
  });
  return { ...shape, columns };
}
