import { type Fault, invalid } from "../base/faults.ts";
import { isTest } from "../base/node-kinds.ts";
import type { Graph } from "./graph.ts";
import { findNodes, type Selectable } from "./methods.ts";
import type { Criterion, IndirectSelection, Selector } from "./selector.ts";
import { suggestSelector } from "./suggest-selector.ts";

/** What selectors need beyond the graph. All of it may be left out. */
interface Surroundings {
  readonly indirect?: IndirectSelection | undefined;
  /** For `package:this` and absolute paths. */
  readonly project?: { readonly name?: string; readonly dir?: string };
  /** An entry of selectors.yml. It gives the same object each time for one name. */
  named?(criterion: Criterion): Selector;
  /** The ids for `state:`, `result:` and `source_status:`. */
  fromEarlierRun?(criterion: Criterion): Iterable<string>;
  /** Nodes that are switched off, to explain a selector that would have matched one. */
  readonly disabled?: readonly Selectable[];
}

interface Matches {
  readonly ids: ReadonlySet<string>;
  /** All that an exclusion matched and nothing else brought back, whether or not it had been included. */
  readonly excluded: ReadonlySet<string>;
  /** One fault for each part of the selector that matches nothing, where that is likely a slip. */
  readonly misses: readonly Fault[];
}

interface Found {
  readonly ids: ReadonlySet<string>;
  /** `ids`, and the tests that wait for the rest of their parents, which another part may select. */
  readonly reach: ReadonlySet<string>;
  /** It depends on an earlier run, so that matching nothing is an ordinary answer. */
  readonly varies: boolean;
  /** What its exclusions matched. An exclusion within an exclusion is not one. */
  readonly excluded?: ReadonlySet<string> | undefined;
}

const MAX_NESTING = 100;

/**
 * The nodes that a selector picks. This file and its imports use nothing of Node, so they also run in a browser.
 *
 * @example
 * const { ids, misses } = evaluateSelector(new Graph(nodes), parseSelector(["+orders tag:nightly"]));
 */
export function evaluateSelector(graph: Graph<Selectable>, selector: Selector, around: Surroundings = {}): Matches {
  const evaluation = new Evaluation(graph, around);
  const { ids, excluded = [] } = evaluation.find(selector);
  return { ids, excluded: without(excluded, ids), misses: evaluation.misses };
}

class Evaluation {
  readonly misses: Fault[] = [];
  private readonly nodes: readonly Selectable[];
  /** Named selectors may use one another many times over. */
  private readonly done = new Map<Selector, Found>();
  private readonly open = new Set<Selector>();

  constructor(
    private readonly graph: Graph<Selectable>,
    private readonly around: Surroundings,
  ) {
    this.nodes = [...graph.nodes.values()];
  }

  find(selector: Selector): Found {
    const found = this.done.get(selector) ?? this.findAfresh(selector);
    this.done.set(selector, found);
    return found;
  }

  private findAfresh(selector: Selector): Found {
    if (selector.kind === "criterion") return this.findByCriterion(selector);
    if (selector.kind === "everything") {
      const ids = new Set(this.graph.nodes.keys());
      return { ids, reach: ids, varies: false };
    }
    if (selector.kind === "difference") {
      const [include, exclude] = [this.find(selector.include), this.find(selector.exclude)];
      return {
        ids: without(include.ids, exclude.ids),
        reach: without(include.reach, exclude.reach),
        varies: include.varies,
        excluded: union([include.excluded ?? [], exclude.ids]),
      };
    }
    const missesBefore = this.misses.length;
    const parts = selector.parts.map((part) => this.find(part));
    const combine = selector.kind === "union" ? union : intersection;
    const reach = combine(parts.map((part) => part.reach));
    const ids = this.withReadyTests(combine(parts.map((part) => part.ids)), reach, this.around.indirect ?? "eager");
    const varies = parts.some((part) => part.varies);
    if (ids.size === 0 && selector.text && !varies && this.misses.length === missesBefore) {
      const hint = "A comma selects what matches both sides. For either side, use a space.";
      this.misses.push({ message: `The selector "${selector.text}" matches nothing`, hint });
    }
    return { ids, reach, varies, excluded: union(parts.map((part) => part.excluded ?? [])) };
  }

  private findByCriterion(criterion: Criterion): Found {
    const { graph } = this;
    const start = this.match(criterion);
    const below = graph.descendants(start.ids, criterion.childrensParents ? Infinity : criterion.children);
    const needed = criterion.childrensParents ? graph.ancestors([...start.ids, ...below]) : [];
    const ids = union([start.ids, below, needed, graph.ancestors(start.ids, criterion.parents)]);
    const mode = criterion.indirect ?? this.around.indirect ?? "eager";
    // A named selector has already settled its tests.
    if (mode === "empty" || (criterion.method === "selector" && ids.size === start.ids.size))
      return { ...start, ids, reach: union([ids, start.reach]) };
    const attached = [...graph.descendants(ids, 1)].filter((id) => isTest(graph.nodes.get(id)));
    const reach = union([ids, attached]);
    return { ...start, ids: mode === "eager" ? reach : this.withReadyTests(ids, attached, mode), reach };
  }

  /** Adds the tests whose parents are all selected or, for `buildable`, upstream of the selection or sources. */
  private withReadyTests(ids: Set<string>, tests: Iterable<string>, mode: IndirectSelection): Set<string> {
    if (mode !== "cautious" && mode !== "buildable") return ids;
    const { graph } = this;
    const upstream = mode === "buildable" ? graph.ancestors(ids) : undefined;
    const isThere = (id: string) =>
      ids.has(id) || (upstream && (upstream.has(id) || graph.nodes.get(id)?.kind === "source"));
    const isReady = (id: string) =>
      isTest(graph.nodes.get(id)) && graph.parents(id).length > 0 && graph.parents(id).every(isThere);
    return union([ids, [...tests].filter(isReady)]);
  }

  private match(criterion: Criterion): Found {
    const { method, text, place } = criterion;
    const { named, fromEarlierRun, project = {}, disabled = [] } = this.around;
    const unavailable = () => invalid(`The selector "${text}" cannot be used here`, { place });
    if (method === "selector") {
      if (!named) throw unavailable();
      return this.findNamed(criterion, named(criterion));
    }
    if (method === "state" || method === "result" || method === "source_status") {
      if (!fromEarlierRun) throw unavailable();
      const ids = new Set([...fromEarlierRun(criterion)].filter((id) => this.graph.nodes.has(id)));
      return { ids, reach: ids, varies: true };
    }
    const ids = new Set(findNodes(this.nodes, { ...criterion, method }, project).map((node) => node.id));
    if (ids.size === 0) {
      const [off] = findNodes(disabled, { ...criterion, method }, project);
      const hint = off ? `"${off.name}" is disabled, in ${off.file}.` : suggestSelector(criterion, this.nodes);
      this.misses.push({ message: `The selector "${text}" matches nothing`, hint, place });
    }
    return { ids, reach: ids, varies: false };
  }

  private findNamed({ value, place }: Criterion, selector: Selector): Found {
    if (this.open.has(selector)) throw invalid(`The selector "${value}" is defined by way of itself`, { place });
    if (this.open.size >= MAX_NESTING)
      throw invalid(`Selectors use one another deeper than the limit of ${MAX_NESTING}`, { place });
    this.open.add(selector);
    const found = this.find(selector);
    this.open.delete(selector);
    return found;
  }
}

function union(sets: readonly Iterable<string>[]): Set<string> {
  const all = new Set<string>();
  for (const set of sets) for (const id of set) all.add(id);
  return all;
}

function without(ids: Iterable<string>, gone: ReadonlySet<string>): Set<string> {
  return new Set([...ids].filter((id) => !gone.has(id)));
}

function intersection([first = new Set(), ...rest]: readonly ReadonlySet<string>[]): Set<string> {
  return new Set([...first].filter((id) => rest.every((set) => set.has(id))));
}
