import type { Node } from "../compile/manifest.ts";
import { columnNamed, findColumn } from "../warehouse/column-names.ts";
import type { Column } from "../warehouse/connection.ts";
import type { AnalyzedColumn, NodeAnalysis } from "./analysis.ts";
import type { ColumnLineage } from "./lineage/trace-sql.ts";

/** A column's own description, or else that of the columns it copies, if they agree. */
export function describeColumn(
  node: Node,
  column: Column & ColumnLineage,
  done: ReadonlyMap<string, NodeAnalysis>,
): AnalyzedColumn {
  const written =
    "columns" in node ? node.columns.find(({ name }) => columnNamed([column], name))?.description : undefined;
  const isCopy = column.uncertain === undefined && column.inputs.every(({ kind }) => kind === "copy");
  if (written || !isCopy) return { ...column, description: written ?? "" };
  const described = column.inputs.flatMap(({ node: parent, column: name }) => {
    const { description, inheritedFrom = { node: parent, column: name } } =
      findColumn(done.get(parent)?.columns ?? [], name) ?? {};
    return description ? [{ description, inheritedFrom }] : [];
  });
  const agreed = described.every(({ description }) => description === described[0]?.description);
  return { ...column, description: "", ...(agreed && described[0]) };
}
