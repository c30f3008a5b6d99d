import type { Binder, Functions } from "./binder.ts";
import {
  type Cte,
  fold,
  type Query,
  sameName,
  select,
  star,
  subquery,
  type TableName,
  type TableRef,
} from "./parse-tree.ts";
import {
  CONSTANT,
  derive,
  fieldOf,
  findOutput,
  type Output,
  type Rows,
  restOf,
  type Shape,
  structOf,
  type Trace,
  tracesOf,
  unsure,
  valuesOf,
} from "./trace.ts";

/** All that a piece of a query can see. */
export interface Scope {
  readonly binder: Binder;
  readonly functions: Functions;
  table(name: TableName): Shape | undefined;
  /** Queries hold expressions and expressions hold queries; passing this down keeps the imports one-way. */
  traceQuery(query: Query, scope: Scope): Promise<Shape>;
  /** A PIVOT's values were made up, so that DuckDB would give its tree. */
  readonly openPivots: boolean;
  readonly ctes: ReadonlyMap<string, () => Promise<Shape>>;
  /** The FROM clauses around it, innermost first. */
  readonly frames: readonly Frame[];
  /** The parameters of the lambdas around it. */
  readonly parameters: readonly string[];
  /** Puts a query where this scope is, so that DuckDB can bind it. */
  enclose(query: Query): Query;
}

/** What a FROM clause gives. */
export interface Sources {
  readonly tables: readonly Table[];
  readonly columns: readonly SourceColumn[];
  readonly rows: Rows;
}

export interface Table extends Pick<Shape, "columns" | "rest"> {
  readonly alias: string;
  /** The schema and catalog that may come before its name. */
  readonly qualifiers: readonly string[];
}

export interface SourceColumn extends Output {
  readonly table: string;
  /** One object for all the columns that USING makes into one. */
  readonly using?: { readonly trace: Trace };
}

export interface Frame extends Sources {
  /** The select list so far, which later items and other clauses may name. */
  readonly aliases: readonly Output[];
}

/** Words that parse as columns, and that DuckDB fills in where no table has them. */
const BUILT_IN =
  /^(current_(date|time|timestamp|user|role|catalog|schema)|localtime(stamp)?|(session_)?user|rowid|filename|file_row_number|file_index)$/;

export function inside(scope: Scope, from: TableRef, frame: Frame): Scope {
  const lateral = (right: TableRef): TableRef =>
    from.type === "EMPTY" ? right : { type: "JOIN", left: from, right, join_type: "INNER", ref_type: "CROSS" };
  return {
    ...scope,
    frames: [frame, ...scope.frames],
    enclose: (query) => scope.enclose(select([star("__probe")], lateral(subquery(query, "__probe")))),
  };
}

export function withCte(scope: Scope, cte: Cte, shape: () => Promise<Shape>): Scope {
  return {
    ...scope,
    ctes: new Map(scope.ctes).set(fold(cte.key), shape),
    enclose: (query) => scope.enclose(select([star()], subquery(query, "__probe"), [cte])),
  };
}

/** A dotted name by DuckDB's rules, or nothing if it is not in scope. */
export function findName(scope: Scope, names: readonly string[]): Trace | undefined {
  if (scope.parameters.some((parameter) => sameName(parameter, names[0]))) return CONSTANT;
  for (const frame of scope.frames) {
    const found = findInFrame(frame, names);
    if (found) return found;
  }
  return undefined;
}

export function resolveName(scope: Scope, names: readonly string[]): Trace {
  const found = findName(scope, names);
  if (found) return found;
  if (BUILT_IN.test(fold(names.at(-1) ?? ""))) return CONSTANT;
  const open = restOf(scope.frames.flatMap(({ tables }) => tables));
  if (open) return open;
  const all = scope.frames.flatMap(({ columns }) => tracesOf(columns));
  return unsure(`"${names.join(".")}" could not be traced to a column.`, all);
}

function findInFrame(frame: Frame, names: readonly string[]): Trace | undefined {
  const fieldsFrom = (trace: Trace, start: number) => names.slice(start).reduce(fieldOf, trace);
  // The longest reading wins: catalog.schema.table.column, then fewer qualifiers, then column.field.
  for (let at = Math.min(names.length - 2, 2); at >= 0; at--) {
    for (const table of frame.tables) {
      if (!sameName(table.alias, names[at])) continue;
      if (!names.slice(0, at).every((name) => table.qualifiers.some((known) => sameName(known, name)))) continue;
      const trace = findOutput(table.columns, names[at + 1])?.trace ?? table.rest;
      if (trace) return fieldsFrom(trace, at + 2);
    }
  }
  const column = findOutput(frame.columns, names[0]);
  if (column) return fieldsFrom(column.using?.trace ?? column.trace, 1);
  const row = names.length === 1 ? frame.tables.find(({ alias }) => sameName(alias, names[0])) : undefined;
  if (row) return row.rest ? derive(valuesOf(row)) : structOf(row.columns);
  const skip = names.length > 1 && sameName(names[0], "alias") ? 1 : 0;
  const alias = frame.aliases.findLast(({ name }) => sameName(name, names[skip]));
  return alias && fieldsFrom(alias.trace, skip + 1);
}
