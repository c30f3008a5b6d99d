import { invalid } from "../base/faults.ts";
import { groupBy } from "../base/lists.ts";
import { didYouMean } from "../base/suggest.ts";
import { listed } from "../base/wording.ts";
import { asStored } from "../build/nodes.ts";
import type { AnyNode, Manifest, Node } from "../compile/manifest.ts";
import { findColumn } from "../warehouse/column-names.ts";
import { relationLabel } from "../warehouse/sql-text.ts";
import type { Analysis, RowInput, ValueInput } from "./analysis.ts";

/** A node, or one of its columns. */
export interface LineagePoint {
  /** A node's id. */
  readonly node: string;
  readonly column?: string;
}

export interface LineageEdge {
  readonly from: LineagePoint;
  /** With no column where `from` decides the node's rows. */
  readonly to: LineagePoint;
  /** `ref` joins two whole nodes. */
  readonly kind: "ref" | ValueInput["kind"] | RowInput["kind"];
}

export interface Lineage {
  readonly focus: LineagePoint & { readonly type?: string; readonly description: string };
  /** Every node that an edge touches, parents first. `name` is `source.table` for a source. */
  readonly nodes: readonly { readonly id: string; readonly name: string; readonly kind: Node["kind"] }[];
  readonly upstream: readonly LineageEdge[];
  readonly downstream: readonly LineageEdge[];
  /** Where edges may be wrong or missing, and why. */
  readonly uncertain: readonly (LineagePoint & { readonly reason: string })[];
}

export interface Reach {
  /** Both, if unset. */
  readonly direction?: "upstream" | "downstream";
  /** How many steps to follow each way. All, if unset. */
  readonly depth?: number;
}

const DRAWN = new Set(["source", "seed", "snapshot", "model", "analysis", "exposure"]);

export function nameOf(node: AnyNode): string {
  if (node.kind === "source") return `${node.sourceName}.${node.name}`;
  return node.kind === "model" && node.version !== undefined ? `${node.name}.v${node.version}` : node.name;
}

/**
 * Reads `model`, `model.column`, `source.table.column` or a node's id. Names may hold dots, so the longest that is a node's wins.
 * Failing those, a model may be named by its `schema.table`.
 */
export function findPoint({ nodes, project }: Manifest, text: string): LineagePoint {
  const wanted = text.replace(/^source:/, "");
  const drawn = [...nodes.values()].filter(({ kind }) => DRAWN.has(kind));
  const rank = (node: Node) => Number(node.package === project.name) + Number(node.kind !== "exposure");
  const [best] = drawn
    .flatMap((node) => {
      const isLatest = node.kind === "model" && node.version === node.latestVersion;
      const own = [node.id, nameOf(node), ...(isLatest ? [node.name] : [])];
      const stored = asStored(node);
      return [
        ...own.map((name) => ({ node, name, isRelation: false })),
        ...(stored ? [{ node, name: relationLabel(stored.relation), isRelation: true }] : []),
      ];
    })
    .filter(({ name }) => `${wanted}.`.toLowerCase().startsWith(`${name.toLowerCase()}.`))
    .sort(
      (a, b) =>
        Number(a.isRelation) - Number(b.isRelation) || b.name.length - a.name.length || rank(b.node) - rank(a.node),
    );
  if (best)
    return {
      node: best.node.id,
      ...(wanted.length > best.name.length && { column: wanted.slice(best.name.length + 1) }),
    };
  const names = drawn.map(nameOf);
  throw invalid(`"${text}" names no model, seed, snapshot or source.`, {
    hint:
      didYouMean(wanted, names) ??
      didYouMean(wanted.replace(/\.[^.]*$/, ""), names) ??
      "Write MODEL, MODEL.COLUMN or SOURCE.TABLE.COLUMN.",
  });
}

export function nodeLineage(manifest: Manifest, id: string, reach: Reach): Lineage {
  const edges = [...manifest.nodes.values()]
    .filter(({ kind }) => DRAWN.has(kind))
    .flatMap((node) =>
      node.dependsOn.map((parent): LineageEdge => ({ from: { node: parent }, to: { node: node.id }, kind: "ref" })),
    );
  const focus = { node: id, description: manifest.nodes.get(id)?.description ?? "" };
  return { focus, ...around(manifest, focus, edges, reach), uncertain: [] };
}

export function columnLineage(
  manifest: Manifest,
  analysis: Analysis,
  point: Required<LineagePoint>,
  reach: Reach,
): Lineage {
  const own = analysis.nodes.get(point.node);
  const column = findColumn(own?.columns ?? [], point.column);
  if (!own || !column) throw noSuchColumn(manifest, analysis, point);
  const focus = { node: own.id, column: column.name, type: column.type, description: column.description };
  const edges = [...analysis.nodes.values()].flatMap(({ id, columns, rowInputs }): LineageEdge[] => [
    ...columns.flatMap(({ name, inputs }) =>
      inputs.map(({ kind, ...from }) => ({ from, to: { node: id, column: name }, kind })),
    ),
    ...rowInputs.map(({ kind, ...from }) => ({ from, to: { node: id }, kind })),
  ]);
  const graph = around(manifest, focus, edges, reach);

  const onPath = new Set(
    [focus, ...graph.upstream.map(({ from }) => from), ...graph.downstream.map(({ to }) => to)].map(pointKey),
  );
  // A child that could not be traced may use the column too.
  const carriers = new Set(
    [focus, ...graph.downstream.map(({ to }) => to).filter((to) => to.column)].map(({ node }) => node),
  );
  const uncertain = [...analysis.nodes.values()].flatMap(({ id, columns, rowsUncertain }) => {
    const node = manifest.nodes.get(id);
    const isChild = reach.direction !== "upstream" && node?.dependsOn.some((parent) => carriers.has(parent));
    const whole =
      rowsUncertain !== undefined && (isChild || id === own.id) ? [{ node: id, reason: rowsUncertain }] : [];
    const single = columns
      .filter(({ name, uncertain }) => uncertain !== rowsUncertain || onPath.has(pointKey({ node: id, column: name })))
      .filter(({ name }) => isChild || onPath.has(pointKey({ node: id, column: name })))
      .flatMap(({ name, uncertain: reason }) => (reason === undefined ? [] : { node: id, column: name, reason }));
    return [...whole, ...single];
  });
  const shown = new Set([...graph.nodes.map(({ id }) => id), ...uncertain.map(({ node }) => node)]);
  return { focus, ...graph, nodes: summaries(manifest, shown), uncertain };
}

function around(
  manifest: Manifest,
  focus: LineagePoint,
  edges: readonly LineageEdge[],
  { direction, depth = Infinity }: Reach,
) {
  const walk = (near: "from" | "to"): LineageEdge[] => {
    const byEnd = groupBy(edges, (edge) => pointKey(edge[near]));
    const steps = new Map([[pointKey(focus), 0]]);
    const found: LineageEdge[] = [];
    for (const [key, step] of steps) {
      for (const edge of step < depth ? (byEnd.get(key) ?? []) : []) {
        found.push(edge);
        const next = pointKey(near === "to" ? edge.from : edge.to);
        if (!steps.has(next)) steps.set(next, step + 1);
      }
    }
    return found;
  };
  // What decides the rows of the column's own model is shown, and not followed.
  const rows =
    focus.column === undefined ? [] : edges.filter(({ to }) => to.node === focus.node && to.column === undefined);
  const upstream = direction === "downstream" ? [] : [...walk("to"), ...rows];
  const downstream = direction === "upstream" ? [] : walk("from");
  const ids = new Set([focus.node, ...[...upstream, ...downstream].flatMap(({ from, to }) => [from.node, to.node])]);
  return { nodes: summaries(manifest, ids), upstream, downstream };
}

function summaries({ nodes }: Manifest, ids: ReadonlySet<string>): Lineage["nodes"] {
  return [...nodes.values()]
    .filter(({ id }) => ids.has(id))
    .map((node) => ({ id: node.id, name: nameOf(node), kind: node.kind }));
}

function pointKey({ node, column }: LineagePoint): string {
  return JSON.stringify([node, column]);
}

function noSuchColumn(manifest: Manifest, analysis: Analysis, { node: id, column }: Required<LineagePoint>) {
  const node = manifest.nodes.get(id);
  const label = node ? nameOf(node) : id;
  const { columns = [], complete = true, reason, faults = [] } = analysis.nodes.get(id) ?? {};
  const names = columns.map(({ name }) => name);
  if (!complete) {
    return invalid(
      `No column "${column}" of ${label} is known: ${reason ?? faults[0]?.message ?? "its columns depend on data."}`,
      {
        hint: didYouMean(column, names) ?? "`tsmodel check` says more.",
      },
    );
  }
  return invalid(`${label} has no column "${column}".`, {
    hint: didYouMean(column, names) ?? (names.length > 0 ? `Its columns are ${listed(names, 20)}.` : undefined),
  });
}
