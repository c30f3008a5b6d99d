import { resolve } from "node:path";
import { type Fault, invalid, TsmodelError } from "../base/faults.ts";
import { didYouMean } from "../base/suggest.ts";
import type { Manifest, Node } from "../compile/manifest.ts";
import type { Project } from "../project/project.ts";
import { earlierRun } from "./earlier-run.ts";
import { evaluateSelector } from "./evaluate.ts";
import { Graph } from "./graph.ts";
import { parseDefinition } from "./named-selectors.ts";
import { SelectableNode } from "./selectable-node.ts";
import {
  type Criterion,
  INDIRECT_SELECTIONS,
  oneOf,
  parseCriterion,
  parseSelector,
  type Selector,
} from "./selector.ts";

export interface SelectOptions {
  readonly select?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
  /** The name of an entry in selectors.yml. */
  readonly selector?: string | undefined;
  /** The kinds of node to keep in the end; all by default. */
  readonly resourceTypes?: readonly Node["kind"][] | undefined;
  /** `eager` (the default), `cautious`, `buildable` or `empty`. */
  readonly indirectSelection?: string | undefined;
  /** The folder with an earlier run's manifest.json, run_results.json or sources.json, relative to the project. */
  readonly state?: string | undefined;
}

interface Selection {
  /** Parents before children. */
  readonly ids: readonly string[];
  /** Nodes of any kind that an exclusion matched, even if they were never included: nothing may build them. */
  readonly excluded: ReadonlySet<string>;
  readonly warnings: readonly Fault[];
}

/**
 * The nodes that a command's selectors pick, by dbt's rules.
 *
 * @example
 * const { ids } = selectNodes(manifest, { select: ["gold+"], exclude: ["tag:slow"], resourceTypes: ["model"] });
 */
export function selectNodes(manifest: Manifest, options: SelectOptions = {}): Selection {
  const { project, nodes, disabled } = manifest;
  const mode = options.indirectSelection ?? project.flags.indirect_selection ?? "eager";
  const indirect = oneOf(String(mode), INDIRECT_SELECTIONS, "a kind of indirect selection");
  const graph = new Graph(Array.from(nodes.values(), (node) => new SelectableNode(project, node)));
  const { selector, conflicts } = selectorOf(project, options);
  const { ids, excluded, misses } = evaluateSelector(graph, selector, {
    indirect,
    project,
    named: namedSelectors(project),
    fromEarlierRun: earlierRun(manifest, options.state === undefined ? undefined : resolve(project.dir, options.state)),
    disabled: disabled.map((node) => new SelectableNode(project, node)),
  });
  const faults = [...conflicts, ...misses];
  if (faults.length > 0 && project.behaviour.strictSelectors) throw new TsmodelError("invalid", faults);
  const isWanted = (id: string) => options.resourceTypes?.some((kind) => kind === nodes.get(id)?.kind) ?? true;
  return { ids: graph.inOrder(ids).filter(isWanted), excluded, warnings: faults };
}

function selectorOf(project: Project, { select = [], exclude = [], selector }: SelectOptions) {
  const hasFlags = select.length > 0 || exclude.length > 0;
  const name = selector ?? (hasFlags ? undefined : project.selectors.find((entry) => entry.default)?.name);
  if (name !== undefined) {
    const message = "--select and --exclude have no effect beside --selector";
    const conflicts: Fault[] = hasFlags ? [{ message, hint: `To combine them, use --select selector:${name}.` }] : [];
    return { selector: { ...parseCriterion("selector:name"), text: name, value: name }, conflicts };
  }
  // A script's empty variable must not come to mean the whole project.
  if (select.length > 0 && select.join("").trim() === "")
    throw invalid("--select is empty", { hint: "Leave it out to select everything." });
  const include: Selector = select.length > 0 ? parseSelector(select) : { kind: "everything" };
  // A test goes with any one of its parents, which may not exist.
  const left = parseSelector(exclude, undefined, "eager");
  return { selector: { kind: "difference", include, exclude: left } satisfies Selector, conflicts: [] };
}

function namedSelectors({ selectors }: Project): (criterion: Criterion) => Selector {
  const parsed = new Map<string, Selector>();
  return ({ value: name, place }) => {
    const entry = selectors.find((candidate) => candidate.name === name);
    if (!entry) {
      const names = selectors.map((candidate) => candidate.name);
      const known = names.length > 0 ? `It has ${names.join(", ")}.` : "The project defines none.";
      throw invalid(`There is no selector "${name}" in selectors.yml`, {
        hint: didYouMean(name, names) ?? known,
        place,
      });
    }
    const selector = parsed.get(name) ?? parseDefinition(entry.definition, entry.place);
    parsed.set(name, selector);
    return selector;
  };
}
