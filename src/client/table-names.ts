import type { OperationNode, TableNode, WithNode } from "kysely";

/** Whether a table node reads a relation, and does not just qualify a column or name a CTE. `path` ends at the node. */
export function readsRelation(node: TableNode, path: readonly OperationNode[]): boolean {
  const parent = path.at(-2)?.kind;
  if (parent === "ReferenceNode" || parent === "CommonTableExpressionNameNode") return false;
  if (node.table.schema) return true;
  const name = node.table.identifier.name.toLowerCase();
  return !path.some((ancestor) => visibleCtes(ancestor, path).includes(name));
}

/** Whether nothing else gives the table a name, so that `orders.id` needs `as orders` after the relation. */
export function needsAlias(path: readonly OperationNode[]): boolean {
  return /^(From|Join|Using|UpdateQuery|MergeQuery)Node$/.test(path.at(-2)?.kind ?? "");
}

/** A CTE sees those before it, and itself only if it is recursive: `with orders as (from orders)` reads the model. */
function visibleCtes(ancestor: OperationNode, path: readonly OperationNode[]): string[] {
  const clause = (ancestor as { readonly with?: WithNode }).with;
  if (!clause) return [];
  const inside = clause.expressions.findIndex((cte) => path.includes(cte));
  const visible = inside < 0 ? clause.expressions : clause.expressions.slice(0, inside + (clause.recursive ? 1 : 0));
  return visible.map((cte) => cte.name.table.table.identifier.name.toLowerCase());
}
