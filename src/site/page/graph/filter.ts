import { invalid, TsmodelError } from "../../../base/faults.ts";
import { evaluateSelector } from "../../../graph/evaluate.ts";
import { Graph } from "../../../graph/graph.ts";
import { type Criterion, oneOf, parseSelector, type Selector } from "../../../graph/selector.ts";
import type { SiteNode } from "../../site-data.ts";
import { labelOf, type Site } from "../model/site.ts";

interface Filtered {
  /** Absent when the selectors are wrong. */
  readonly nodes?: readonly SiteNode[];
  readonly problem?: string;
}

/** The nodes that `--select` and `--exclude` would pick, by the CLI's own code. */
export function filterNodes(site: Site, select: string, exclude: string): Filtered {
  if (`${select}${exclude}`.trim() === "") return { nodes: site.nodes };
  const fromEarlierRun = ({ method, value, text }: Criterion) => {
    if (method !== "result") throw invalid(`The selector "${text}" works only on the command line`);
    const status = oneOf(value, ["success", "reused", "error", "skipped"], "a result");
    return site.nodes.filter((node) => node.kind !== "source" && node.status === status).map(({ id }) => id);
  };
  try {
    const include: Selector = select.trim() ? parseSelector([select]) : { kind: "everything" };
    const selector: Selector = exclude.trim()
      ? { kind: "difference", include, exclude: parseSelector([exclude]) }
      : include;
    const graph = new Graph(
      site.nodes.map((node) => ({ ...node, config: { ...node.config, materialized: node.materialized } })),
    );
    const { ids, misses } = evaluateSelector(graph, selector, { project: site.project, fromEarlierRun });
    if (misses.length > 0) throw new TsmodelError("invalid", misses);
    return { nodes: site.nodes.filter(({ id }) => ids.has(id)) };
  } catch (error) {
    if (!(error instanceof TsmodelError)) throw error;
    const [{ message = "", hint = "" } = {}] = error.faults;
    return { problem: `${message.replace(/\.?$/, ".")} ${hint}`.trim() };
  }
}

/** The shortest selector that picks just this node. */
export function selectorFor({ nodes }: Site, node: SiteNode): string {
  // A wildcard stands in for each sign that a selector would take for its own.
  const plain = (text: string) => text.replace(/[\s,+@:/\\[\]*]/g, "?");
  if (node.kind === "source" || node.kind === "exposure") return `${node.kind}:${plain(labelOf(node))}`;
  const shared = nodes.some((other) => other !== node && other.kind !== "source" && other.fqn.includes(node.name));
  return plain(shared ? node.fqn.join(".") : node.name);
}
