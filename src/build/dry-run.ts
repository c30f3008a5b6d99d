import { describeFault } from "../base/faults.ts";
import type { DataTestNode } from "../compile/manifest.ts";
import { renderNode } from "../compile/render-node.ts";
import type { RunRequest } from "./execute-run.ts";
import { type NodeInputs, type Reader, withInputs } from "./inputs/node-inputs.ts";
import { faultsOf } from "./locate-error.ts";
import { asStored, summaryOf } from "./nodes.ts";
import type { Task } from "./plan.ts";
import { prepare } from "./prepare.ts";
import type { NodeSummary } from "./results.ts";
import { keepsDigests, noteOutsideWrites } from "./reuse/outside-writes.ts";
import { Proofs } from "./reuse/proofs.ts";
import { mayReuse } from "./run-context.ts";
import { storesFailures } from "./tests/data-test.ts";
import { asPlainTest } from "./tests/plain-tests.ts";

/** What a run would do with one node, and why. */
export interface PlannedNode extends NodeSummary {
  /** `maybe` runs if its parent's rows turn out to change. */
  readonly action: "run" | "maybe" | "reuse" | "skip" | "error";
  readonly reason: string;
}

type Decision = Pick<PlannedNode, "action" | "reason">;

const SELECTED: Decision = { action: "run", reason: "it is selected" };

/** Takes each node as far as a real run's decision on it, and writes nothing. */
export async function dryRun(reader: Reader, { flags, tasks, reuseTests }: RunRequest): Promise<PlannedNode[]> {
  const { warehouse, catalog, manifest } = reader.workspace;
  const run = { ...reader, flags, proofs: new Proofs(reader) };
  const connection = await warehouse.connect();
  /** For each node whose rows may change: the nearest model that is the cause. */
  const changing = new Map<string, string>();
  const planned: PlannedNode[] = [];

  if (mayReuse(run) && keepsDigests(reader.workspace) && warehouse.seal !== "intact")
    await noteOutsideWrites(reader.workspace, connection);

  const decideTest = async (node: DataTestNode): Promise<Decision> => {
    const cause = node.dependsOn.map((id) => changing.get(id)).find((name) => name !== undefined);
    if (!reuseTests || !mayReuse(run) || storesFailures(run, node) || !reader.workspace.meta) return SELECTED;
    const evidenceOf = async (inputs: NodeInputs) =>
      asPlainTest(run, node)?.evidence ??
      run.proofs.evidence(node, await renderNode(manifest, node, inputs.runtime()), inputs.digests);
    const evidence = await withInputs(run, connection, evidenceOf).catch(() => undefined);
    if (!evidence || !(await run.proofs.passedBefore(connection, node.id, evidence)))
      return { action: "run", reason: "it is not known to pass on these rows" };
    if (cause !== undefined) return { action: "maybe", reason: `if ${cause} changes` };
    return { action: "reuse", reason: "it passed on the same rows" };
  };

  const decide = async ({ node, missingParent }: Task, parent: string | undefined): Promise<Decision> => {
    const stored = node && asStored(node);
    if (node?.unsupported) return { action: "skip", reason: node.unsupported };
    if (!stored) return node?.kind === "test" ? decideTest(node) : SELECTED;
    if (missingParent) return { action: "run", reason: "it does not exist, and a selected node needs it" };
    if (parent !== undefined && !catalog.kindOf(stored.relation)) return { action: "run", reason: "it does not exist" };
    const afterParent = { action: "maybe", reason: `if its parent ${parent} changes` } as const;
    try {
      const { action, reason } = await withInputs(run, connection, (inputs) => prepare(run, inputs, stored));
      return action !== "reuse" ? { action: "run", reason } : parent === undefined ? { action, reason } : afterParent;
    } catch (error) {
      const reason = manifest.project.secrets.redact(faultsOf(error, stored).map(describeFault).join("\n"));
      return parent === undefined ? { action: "error", reason } : afterParent;
    }
  };

  for (const task of tasks) {
    const { id, node, needs, gate } = task;
    const parent = needs.map((need) => changing.get(need)).find((name) => name !== undefined);
    const passesOn = ["view", "ephemeral"].includes(manifest.nodes.get(id)?.config.materialized ?? "");
    if (parent !== undefined && passesOn) changing.set(id, parent);
    if (!node) continue;
    const decision = await decide(task, parent);
    if (asStored(node) && (decision.action === "run" || decision.action === "maybe")) changing.set(id, node.name);
    planned.push({ ...summaryOf(node), ...decision });
    const gating: Decision = { action: "run", reason: `it gates ${node.name}` };
    for (const test of gate)
      planned.push({ ...summaryOf(test), ...(decision.action === "run" ? gating : await decideTest(test)) });
  }
  return planned;
}
