import { counted } from "../../../base/wording.ts";
import type { SiteNode } from "../../site-data.ts";
import { isBuildable, sortOf, testTrouble, useSite } from "../model/site.ts";
import { SortIcon } from "./node-link.tsx";
import { FRESHNESS_WORDS, StatusBadge } from "./status.tsx";

/** A node at a glance: its status, its sort and its size. */
export function NodeChips({ node }: { readonly node: SiteNode }) {
  const trouble = testTrouble(useSite(), node);
  return (
    <div class="chips">
      <NodeStatus node={node} />
      {trouble && <StatusBadge status={trouble.status} text={trouble.text} />}
      <span class="chip">
        <SortIcon sort={sortOf(node)} />
        {sortOf(node)}
      </span>
      {node.rows !== undefined && <span class="chip">{counted(node.rows, "row")}</span>}
    </div>
  );
}

/** How its last run went, or how fresh a source is. */
export function NodeStatus({ node }: { readonly node: SiteNode }) {
  if (node.freshness) return <StatusBadge status={node.freshness.status} words={FRESHNESS_WORDS} />;
  return isBuildable(node) ? <StatusBadge status={node.status} /> : null;
}
