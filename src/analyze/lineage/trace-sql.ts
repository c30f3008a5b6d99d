import { remembered } from "../../base/remembered.ts";
import type { Column } from "../../warehouse/connection.ts";
import type { ColumnId, RowInput, ValueInput } from "../analysis.ts";
import { closePivots } from "../open-pivots.ts";
import type { Binder } from "./binder.ts";
import type { TableName } from "./parse-tree.ts";
import { traceQuery } from "./query.ts";
import { copyOf, findOutput, ROW_KINDS, renamed, type Shape, type Trace, unsure, valuesOf } from "./trace.ts";

/** A table that queries may read, and the node that it stands for. */
export interface KnownTable {
  readonly node: string;
  readonly columns: readonly Column[];
  /** Why it may have more columns than these. */
  readonly gap?: string;
}

export interface ColumnLineage {
  readonly inputs: readonly ValueInput[];
  readonly uncertain?: string;
}

interface QueryLineage {
  /** In the order of the query's columns. */
  readonly columns: readonly ColumnLineage[];
  readonly rowInputs: readonly RowInput[];
  readonly rowsUncertain?: string;
  /** It may give more columns than it was bound to, since a star or a PIVOT passes on some that are not known. */
  readonly open: boolean;
}

/** Traces a query that binds. `outputs` are its columns as DuckDB gives them, against which the result is checked. */
export async function traceSql(
  sql: string,
  outputs: readonly Column[],
  binder: Binder,
  findTable: (name: TableName) => KnownTable | undefined,
): Promise<QueryLineage> {
  const asWritten = await binder.parse(sql);
  const closed = asWritten ? undefined : closePivots(sql);
  const tree = closed === undefined ? asWritten : await binder.parse(closed);
  if (!tree) {
    const uncertain = "DuckDB gives no parse tree for this query.";
    return {
      columns: outputs.map(() => ({ inputs: [], uncertain })),
      rowInputs: [],
      rowsUncertain: uncertain,
      open: true,
    };
  }

  const types = new Map<ColumnId, string>();
  // By node and name, since a model and its quarantine are two tables of one node.
  const ids = new Map<string, ColumnId>();
  const shapeOf = ({ node, columns, gap }: KnownTable): Shape => ({
    rows: {},
    rest: gap === undefined ? undefined : unsure(gap),
    columns: columns.map(({ name, type }) => {
      const id = remembered(ids, `${node}\n${name}`, () => ({ node, column: name }));
      types.set(id, type);
      return { name, trace: copyOf(id) };
    }),
  });
  const shape = await traceQuery(tree, {
    binder,
    functions: await binder.functions(),
    table(name) {
      const table = findTable(name);
      return table && shapeOf(table);
    },
    traceQuery,
    openPivots: closed !== undefined,
    ctes: new Map(),
    frames: [],
    parameters: [],
    enclose: (query) => query,
  });

  const columns = lineUp(renamed(shape), outputs).map(({ inputs, doubt }, index) => ({
    // A union can change a column's type with no cast in sight.
    inputs: [...inputs].map(([id, kind]) => ({
      ...id,
      kind: types.get(id) === outputs[index]?.type ? kind : "derived",
    })),
    ...(doubt !== undefined && { uncertain: doubt }),
  }));
  const rowInputs = ROW_KINDS.flatMap((kind) =>
    [...(shape.rows[kind]?.inputs.keys() ?? [])].map((id) => ({ ...id, kind })),
  );
  const rowsUncertain = Object.values(shape.rows).find(({ doubt }) => doubt)?.doubt;
  return { columns, rowInputs, open: shape.rest !== undefined, ...(rowsUncertain !== undefined && { rowsUncertain }) };
}

/** A count that differs from DuckDB's means that a star was misread, and then no column is trusted. */
function lineUp(shape: Shape, outputs: readonly Column[]): Trace[] {
  const { columns, rest } = shape;
  if (rest) return outputs.map(({ name }) => findOutput(columns, name)?.trace ?? rest);
  if (columns.length === outputs.length) return columns.map(({ trace }) => trace);
  return outputs.map(() => unsure("The query's columns could not be lined up with DuckDB's.", valuesOf(shape)));
}
