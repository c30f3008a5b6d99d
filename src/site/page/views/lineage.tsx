import { Funnel } from "lucide-preact";
import { useCallback, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { counted, grouped } from "../../../base/wording.ts";
import type { SiteNode } from "../../site-data.ts";
import { Canvas } from "../graph/canvas.tsx";
import { filterNodes } from "../graph/filter.ts";
import { layOut, MOST_ARRANGED } from "../graph/layout.ts";
import { Panel } from "../graph/panel.tsx";
import { traceColumn } from "../model/column-path.ts";
import { changed, go, href, type Route, replace } from "../model/route.ts";
import { isBuildable, type Site, STATUSES, useSite } from "../model/site.ts";
import { Empty } from "../ui/page.tsx";
import { BUILD_WORDS, StatusIcon } from "../ui/status.tsx";

export function Lineage({ route }: { readonly route: Route }) {
  const site = useSite();
  const { select = "", exclude = "", column } = route.params;
  const node = site.byId.get(route.params.node ?? "");
  const traced = node?.columns.some(({ name }) => name === column) ? node : undefined;

  const filtered = useMemo(() => filterNodes(site, select, exclude), [select, exclude]);
  // A selector is wrong for most of the time that it is being typed; the graph keeps its last good state meanwhile.
  const lastGood = useRef(site.nodes);
  lastGood.current = filtered.nodes ?? lastGood.current;
  const chosen = lastGood.current;

  const path = useMemo(
    () => (traced && column !== undefined ? traceColumn(site, { node: traced.id, column }) : undefined),
    [traced, column],
  );
  const lit = useMemo(() => (path ? new Set(path.columns.keys()) : node && family(site, node)), [node, path]);
  // A column's path is drawn among its own model's family alone, and so is a node that a crowd would hide.
  const centre = path || chosen.length > MOST_ARRANGED ? node : undefined;
  const shown = useMemo(() => {
    if (!centre) return chosen;
    // A path is drawn whole, whatever the filter.
    const [kept, near] = [new Set([centre, ...chosen]), family(site, centre)];
    return site.nodes.filter((other) => path?.columns.has(other.id) || (kept.has(other) && near.has(other.id)));
  }, [chosen, centre, path]);
  const layout = useMemo(() => layOut(shown, site.layers, path?.columns ?? new Map()), [shown]);
  const linkTo = useCallback(
    (id: string, column?: string) => href("lineage", "", { select, exclude, node: id, column }),
    [select, exclude],
  );

  useLayoutEffect(() => {
    const back = (event: KeyboardEvent) => {
      if (event.key !== "Escape" || !node || document.querySelector("dialog[open]")) return;
      go(changed(route, path ? { column: "" } : { node: "", column: "" }));
    };
    addEventListener("keydown", back);
    return () => removeEventListener("keydown", back);
  }, [route]);

  const field = (name: "select" | "exclude", label: string, placeholder: string) => (
    <label class={`field ${name}`}>
      {name === "select" && <Funnel />}
      <span>{label}</span>
      <input
        value={route.params[name] ?? ""}
        placeholder={placeholder}
        spellcheck={false}
        autocapitalize="off"
        autocomplete="off"
        onInput={(event) => replace(changed(route, { [name]: event.currentTarget.value, node: "", column: "" }))}
      />
    </label>
  );
  const statuses = STATUSES.filter((status) => shown.some((other) => isBuildable(other) && other.status === status));
  const part = shown.length < site.nodes.length ? `${grouped(shown.length)} of ` : "";
  return (
    <div class="lineage">
      <h1 class="unseen">Lineage</h1>
      <div class="toolbar">
        {field("select", "Select", example(site))}
        {field("exclude", "Exclude", "")}
        <p class={filtered.problem ? "note problem" : "note"} role="status">
          {filtered.problem ?? `${part}${counted(site.nodes.length, "node")}`}
        </p>
        {(select || exclude || centre) && <a href={href("lineage")}>Show all</a>}
        <div class="legend">
          {path
            ? [...new Set([...path.upstream, ...path.downstream].map(({ kind }) => kind))].sort().map((kind) => (
                <span key={kind}>
                  <span class={`line-key ${kind}`} /> {kind}
                </span>
              ))
            : statuses.map((status) => (
                <span key={status}>
                  <StatusIcon status={status} /> {BUILD_WORDS[status]}
                </span>
              ))}
        </div>
      </div>
      <div class="stage">
        {shown.length > 0 ? (
          <Canvas layout={layout} selected={node?.id} lit={lit} path={path} linkTo={linkTo} />
        ) : (
          <Empty title="No node is left">Widen the selection, or exclude less.</Empty>
        )}
        {node && <Panel node={node} path={path} route={route} />}
      </div>
    </div>
  );
}

/** A node with all that it is made from and all that is made from it. */
function family(site: Site, node: SiteNode): Set<string> {
  const [above, below] = [new Set([node.id]), new Set([node.id])];
  for (const id of above) for (const parent of site.parents(id)) above.add(parent.id);
  for (const id of below) for (const child of site.children(id)) below.add(child.id);
  return new Set([...above, ...below]);
}

function example({ nodes }: Site): string {
  const model = nodes.findLast(({ kind }) => kind === "model");
  const [tag] = model?.tags ?? [];
  return [tag && `tag:${tag}`, model && `+${model.name}`].filter(Boolean).join("  or  ");
}
