import { Graph, layout as runDagre } from "@dagrejs/dagre";
import { groupBy, groupsOf } from "../../../base/lists.ts";
import type { SiteNode } from "../../site-data.ts";
import type { Layers } from "../model/layers.ts";
import { labelOf } from "../model/site.ts";
import { textWidth } from "../model/text-width.ts";

export const NODE_HEIGHT = 32;
export const ROW_HEIGHT = 24;
const [ROW_GAP, COLUMN_GAP, GROUP_GAP] = [12, 44, 44];
/** dagre's time grows faster than the graph. Past this many nodes and waypoints, plain stacking takes over. */
export const MOST_ARRANGED = 400;

export interface Rectangle {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface Box extends Rectangle {
  readonly node: SiteNode;
}

export interface Edge {
  readonly from: Box;
  readonly to: Box;
  /** The gaps that it passes through in the columns between its ends. */
  readonly via: readonly Rectangle[];
}

export interface Layout {
  readonly boxes: ReadonlyMap<string, Box>;
  readonly edges: readonly Edge[];
  readonly bands: readonly { readonly name: string; readonly x: number; readonly width: number }[];
}

/** A node, or the gap that a long edge needs in a column that it crosses. */
interface Slot {
  readonly id: string;
  column: number;
  readonly height: number;
  readonly parents: readonly Slot[];
  y: number;
}

/** Places `nodes`, which come parents first, in their layers' columns. `rows` are the column names to make room for. */
export function layOut(
  nodes: readonly SiteNode[],
  layers: Layers,
  rows: ReadonlyMap<string, readonly string[]>,
): Layout {
  const { columnOf, layerOfColumn: unfolded } = assignColumns(nodes, layers);
  const heightOf = ({ id }: SiteNode) =>
    NODE_HEIGHT + (rows.has(id) ? ROW_HEIGHT * (rows.get(id)?.length ?? 0) + 6 : 0);
  const routed = nodes.length <= MOST_ARRANGED ? makeSlots(nodes, columnOf, heightOf, true) : undefined;
  const arranged = routed !== undefined && routed.size <= MOST_ARRANGED;
  const slots = arranged ? routed : makeSlots(nodes, columnOf, heightOf, false);
  if (arranged) arrangeGroups([...slots.values()]);
  else stack([...slots.values()]);
  const layerOfColumn = nodes.length > MOST_ARRANGED ? fold([...slots.values()], unfolded) : unfolded;

  const widths = layerOfColumn.map(() => 120);
  for (const node of nodes) {
    const { column } = slots.get(node.id) as Slot;
    // A name stands between two icons, and a column's is in a font of one width.
    const needs = [
      textWidth(labelOf(node), 13) + 64,
      ...(rows.get(node.id) ?? []).map(({ length }) => length * 7.3 + 24),
    ];
    widths[column] = Math.min(320, Math.ceil(Math.max(widths[column] ?? 0, ...needs)));
  }
  const lefts = [0];
  for (const width of widths) lefts.push((lefts.at(-1) ?? 0) + width + COLUMN_GAP);
  const place = ({ column, y, height }: Slot) => ({ x: lefts[column] ?? 0, y, width: widths[column] ?? 0, height });

  const boxes = new Map(nodes.map((node) => [node.id, { node, ...place(slots.get(node.id) as Slot) }]));
  const edges = [...boxes].flatMap(([id, to]) =>
    (slots.get(id)?.parents ?? []).map((parent) => {
      const via: Rectangle[] = [];
      let slot = parent;
      for (; !boxes.has(slot.id); slot = slot.parents[0] as Slot) via.unshift(place(slot));
      return { from: boxes.get(slot.id) as Box, to, via };
    }),
  );
  const bands = [...new Set(layerOfColumn)].map((layer) => {
    const [x = 0, end = 0] = [lefts[layerOfColumn.indexOf(layer)], lefts[layerOfColumn.lastIndexOf(layer) + 1]];
    return { name: layers.names[layer] ?? "", x: x - COLUMN_GAP / 2, width: end - x };
  });
  return { boxes, edges, bands };
}

/** A layer takes as many columns as its longest chain of nodes. */
function assignColumns(nodes: readonly SiteNode[], layers: Layers) {
  const columnOf = new Map<string, number>();
  const layerOfColumn: number[] = [];
  const byLayer = groupBy(nodes, (node) => layers.of.get(node.id) ?? 0);
  for (const [layer, members] of [...byLayer].sort(([a], [b]) => a - b)) {
    const first = layerOfColumn.length;
    for (const node of members) {
      const column = node.dependsOn.reduce((least, id) => Math.max(least, (columnOf.get(id) ?? -1) + 1), first);
      columnOf.set(node.id, column);
      layerOfColumn[column] = layer;
    }
  }
  return { columnOf, layerOfColumn };
}

function makeSlots(
  nodes: readonly SiteNode[],
  columnOf: ReadonlyMap<string, number>,
  heightOf: (node: SiteNode) => number,
  withWaypoints: boolean,
): Map<string, Slot> {
  const slots = new Map<string, Slot>();
  // The long edges from one node share their waypoints, so they travel as one line until they part.
  const reach = (from: Slot, column: number): Slot => {
    let slot = from;
    while (withWaypoints && slot.column < column - 1) {
      const id = `${slot.column + 1} ${from.id}`;
      slot = slots.get(id) ?? { id, column: slot.column + 1, height: 0, parents: [slot], y: 0 };
      slots.set(id, slot);
    }
    return slot;
  };
  for (const node of nodes) {
    const column = columnOf.get(node.id) ?? 0;
    const parents = node.dependsOn.flatMap((id) => slots.get(id) ?? []).map((parent) => reach(parent, column));
    slots.set(node.id, { id: node.id, column, height: heightOf(node), parents, y: 0 });
  }
  return slots;
}

/** Each connected group is arranged by itself and put below the last, so that pipelines read as lanes. */
function arrangeGroups(slots: readonly Slot[]): void {
  const leader = new Map<Slot, Slot>();
  const leaderOf = (slot: Slot): Slot => (leader.has(slot) ? leaderOf(leader.get(slot) as Slot) : slot);
  for (const slot of slots)
    for (const parent of slot.parents) if (leaderOf(parent) !== slot) leader.set(leaderOf(parent), slot);
  const groups = groupsOf(slots, leaderOf);
  const floors: number[] = [];
  for (const group of [...groups.filter(({ length }) => length > 1), ...groups.filter(({ length }) => length === 1)]) {
    if (group.length > 1) arrange(group);
    const top = Math.max(...group.map(({ column }) => floors[column] ?? 0));
    const shift = top - Math.min(...group.map(({ y }) => y));
    for (const slot of group) slot.y = Math.round(slot.y + shift);
    const bottom = Math.max(...group.map(({ y, height }) => y + height)) + (group.length > 1 ? GROUP_GAP : ROW_GAP);
    for (const { column } of group) floors[column] = bottom;
  }
}

/** Every edge here spans one column, so dagre's ranks are the columns, and only its heights are needed. */
function arrange(group: readonly Slot[]): void {
  const graph = new Graph();
  graph.setGraph({ rankdir: "LR", ranker: "tight-tree", nodesep: ROW_GAP, edgesep: 2 });
  for (const { id, height } of group) graph.setNode(id, { width: 1, height });
  for (const { id, parents } of group) for (const parent of parents) graph.setEdge(parent.id, id, {});
  runDagre(graph);
  for (const slot of group) slot.y = graph.node(slot.id).y - slot.height / 2;
}

/** Each column is centred, in the order of its parents' heights. */
function stack(slots: readonly Slot[]): void {
  const pull = ({ parents }: Slot) => parents.reduce((sum, { y }) => sum + y, 0) / (parents.length || 1);
  for (const [, column] of [...groupBy(slots, (slot) => slot.column)].sort(([a], [b]) => a - b)) {
    let y = -column.reduce((sum, { height }) => sum + height + ROW_GAP, 0) / 2;
    for (const slot of column.sort((a, b) => pull(a) - pull(b))) {
      slot.y = y;
      y += slot.height + ROW_GAP;
    }
  }
}

/** Cuts tall columns into several, so that a large graph has a screen's shape and not a sliver's. Gives their layers. */
function fold(slots: readonly Slot[], layerOfColumn: readonly number[]): number[] {
  const tallest = Math.ceil(Math.sqrt(2.3 * slots.length));
  const folded: number[] = [];
  for (const [column, members] of [...groupBy(slots, (slot) => slot.column)].sort(([a], [b]) => a - b)) {
    const length = Math.ceil(members.length / Math.ceil(members.length / tallest));
    let y = 0;
    for (const [index, slot] of members.sort((a, b) => a.y - b.y).entries()) {
      if (index % length === 0) {
        folded.push(layerOfColumn[column] ?? 0);
        y = 0;
      }
      [slot.column, slot.y] = [folded.length - 1, y];
      y += slot.height + ROW_GAP;
    }
  }
  return folded;
}
