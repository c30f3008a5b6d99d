import { isTest } from "../base/node-kinds.ts";
import type { DataTestNode, Manifest, Node } from "../compile/manifest.ts";
import { asStored, inputsOf, isEphemeral, nodeById, type RunnableNode, type StoredNode } from "./nodes.ts";
import { testOrder } from "./test-order.ts";

export interface Task {
  readonly id: string;
  /** Absent for a node that is not run, but still passes order and failure on to its children. */
  readonly node?: RunnableNode;
  /** Tasks that must have succeeded. */
  readonly needs: string[];
  /** Tasks that must have ended, well or not. */
  readonly after: string[];
  /** Tests to pass before the commit. They have no tasks of their own. */
  readonly gate: DataTestNode[];
  readonly missingParent: boolean;
}

export interface PlanRequest {
  /** Ids of the nodes to run. */
  readonly selected: ReadonlySet<string>;
  /** Never built, even when missing: excluded or deferred. */
  readonly offLimits: ReadonlySet<string>;
  /** Tests gate models, and hold back what is downstream. */
  readonly testsBlock: boolean;
  readonly exists: (node: StoredNode) => boolean;
}

/** Every node as a task, with the edges that tests add. */
export function planTasks(manifest: Manifest, request: PlanRequest): Task[] {
  const { behaviour } = manifest.project;
  const missing = behaviour.buildParents ? missingParents(manifest, request) : new Set<string>();
  const running = new Set([...request.selected, ...missing]);
  if (request.testsBlock) for (const test of testsOf(manifest, missing, running, request)) running.add(test.id);

  const tasks = new Map<string, Task>();
  for (const node of manifest.nodes.values()) {
    const runnable = running.has(node.id) ? asRunnable(node) : undefined;
    if (!runnable && isTest(node)) continue;
    const needs = node.kind === "unit_test" ? [] : [...node.dependsOn];
    tasks.set(node.id, {
      id: node.id,
      node: runnable,
      needs,
      after: [],
      gate: [],
      missingParent: missing.has(node.id),
    });
  }
  const graph = new TaskGraph(tasks, testOrder(manifest));
  for (const { id, node, after } of [...tasks.values()]) {
    if (node?.kind === "unit_test") {
      after.push(...nodeById(manifest, node.model).dependsOn);
      if (request.testsBlock && tasks.get(node.model)?.node) tasks.get(node.model)?.needs.push(id);
    } else if (node?.kind === "test" && request.testsBlock) {
      if (behaviour.audit && graph.gate(node, inputsOf(manifest, node))) tasks.delete(id);
      else graph.block(node);
    }
  }
  return [...tasks.values()];
}

function asRunnable(node: Node): RunnableNode | undefined {
  return isTest(node) ? node : asStored(node);
}

/** What the selected nodes read, directly or through views, and that is not there. */
function missingParents(manifest: Manifest, { selected, offLimits, exists }: PlanRequest): Set<string> {
  const missing = new Set<string>();
  const readers = new Set([...selected].filter((id) => nodeById(manifest, id).kind !== "unit_test"));
  for (const id of readers) {
    for (const parent of nodeById(manifest, id).dependsOn.map((next) => nodeById(manifest, next))) {
      const stored = asStored(parent);
      if (stored && offLimits.has(parent.id)) continue;
      if (stored && !selected.has(parent.id) && !exists(stored)) missing.add(parent.id);
      if (missing.has(parent.id) || isEphemeral(parent) || parent.config.materialized === "view")
        readers.add(parent.id);
    }
  }
  return missing;
}

/** The tests of parents that are built unasked, so that those do not go live untested either. */
function testsOf(
  manifest: Manifest,
  parents: ReadonlySet<string>,
  running: ReadonlySet<string>,
  { offLimits }: PlanRequest,
): Node[] {
  if (parents.size === 0) return [];
  return [...manifest.nodes.values()].filter(
    (node) =>
      node.kind === "test" &&
      !offLimits.has(node.id) &&
      node.dependsOn.some((id) => parents.has(id)) &&
      node.dependsOn.every((id) => running.has(id)),
  );
}

/** Adds the edges of tests. Each leads forward in one order of the nodes, so none can close a cycle. */
class TaskGraph {
  readonly #children = new Map<string, string[]>();

  constructor(
    private readonly tasks: ReadonlyMap<string, Task>,
    private readonly position: ReadonlyMap<string, number>,
  ) {
    for (const { id, node, needs } of tasks.values()) {
      if (node && isTest(node)) continue;
      this.#children.set(id, []);
      for (const parent of needs) this.#children.get(parent)?.push(id);
    }
  }

  /**
   * Makes the test gate the last of its models that is built, and has that one wait for the others: two transactions
   * side by side could each pass, and together commit a state that fails.
   */
  gate(test: DataTestNode, inputs: readonly Node[]): boolean {
    if (!test.dependsOn.some((id) => this.tasks.get(id)?.node)) return false;
    const ids = inputs.map(({ id }) => id).sort((a, b) => (this.position.get(a) ?? 0) - (this.position.get(b) ?? 0));
    const last = ids.findLastIndex((id) => this.tasks.get(id)?.node);
    const task = this.tasks.get(ids[last] ?? "");
    task?.gate.push(test);
    task?.after.push(...ids.slice(0, last));
    return task !== undefined;
  }

  /** As in dbt, a test holds back the nodes that are downstream of all its parents. */
  block(test: DataTestNode): void {
    const [first, ...others] = test.dependsOn;
    if (first === undefined) return;
    const below = others.map((id) => this.#descendants(id));
    const held =
      others.length === 0
        ? (this.#children.get(first) ?? [])
        : [...this.#descendants(first)].filter((id) => below.every((set) => set.has(id)));
    for (const id of held) this.tasks.get(id)?.needs.push(test.id);
  }

  #descendants(id: string): Set<string> {
    const found = new Set(this.#children.get(id));
    for (const next of found) for (const child of this.#children.get(next) ?? []) found.add(child);
    return found;
  }
}
