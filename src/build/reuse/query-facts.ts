import type { Catalog } from "../../warehouse/catalog.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";

/** What a query's result can depend on. */
export interface QueryFacts {
  /** It gives the same rows whenever its relations hold the same rows. What is not known to be so is taken not to be. */
  readonly repeatable: boolean;
  /** The keys of the tables and views that it names. */
  readonly relations: readonly string[];
}

/** DuckDB lists these as consistent, or as macros with no stability at all, though they read a clock or the session. */
const UNSTABLE =
  /^(pg_|has_|inet_|current_|(ago|age|user|session_user|getvariable|getenv|version|get_block_size|format_type|\w+_description)$)/;
/** These parse as columns. */
const BARE_UNSTABLE =
  /^(current_(date|time|timestamp|user|role|catalog|schema)|local(time|timestamp)|user|session_user)$/;
const PURE_TABLE_FUNCTIONS = new Set(["range", "generate_series", "unnest", "repeat", "json_each", "json_tree"]);
/** Rewritten by the binder, so the catalog does not list them as scalar functions. */
const SYNTAX = ["unnest", "unlist", "date"];

type Tree = { readonly [key: string]: unknown };

/** Finds the facts of queries, from DuckDB's own parse trees. */
export class QueryAnalyser {
  /** Whether each function is stable. Listing DuckDB's functions costs more than building a small model. */
  readonly #stable = new Map(SYNTAX.map((name) => [name, true]));

  constructor(private readonly catalog: Catalog) {}

  async factsOf(connection: Connection, queries: readonly string[]): Promise<QueryFacts[]> {
    const found = await namesIn(connection, this.catalog, queries);
    await this.#lookUp(connection, new Set(found.flatMap(({ functions }) => [...functions])));
    return found.map(({ plain, functions, relations }) => ({
      repeatable: plain && [...functions].every((name) => this.#stable.get(name)),
      relations: [...relations],
    }));
  }

  async #lookUp(connection: Connection, functions: ReadonlySet<string>): Promise<void> {
    const names = [...functions].filter((name) => !this.#stable.has(name));
    if (names.length === 0) return;
    const { rows } = await connection.read(
      `select lower(function_name) from duckdb_functions() where list_contains(${quoteValue(names)}, lower(function_name))
       group by 1 having bool_and(internal and coalesce(stability, 'CONSISTENT') = 'CONSISTENT')`,
    );
    const consistent = new Set(rows.map(([name]) => name));
    for (const name of names) this.#stable.set(name, consistent.has(name) && !UNSTABLE.test(name));
  }
}

/** The functions and relations that each query names. It is `plain` if it parses, and reads no file, sample or session value. */
export async function namesIn(connection: Connection, catalog: Catalog, queries: readonly string[]) {
  const { rows } = await connection.read(
    `select json_serialize_sql(query, skip_null := true, skip_empty := true, skip_default := true)
     from (select unnest(from_json(${quoteValue(JSON.stringify(queries))}, '["varchar"]')) as query)`,
  );
  return rows.map(([json]) => collect(JSON.parse(String(json)) as Tree, catalog));
}

function collect(root: Tree, catalog: Catalog) {
  const found = { plain: root.error === false, functions: new Set<string>(), relations: new Set<string>() };
  const text = (value: unknown) => (typeof value === "string" ? value.toLowerCase() : undefined);

  const visitTable = (node: Tree, ctes: ReadonlySet<string>) => {
    const [database, schema, name = ""] = [text(node.catalog_name), text(node.schema_name), text(node.table_name)];
    if (node.at_clause !== undefined) found.plain = false;
    // File sources are temporary views, and count by the files' content.
    if (database === "temp" && name.startsWith("files:")) return;
    if (schema !== undefined || !ctes.has(name))
      found.relations.add(catalog.key({ database, schema: schema ?? "main", name }));
  };

  const visit = (value: unknown, outer: ReadonlySet<string>): void => {
    if (typeof value !== "object" || value === null) return;
    const node = value as Tree;
    const { cte_map } = node;
    let ctes = outer;
    // A CTE sees those before it, and itself only if it is recursive.
    for (const { key, value: body } of (cte_map as { map?: { key: string; value: unknown }[] } | undefined)?.map ??
      []) {
      visit(body, ctes);
      ctes = new Set([...ctes, key.toLowerCase()]);
    }
    if (node.type === "RECURSIVE_CTE_NODE") {
      visit(node.left, ctes);
      visit(
        { ...node, type: undefined, left: undefined, cte_map: undefined },
        new Set([...ctes, text(node.cte_name) ?? ""]),
      );
      return;
    }
    if (node.type === "TABLE_FUNCTION") {
      const { function_name, children } = node.function as Tree;
      if (!PURE_TABLE_FUNCTIONS.has(text(function_name) ?? "") || node.sample !== undefined) found.plain = false;
      visit(children, ctes);
      return;
    }
    if (node.sample !== undefined || node.type === "SHOW_REF") found.plain = false;
    if (node.type === "BASE_TABLE") visitTable(node, ctes);
    if (node.class === "FUNCTION" || node.type === "WINDOW_AGGREGATE")
      found.functions.add(text(node.function_name) ?? "");
    if (node.class === "COLUMN_REF" && BARE_UNSTABLE.test((node.column_names as string[]).join(".").toLowerCase()))
      found.plain = false;
    for (const key in node) if (key !== "cte_map") visit(node[key], ctes);
  };

  visit(root.statements, new Set());
  return found;
}
