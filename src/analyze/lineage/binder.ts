import type { Connection } from "../../warehouse/connection.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import { type Expression, type Query, select } from "./parse-tree.ts";

/** What the catalog says of functions, by name. */
export interface Functions {
  readonly aggregates: ReadonlySet<string>;
  /** Those that take a lambda. Anywhere else, `->` reads JSON. */
  readonly higherOrder: ReadonlySet<string>;
  /** Those that make a row of each item of a list. */
  readonly unnesting: ReadonlySet<string>;
  /** Those that can read tables that the query does not name. */
  readonly opaque: ReadonlySet<string>;
}

interface FunctionRow {
  readonly name: string;
  readonly type: string;
  readonly internal: boolean;
  readonly takesLambda: boolean | null;
  readonly body: string | null;
}

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?(?:\d[\d.eE+-]*|Infinity|NaN)/g;

/** The questions that lineage leaves to DuckDB, so that it needs no parser, regex dialect or type rules of its own. */
export class Binder {
  #functions: Promise<Functions> | undefined;
  #parsedAhead = new Map<string, string>();

  constructor(private readonly connection: Connection) {}

  /** The tree of one query; nothing if DuckDB cannot give it. */
  async parse(sql: string): Promise<Query | undefined> {
    const json =
      this.#parsedAhead.get(sql) ?? (await this.connection.value<string>(`select ${treeSql(quoteValue(sql))}`));
    // A tree goes back to DuckDB in parts, and must not lose digits or turn 1.0 into 1 on the way.
    const exact = json.replace(STRING_OR_NUMBER, (token) =>
      token.startsWith('"') || /^-?\d{1,15}$/.test(token) ? token : `{"#":"${token}"}`,
    );
    const { statements } = JSON.parse(exact) as { statements?: { node: Query }[] };
    return statements?.length === 1 ? statements[0]?.node : undefined;
  }

  /** Fetches the trees of the next few queries in one statement, which costs little more than one does. */
  async parseAhead(queries: readonly string[]): Promise<void> {
    if (queries.length === 0) return;
    const { rows } = await this.connection.read(
      `select sql, ${treeSql("sql")} from unnest(${quoteValue(queries)}) as queries(sql)`,
    );
    this.#parsedAhead = new Map(rows as [string, string][]);
  }

  /** An expression as DuckDB prints it, which is also the name of a column that has no alias. */
  async print(expression: Expression): Promise<string | undefined> {
    return (await this.#sql(select([expression], { type: "EMPTY" })))?.replace(/^SELECT /, "");
  }

  /** The names of a query's columns; nothing if it does not bind. */
  async names(query: Query | string): Promise<string[] | undefined> {
    const sql = typeof query === "string" ? query : await this.#sql(query);
    if (sql === undefined) return undefined;
    return (await refusable(this.connection.read(`describe ${sql}`)))?.rows.map(([name]) => String(name));
  }

  functions(): Promise<Functions> {
    this.#functions ??= this.#readFunctions();
    return this.#functions;
  }

  /** For after SQL that may have made a macro. */
  forgetFunctions(): void {
    this.#functions = undefined;
  }

  async #sql(node: Query): Promise<string | undefined> {
    const json = JSON.stringify({ error: false, statements: [{ node }] }).replace(/\{"#":"([^"]+)"\}/g, "$1");
    return refusable(this.connection.value<string>(`select json_deserialize_sql(${quoteValue(json)})`));
  }

  async #readFunctions(): Promise<Functions> {
    const rows = await this.connection.query<FunctionRow>(`
      select distinct lower(function_name) as name, function_type as type, internal,
        list_contains(parameter_types, 'LAMBDA') as "takesLambda", lower(macro_definition) as body
      from duckdb_functions()
      where type in ('aggregate', 'macro', 'table_macro') or "takesLambda"`);
    const named = (test: (row: FunctionRow) => boolean) => rows.filter(test).map(({ name }) => name);
    // A macro is of the kind of whatever it calls.
    const withCallers = (names: readonly string[]): Set<string> => {
      const known = new Set(names);
      const callers = named(
        ({ name, body }) => !known.has(name) && (body?.match(/\w+(?="?\()/g) ?? []).some((call) => known.has(call)),
      );
      return callers.length === 0 ? known : withCallers([...names, ...callers]);
    };
    return {
      aggregates: withCallers(named(({ type }) => type === "aggregate")),
      higherOrder: new Set(named(({ takesLambda }) => takesLambda === true)),
      unnesting: withCallers(["unnest", "unlist"]),
      opaque: withCallers([
        "query",
        "query_table",
        ...named(({ internal, body }) => !internal && /\bfrom\b/.test(body ?? "")),
      ]),
    };
  }
}

function treeSql(text: string): string {
  return `json_serialize_sql(${text}::varchar, skip_null := true, skip_default := true)`;
}

async function refusable<T>(answer: Promise<T>): Promise<T | undefined> {
  try {
    return await answer;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}
