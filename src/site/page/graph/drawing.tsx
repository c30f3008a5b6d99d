import { useMemo } from "preact/hooks";
import { groupBy } from "../../../base/lists.ts";
import type { ColumnRef } from "../../site-data.ts";
import { type ColumnPath, keyOf } from "../model/column-path.ts";
import { isBuildable, labelOf, sortOf, testTrouble, useSite } from "../model/site.ts";
import { SortIcon } from "../ui/node-link.tsx";
import { BUILD_WORDS, FRESHNESS_WORDS, StatusIcon } from "../ui/status.tsx";
import { edgePath } from "./geometry.ts";
import { type Box, type Edge, type Layout, MOST_ARRANGED, NODE_HEIGHT, ROW_HEIGHT } from "./layout.ts";

export interface DrawingProps {
  readonly layout: Layout;
  /** The boxes to draw as cards. */
  readonly boxes: readonly Box[];
  readonly selected?: string;
  /** The nodes that stand out while the rest recede. */
  readonly lit?: ReadonlySet<string>;
  readonly path?: ColumnPath;
  linkTo(node: string, column?: string): string;
  onFocus(box: Box): void;
}

export function Drawing(props: DrawingProps) {
  const { layout, boxes, lit, path } = props;
  const lines = useMemo(() => <Lines layout={layout} lit={lit} path={path} />, [layout, lit, path]);
  return (
    <>
      {lines}
      {boxes.map((box) => (
        <NodeCard key={box.node.id} {...props} box={box} />
      ))}
    </>
  );
}

function Lines({ layout, lit, path }: Pick<DrawingProps, "layout" | "lit" | "path">) {
  const isLit = ({ from, to }: Edge) => !path && lit?.has(from.node.id) && lit.has(to.node.id);
  const draw = (edges: readonly Edge[]) => edges.map((edge) => edgePath(edge)).join("");
  const block = ({ x, y, width, height }: Box) => `M${x + 3} ${y + 3}h${width - 6}v${height - 6}h${6 - width}z`;
  const large = layout.boxes.size > MOST_ARRANGED;
  const look = ({ node }: Box) => (lit && !lit.has(node.id) ? `${node.status} dim` : node.status);
  const blocks = groupBy(large ? layout.boxes.values() : [], look);
  // All the edges of a large graph would be one grey haze.
  const others = large ? [] : layout.edges.filter((edge) => !isLit(edge));
  return (
    <svg class="wires" aria-hidden="true">
      <path class={lit ? "edge dim" : "edge"} d={draw(others)} />
      <path class="edge lit" d={draw(layout.edges.filter(isLit))} />
      {path && <ColumnLines layout={layout} path={path} />}
      {[...blocks].map(([style, own]) => (
        <path key={style} class={`block ${style}`} d={own.map(block).join("")} />
      ))}
    </svg>
  );
}

function ColumnLines({ layout, path }: { layout: Layout; path: ColumnPath }) {
  const edges = new Map(layout.edges.map((edge) => [`${edge.from.node.id}\n${edge.to.node.id}`, edge]));
  const offset = ({ node, column }: ColumnRef) =>
    NODE_HEIGHT + 2 + ROW_HEIGHT * ((path.columns.get(node)?.indexOf(column) ?? 0) + 0.5);
  return [...path.upstream, ...path.downstream].map(({ from, to, kind }) => {
    const edge = edges.get(`${from.node}\n${to.node}`);
    const key = `${keyOf(from)}\n${keyOf(to)}`;
    return edge && <path key={key} class={`edge lit ${kind}`} d={edgePath(edge, offset(from), offset(to))} />;
  });
}

function NodeCard({ box, selected, lit, path, linkTo, onFocus }: DrawingProps & { box: Box }) {
  const { node, x, y, width, height } = box;
  const state = node.id === selected ? "selected" : lit && (lit.has(node.id) ? "lit" : "dim");
  const trouble = testTrouble(useSite(), node);
  // A click also moves the focus, and the card must not slide from under the pointer.
  const follow = (event: FocusEvent) => (event.target as Element).matches(":focus-visible") && onFocus(box);
  return (
    <div
      class={`node ${node.status} ${state ?? ""}`}
      data-sort={sortOf(node)}
      style={{ left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` }}
    >
      <a
        class="node-name"
        href={linkTo(node.id)}
        title={`${labelOf(node)} (${sortOf(node)})`}
        aria-current={node.id === selected || undefined}
        draggable={false}
        onFocus={follow}
      >
        <SortIcon sort={sortOf(node)} />
        <span class="clip">{labelOf(node)}</span>
        {(isBuildable(node) || node.status !== "none") && (
          <StatusIcon status={node.status} words={node.kind === "source" ? FRESHNESS_WORDS : BUILD_WORDS} />
        )}
      </a>
      {trouble && (
        <span class={`node-tests ${trouble.status}`} role="img" aria-label={trouble.text} title={trouble.text}>
          {trouble.amount}
        </span>
      )}
      {path?.columns.get(node.id)?.map((column) => (
        <a
          key={column}
          class="node-column clip"
          href={linkTo(node.id, column)}
          aria-current={keyOf({ node: node.id, column }) === keyOf(path.start) || undefined}
          draggable={false}
          onFocus={follow}
        >
          {column}
        </a>
      ))}
    </div>
  );
}
