import { quoteName } from "../../warehouse/sql-text.ts";
import { type Expression, fold, operands, type QualifiedName, sameName, select } from "./parse-tree.ts";
import { findName, type Scope, type SourceColumn } from "./scope.ts";
import { fieldOf, type Output, restOf, type Shape, type Trace, unsure, valuesOf } from "./trace.ts";

export type Expansion = Pick<Shape, "columns" | "rest">;

type Tracer = (expression: Expression, scope: Scope) => Promise<Trace>;

/** The `COLUMNS(...)` that makes an expression repeat. `*COLUMNS(...)` does not: it fills an argument list. */
export function repeatingStar(expression: Expression): Expression | undefined {
  if (expression.class === "STAR") return expression.columns ? expression : undefined;
  if (expression.type === "OPERATOR_UNPACK") return undefined;
  return operands(expression).map(repeatingStar).find(Boolean);
}

/** The star of `* LIKE 'a%'` and its kin. */
export function filteredStar(expression: Expression): Expression | undefined {
  const first = expression.children?.[0];
  if (expression.type === "OPERATOR_NOT" && first) return filteredStar(first);
  const isPattern = /^(!?~~[~*]?|regexp_full_match|(not_)?i?like_escape)$/.test(expression.function_name ?? "");
  return isPattern && first?.class === "STAR" && !first.columns ? first : undefined;
}

/** The columns that a star stands for, after EXCLUDE, REPLACE and RENAME. */
export async function expandStar(node: Expression, scope: Scope, trace: Tracer): Promise<Expansion> {
  const { columns: candidates, rest } = await starCandidates(node, scope);
  const names = (name: QualifiedName, column: SourceColumn) =>
    sameName(name.column, column.name) && (!name.table || sameName(name.table, column.table));
  const excluded = [...(node.exclude_list ?? []).map((column) => ({ column })), ...(node.qualified_exclude_list ?? [])];
  const used = new Set<object>();
  const columns: Output[] = [];
  for (const column of candidates) {
    if (excluded.some((name) => names(name, column))) continue;
    const replacement = node.replace_list?.find(({ key }) => sameName(key, column.name));
    const once = replacement ?? column.using;
    if (once && used.has(once)) continue;
    if (once) used.add(once);
    columns.push({
      name: node.rename_list?.find(({ key }) => names(key, column))?.value ?? column.name,
      trace: replacement ? await trace(replacement.value, scope) : (column.using ?? column).trace,
    });
  }
  return node.expr ? chooseColumns(node, { columns, rest }, scope) : { columns, rest };
}

/** Those of the columns that a pattern, list or lambda picks. */
export async function chooseColumns(chooser: Expression, all: Expansion, scope: Scope): Promise<Expansion> {
  const chosen = await chosenNames({ ...chooser, alias: "" }, scope);
  if (!chosen) {
    const doubt = "The columns that COLUMNS() picks could not be told.";
    return { columns: [], rest: unsure(doubt, valuesOf(all)) };
  }
  const wanted = new Set(chosen.map(fold));
  return { ...all, columns: all.columns.filter(({ name }) => wanted.has(fold(name))) };
}

/** The name of each column under an alias such as `'\1_total'`. */
export async function aliasNames(node: Expression, alias: string, scope: Scope): Promise<Map<string, string>> {
  const before = (await chosenNames({ ...node, alias: "", replace_list: [] }, scope)) ?? [];
  const after = (await chosenNames({ ...node, alias, replace_list: [] }, scope)) ?? [];
  return new Map(before.map((name, index) => [fold(name), after[index] ?? alias]));
}

/** Picking by name needs no types, so tables of nulls will do, and those bind anywhere. */
async function chosenNames(chooser: Expression, scope: Scope): Promise<string[] | undefined> {
  const tables = (scope.frames[0]?.tables ?? [])
    .filter(({ columns }) => columns.length > 0)
    .map(({ alias, columns }, index, all) => {
      const name = all.findIndex((table) => sameName(table.alias, alias)) === index ? alias : `${alias}${index}`;
      return `(select ${columns.map((column) => `null as ${quoteName(column.name)}`).join(", ")}) as ${quoteName(name)}`;
    });
  const query = await scope.binder.parse(`from ${tables.join(", ")}`);
  return query?.type === "SELECT_NODE" ? scope.binder.names(select([chooser], query.from_table)) : undefined;
}

async function starCandidates(
  { relation_name: relation }: Expression,
  scope: Scope,
): Promise<{ columns: readonly SourceColumn[]; rest?: Trace }> {
  const { tables = [], columns = [] } = scope.frames[0] ?? {};
  if (!relation) return { columns, rest: restOf(tables) };
  const table = tables.find(({ alias }) => sameName(alias, relation));
  if (table) return { columns: table.columns.map((column) => ({ ...column, table: relation })), rest: table.rest };

  const struct = findName(scope, [relation]) ?? unsure(`"${relation}.*" could not be traced.`);
  const unnest: Expression = {
    class: "FUNCTION",
    type: "FUNCTION",
    function_name: "unnest",
    children: [{ class: "COLUMN_REF", type: "COLUMN_REF", column_names: [relation] }],
  };
  const names =
    struct.fields?.map(({ name }) => name) ??
    (await scope.binder.names(scope.enclose(select([unnest], { type: "EMPTY" }))));
  if (!names) return { columns: [], rest: unsure(`The fields of "${relation}" could not be told.`, [struct]) };
  return { columns: names.map((name) => ({ name, table: relation, trace: fieldOf(struct, name) })) };
}
