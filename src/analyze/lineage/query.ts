import { traceAll } from "./expression.ts";
import { type Cte, type Query, type Recursion, type SetOperation, subquery } from "./parse-tree.ts";
import { inside, type Scope, withCte } from "./scope.ts";
import { traceModifiers, traceSelect } from "./select.ts";
import {
  derive,
  either,
  findOutput,
  mergeRows,
  type Output,
  ROW_KINDS,
  renamed,
  restOf,
  type Shape,
  unsure,
  valuesOf,
} from "./trace.ts";

export async function traceQuery(query: Query, outer: Scope): Promise<Shape> {
  const scope = (query.cte_map.map ?? []).reduce(declareCte, outer);
  if (query.type === "SELECT_NODE") return traceSelect(query, scope);
  const shape =
    query.type === "RECURSIVE_CTE_NODE"
      ? await traceRecursion(query, scope)
      : combine(query, await traceQuery(query.left, scope), await traceQuery(query.right, scope));
  return { ...shape, rows: mergeRows(shape.rows, await traceModifiers(query, shape, over(query, shape, scope))) };
}

/** A CTE is traced once, and only if something reads it. */
function declareCte(scope: Scope, cte: Cte): Scope {
  let shape: Promise<Shape> | undefined;
  return withCte(scope, cte, () => {
    shape ??= traceQuery(cte.value.query.node, scope).then((traced) => renamed(traced, cte.value.aliases));
    return shape;
  });
}

/** The scope of a clause that sees only a query's own output. */
function over(query: Query, { columns, rest }: Shape, scope: Scope): Scope {
  return inside(scope, subquery(query, "__output"), {
    tables: [{ alias: "__output", qualifiers: [], columns, rest }],
    columns: columns.map((column) => ({ ...column, table: "__output" })),
    rows: {},
    aliases: [],
  });
}

function combine(
  { setop_type: type, setop_all: all = true }: Pick<SetOperation, "setop_type" | "setop_all">,
  left: Shape,
  right: Shape,
): Shape {
  const everything = [...valuesOf(left), ...valuesOf(right)];
  const compares = type === "EXCEPT" || type === "INTERSECT" ? "filter" : all ? undefined : "group";
  const rows = mergeRows(left.rows, right.rows, compares ? { [compares]: derive(everything) } : {});
  if (type === "EXCEPT") return { ...left, rows };
  const rest = restOf([left, right]);
  if (type === "UNION_BY_NAME") {
    const added = right.columns.filter(({ name }) => !findOutput(left.columns, name));
    const columns = [...left.columns, ...added].map(({ name }) => ({
      name,
      trace: either([left, right].flatMap((side) => findOutput(side.columns, name)?.trace ?? side.rest ?? [])),
    }));
    return { columns, rows, rest };
  }
  const aligned = !rest && left.columns.length === right.columns.length;
  const lost = unsure(rest?.doubt ?? "The sides of a set operation could not be lined up.", everything);
  const columns = left.columns.map(({ name, trace }, index): Output => {
    const other = right.columns[index];
    return { name, trace: aligned && other ? either([trace, other.trace]) : lost };
  });
  return { columns, rows, rest: left.rest && lost };
}

/** Feeds the CTE's columns back into its recursive half until they gain no input. */
async function traceRecursion(query: Recursion, scope: Scope): Promise<Shape> {
  const cte: Cte = { key: query.cte_name, value: { aliases: query.aliases ?? [], query: { node: query.left } } };
  const keys = query.key_targets ?? [];
  const union = { setop_type: "UNION", setop_all: query.union_all || keys.length > 0 } as const;
  let shape = renamed(await traceQuery(query.left, scope), query.aliases);
  for (let before = ""; before !== summary(shape); ) {
    before = summary(shape);
    const known = shape;
    const recurring = withCte(scope, cte, async () => known);
    const next = combine(union, known, await traceQuery(query.right, recurring));
    // A struct's fields could still be changing when its inputs as a whole no longer are.
    const columns = next.columns.map(({ name, trace }) => ({ name, trace: { ...trace, fields: undefined } }));
    const group = derive(await traceAll(keys, over(query.left, next, scope)));
    shape = { ...next, columns, rows: mergeRows(next.rows, { group }) };
  }
  return shape;
}

/** Inputs are only ever added, or turned from copies into derived ones, so counts show any change. */
function summary(shape: Shape): string {
  return [...valuesOf(shape), ...ROW_KINDS.map((kind) => shape.rows[kind] ?? derive([]))]
    .map(({ inputs, doubt, fields }) => {
      const copies = [...inputs.values()].filter((kind) => kind === "copy");
      return `${inputs.size} ${copies.length} ${doubt !== undefined} ${fields !== undefined}`;
    })
    .join();
}
