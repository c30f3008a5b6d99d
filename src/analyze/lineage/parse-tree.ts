/** The parts of `json_serialize_sql`'s output that lineage reads. DuckDB leaves out whatever is empty or at its default. */

export interface Expression {
  readonly class: string;
  readonly type: string;
  readonly alias?: string;
  readonly column_names?: readonly string[];
  readonly value?: Constant;
  readonly index?: number;
  readonly function_name?: string;
  readonly catalog?: string;
  readonly schema?: string;
  readonly children?: readonly Expression[];
  readonly child?: Expression;
  readonly subquery?: Statement;
  readonly subquery_type?: string;
  /** A lambda's parameters. */
  readonly lhs?: Expression;
  /** A lambda's body, or the argument of `COLUMNS`. */
  readonly expr?: Expression;
  readonly columns?: boolean;
  readonly relation_name?: string;
  readonly exclude_list?: readonly string[];
  readonly qualified_exclude_list?: readonly QualifiedName[];
  readonly replace_list?: readonly { readonly key: string; readonly value: Expression }[];
  readonly rename_list?: readonly { readonly key: QualifiedName; readonly value: string }[];
}

export interface Constant {
  readonly value?: unknown;
}

export interface QualifiedName {
  readonly table?: string;
  readonly column: string;
}

interface Statement {
  readonly node: Query;
}

export interface Cte {
  readonly key: string;
  readonly value: { readonly aliases?: readonly string[]; readonly query: Statement };
}

interface Modifier {
  readonly type: string;
  readonly distinct_on_targets?: readonly Expression[];
  readonly orders?: readonly { readonly expression: Expression }[];
}

interface QueryBase {
  readonly cte_map: { readonly map?: readonly Cte[] };
  readonly modifiers?: readonly Modifier[];
}

export interface Select extends QueryBase {
  readonly type: "SELECT_NODE";
  readonly select_list: readonly Expression[];
  readonly from_table: TableRef;
  readonly where_clause?: Expression;
  readonly group_expressions?: readonly Expression[];
  readonly aggregate_handling: string;
  readonly having?: Expression;
  readonly qualify?: Expression;
}

export interface SetOperation extends QueryBase {
  readonly type: "SET_OPERATION_NODE";
  readonly setop_type: "UNION" | "UNION_BY_NAME" | "EXCEPT" | "INTERSECT";
  /** True unless it says otherwise. */
  readonly setop_all?: boolean;
  readonly left: Query;
  readonly right: Query;
}

export interface Recursion extends QueryBase {
  readonly type: "RECURSIVE_CTE_NODE";
  readonly cte_name: string;
  readonly union_all?: boolean;
  readonly aliases?: readonly string[];
  readonly key_targets?: readonly Expression[];
  readonly left: Query;
  readonly right: Query;
}

export type Query = Select | SetOperation | Recursion;

interface Aliased {
  readonly alias?: string;
  readonly column_name_alias?: readonly string[];
}

export interface TableName {
  readonly catalog_name?: string;
  readonly schema_name?: string;
  readonly table_name: string;
}

export interface Join extends Aliased {
  readonly type: "JOIN";
  readonly left: TableRef;
  readonly right: TableRef;
  readonly join_type: string;
  readonly ref_type: string;
  readonly condition?: Expression;
  readonly using_columns?: readonly string[];
}

export interface PivotEntry {
  readonly values?: readonly Constant[];
  readonly star_expr?: Expression;
}

export interface Pivot extends Aliased {
  readonly type: "PIVOT";
  readonly source: TableRef;
  readonly aggregates?: readonly Expression[];
  readonly groups?: readonly string[];
  /** The value columns of an UNPIVOT. */
  readonly unpivot_names?: readonly string[];
  readonly include_nulls?: boolean;
  readonly pivots: readonly {
    readonly pivot_expressions?: readonly Expression[];
    readonly unpivot_names?: readonly string[];
    readonly entries?: readonly PivotEntry[];
  }[];
}

export type TableRef =
  | Join
  | Pivot
  | (Aliased & TableName & { readonly type: "BASE_TABLE" })
  | (Aliased & { readonly type: "SUBQUERY"; readonly subquery: Statement })
  | (Aliased & { readonly type: "TABLE_FUNCTION"; readonly function: Expression })
  | (Aliased & { readonly type: "EXPRESSION_LIST"; readonly values: readonly (readonly Expression[])[] })
  | (Aliased & { readonly type: "SHOW_REF"; readonly query?: Query })
  | (Aliased & { readonly type: "EMPTY" });

const NOT_OPERANDS = new Set(["subquery", "cast_type", "value"]);

/** The expressions directly inside a node, under whatever keys: arguments, filters, partitions, frame bounds. */
export function operands(node: object): Expression[] {
  return Object.entries(node).flatMap(([key, part]: [string, unknown]) => {
    if (typeof part !== "object" || part === null || NOT_OPERANDS.has(key)) return [];
    return "class" in part ? [part as Expression] : operands(part);
  });
}

/** An expression and all within it, short of subqueries. */
export function descendants(expression: Expression): Expression[] {
  return [expression, ...operands(expression).flatMap(descendants)];
}

export function star(relation?: string): Expression {
  return {
    class: "STAR",
    type: "STAR",
    relation_name: relation ?? "",
    columns: false,
    replace_list: [],
    exclude_list: [],
  };
}

export function select(list: readonly Expression[], from: TableRef, ctes: readonly Cte[] = []): Select {
  return {
    type: "SELECT_NODE",
    cte_map: { map: ctes },
    select_list: list,
    from_table: from,
    aggregate_handling: "STANDARD_HANDLING",
  };
}

export function subquery(node: Query, alias: string): TableRef {
  return { type: "SUBQUERY", alias, subquery: { node } };
}

/** DuckDB ignores the case of ASCII letters in names, and of no others. */
export function fold(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

export function sameName(a: string | undefined, b: string | undefined): boolean {
  return a !== undefined && b !== undefined && a.length === b.length && (a === b || fold(a) === fold(b));
}
