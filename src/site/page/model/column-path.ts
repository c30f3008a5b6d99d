import { groupBy } from "../../../base/lists.ts";
import type { ColumnInput, ColumnRef } from "../../site-data.ts";
import type { Site } from "./site.ts";

export interface ColumnLink {
  readonly from: ColumnRef;
  readonly to: ColumnRef;
  readonly kind: ColumnInput["kind"];
}

/** Where one column's values come from and go to. */
export interface ColumnPath {
  readonly start: ColumnRef;
  /** Each nearest first. */
  readonly upstream: readonly ColumnLink[];
  readonly downstream: readonly ColumnLink[];
  /** The names of the columns on the path, by node. */
  readonly columns: ReadonlyMap<string, readonly string[]>;
}

export function keyOf({ node, column }: ColumnRef): string {
  return `${node}\n${column}`;
}

export function traceColumn(site: Site, start: ColumnRef): ColumnPath {
  const linksInto = (id: string): ColumnLink[] =>
    (site.byId.get(id)?.columns ?? []).flatMap(({ name, inputs = [] }) =>
      inputs.map(({ kind, ...from }) => ({ from, to: { node: id, column: name }, kind })),
    );
  const upstream = walk(start, "from", (at) => linksInto(at.node).filter(({ to }) => to.column === at.column));
  const downstream = walk(start, "to", (at) =>
    site
      .children(at.node)
      .flatMap((child) => linksInto(child.id))
      .filter(({ from }) => keyOf(from) === keyOf(at)),
  );
  const refs = [start, ...upstream.map(({ from }) => from), ...downstream.map(({ to }) => to)];
  const byNode = [...groupBy(refs, ({ node }) => node)];
  const columns = new Map(byNode.map(([node, own]) => [node, [...new Set(own.map(({ column }) => column))]]));
  return { start, upstream, downstream, columns };
}

function walk(start: ColumnRef, end: "from" | "to", linksAt: (at: ColumnRef) => ColumnLink[]): ColumnLink[] {
  const links: ColumnLink[] = [];
  // A map's iterator also visits what is added on the way.
  const reached = new Map([[keyOf(start), start]]);
  for (const at of reached.values()) {
    for (const link of linksAt(at)) {
      links.push(link);
      reached.set(keyOf(link[end]), link[end]);
    }
  }
  return links;
}
