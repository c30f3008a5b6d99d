import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { groupBy } from "../../../base/lists.ts";
import { counted } from "../../../base/wording.ts";
import type { Rule, SiteData, SiteNode, SiteRun, Status } from "../../site-data.ts";
import { assignLayers, type Layers } from "./layers.ts";

/** The site's data, with the look-ups that every view needs. */
export interface Site extends SiteData {
  readonly byId: ReadonlyMap<string, SiteNode>;
  readonly layers: Layers;
  /** The latest that built or tested anything, as a freshness check or a query does not. */
  readonly latestRun?: SiteRun;
  parents(id: string): readonly SiteNode[];
  children(id: string): readonly SiteNode[];
  rulesOf(id: string): readonly Rule[];
}

export function indexSite(data: SiteData): Site {
  const byId = new Map(data.nodes.map((node) => [node.id, node]));
  const children = new Map<string, SiteNode[]>(data.nodes.map((node) => [node.id, []]));
  for (const node of data.nodes) for (const parent of node.dependsOn) children.get(parent)?.push(node);
  const rules = groupBy(data.rules, (rule) => rule.node);
  return {
    ...data,
    byId,
    layers: assignLayers(data.nodes),
    latestRun:
      data.runs.find(({ command }) => /^(build|run|test|seed|snapshot|retry)( |$)/.test(command)) ?? data.runs[0],
    parents: (id) => byId.get(id)?.dependsOn.flatMap((parent) => byId.get(parent) ?? []) ?? [],
    children: (id) => children.get(id) ?? [],
    rulesOf: (id) => rules.get(id) ?? [],
  };
}

export const SiteContext = createContext<Site | undefined>(undefined);

export function useSite(): Site {
  return useContext(SiteContext) as Site;
}

export function labelOf(node: SiteNode): string {
  if (node.version !== undefined) return `${node.name}.v${node.version}`;
  return node.sourceName === undefined ? node.name : `${node.sourceName}.${node.name}`;
}

/** What sort of thing it is, in a word: `incremental`, `view`, `source`. */
export function sortOf(node: SiteNode): string {
  return node.kind === "model" ? node.materialized : node.kind;
}

/** Whether a run ever gives it a status. */
export function isBuildable(node: SiteNode): boolean {
  return node.kind !== "source" && node.relation !== undefined;
}

export function statusOfRule(rule: Rule): Status {
  return rule.results.at(-1)?.status ?? "none";
}

/** A node's tests that failed, or else those that warned. One that was built can have either. */
export function testTrouble({ rulesOf }: Site, { id }: SiteNode) {
  const tests = rulesOf(id).flatMap((rule) => (rule.kind === "expectation" ? [] : statusOfRule(rule)));
  const status = (["error", "warn"] as const).find((bad) => tests.includes(bad));
  const amount = tests.filter((other) => other === status).length;
  return status && { status, amount, text: `${counted(amount, "test")} ${status === "error" ? "failed" : "warned"}` };
}

/** Worst first. */
export const STATUSES: readonly Status[] = ["error", "warn", "skipped", "success", "reused", "none"];
