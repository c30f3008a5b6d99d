import { ArrowLeft, ArrowUpRight, Crosshair, X } from "lucide-preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { groupsOf } from "../../../base/lists.ts";
import type { SiteNode } from "../../site-data.ts";
import { type ColumnLink, type ColumnPath, keyOf } from "../model/column-path.ts";
import { typeName } from "../model/format.ts";
import { changed, nodeHref, type Route } from "../model/route.ts";
import { labelOf, useSite } from "../model/site.ts";
import { summary } from "../ui/markdown.tsx";
import { NodeChips } from "../ui/node-chips.tsx";
import { selectorFor } from "./filter.ts";

interface Props {
  readonly node: SiteNode;
  readonly path?: ColumnPath;
  readonly route: Route;
}

/** The open node: its columns, or the path of one of them. */
export function Panel({ node, path, route }: Props) {
  const panel = useRef<HTMLElement>(null);
  // The link that was just followed is gone or far behind, so the keyboard carries on from here.
  useLayoutEffect(() => {
    panel.current?.focus({ preventScroll: true });
    panel.current?.scrollTo(0, 0);
  }, [node.id, path?.start.column]);
  return (
    <aside ref={panel} class="panel" aria-label="Details" tabIndex={-1}>
      <div class="panel-head">
        <h2>{labelOf(node)}</h2>
        <a class="icon-button" aria-label="Close" href={changed(route, { node: "", column: "" })}>
          <X />
        </a>
      </div>
      {path ? <Trace node={node} path={path} route={route} /> : <About node={node} route={route} />}
    </aside>
  );
}

function About({ node, route }: Props) {
  const site = useSite();
  return (
    <>
      <NodeChips node={node} />
      {node.description && <p class="muted">{summary(node.description)}</p>}
      {node.status === "error" && node.lastRun?.message && <pre class="message error">{node.lastRun.message}</pre>}
      <div class="chips">
        <a class="button" href={nodeHref(node.id)}>
          <ArrowUpRight /> Open page
        </a>
        <a class="button" href={changed(route, { select: `+${selectorFor(site, node)}+`, exclude: "" })}>
          <Crosshair /> Focus
        </a>
      </div>
      {node.columns.length > 0 && (
        <h3>
          Columns <span class="note">Pick one to trace it</span>
        </h3>
      )}
      <ul class="rows">
        {node.columns.map(({ name, type }) => (
          <li key={name}>
            <a href={changed(route, { column: name })}>
              <span class="clip mono">{name}</span>
              <span class="type clip">{typeName(type)}</span>
            </a>
          </li>
        ))}
      </ul>
    </>
  );
}

function Trace({ node, path, route }: Props & { path: ColumnPath }) {
  const site = useSite();
  const column = node.columns.find(({ name }) => name === path.start.column);
  const origins = [...path.columns.keys()].flatMap((id) => {
    const origin = site.byId.get(id);
    return origin?.kind === "seed" ? [origin.file] : (origin?.files ?? []);
  });
  const doubt = [path.start, ...path.upstream.map(({ from }) => from)]
    .map((ref) => site.byId.get(ref.node)?.columns.find(({ name }) => name === ref.column)?.doubt)
    .find(Boolean);
  const list = (title: string, links: readonly ColumnLink[], end: "from" | "to") => {
    const steps = groupsOf(links, (link) => keyOf(link[end])).map(([first]) => first);
    return (
      steps.length > 0 && (
        <>
          <h3>{title}</h3>
          <ul class="rows" aria-label={title}>
            {steps.map(({ [end]: ref, kind }) => (
              <li key={keyOf(ref)}>
                <a href={changed(route, { node: ref.node, column: ref.column })}>
                  <span class="clip mono">{ref.column}</span>
                  <span class="note">{kind}</span>
                  <span class="note clip">{labelOf(site.byId.get(ref.node) ?? node)}</span>
                </a>
              </li>
            ))}
          </ul>
        </>
      )
    );
  };
  return (
    <>
      <a class="inline" href={changed(route, { column: "" })}>
        <ArrowLeft /> All columns
      </a>
      <p>
        <b class="mono">{path.start.column}</b> <span class="type">{typeName(column?.type)}</span>
      </p>
      {column?.description && <p class="muted">{summary(column.description)}</p>}
      {doubt && <p class="message warn">This path may be incomplete. {doubt}</p>}
      {path.upstream.length === 0 && !doubt && node.kind === "model" && (
        <p class="muted">It is made here, from no other model's column.</p>
      )}
      {list("Comes from", path.upstream, "from")}
      {origins.length > 0 && (
        <>
          <h3>Read from</h3>
          <ul class="files" aria-label="Read from">
            {origins.map((files) => (
              <li key={files}>{files}</li>
            ))}
          </ul>
        </>
      )}
      {list("Goes to", path.downstream, "to")}
    </>
  );
}
