import type { DataTestNode } from "../compile/manifest.ts";
import type { Connection } from "../warehouse/connection.ts";
import { buildNode } from "./build-node.ts";
import { faultsOf } from "./locate-error.ts";
import { asStored, inputsOf, nodeById, type RunnableNode, type StoredNode, summaryOf } from "./nodes.ts";
import type { Task } from "./plan.ts";
import { isFailure, type Outcome } from "./results.ts";
import type { Lane, Run } from "./run-context.ts";
import { schedule } from "./schedule.ts";
import type { Tally } from "./tally.ts";
import { runDataTest } from "./tests/data-test.ts";
import { passPlainTests } from "./tests/plain-tests.ts";

const PROGRESS_EVERY_MS = 250;

/** Runs the tasks side by side. A failure skips only what is downstream of it. */
export async function runTasks(run: Run, tasks: readonly Task[], results: Tally, halted?: string): Promise<void> {
  const { workspace } = run;
  const connections: Connection[] = [];
  const active = new Map<string, Connection>();
  const ticker = setInterval(() => {
    for (const [id, connection] of active) {
      const percent = connection.progress();
      if (percent !== undefined) workspace.emit({ type: "progress", id, percent });
    }
  }, PROGRESS_EVERY_MS);

  const reasonToSkip = (node: RunnableNode, blockedBy: string | undefined) => {
    if (workspace.signal?.aborted) return "the run was interrupted";
    if (blockedBy !== undefined)
      return `${nodeById(workspace.manifest, blockedBy).name} ${results.failed ? "failed" : "was not built"}`;
    return halted ?? node.unsupported ?? (run.flags.failFast && results.failed ? "--fail-fast" : undefined);
  };
  const skip = (node: RunnableNode, gate: readonly DataTestNode[], message: string) => {
    for (const skipped of [node, ...gate]) results.add(skipped, { status: "skipped", message });
  };

  try {
    await schedule(tasks, workspace.lanes, async (task, index, blockedBy) => {
      const { node, gate } = task;
      if (!node) return blockedBy;
      const reason = reasonToSkip(node, blockedBy);
      if (reason !== undefined) {
        skip(node, gate, reason);
        return blockedBy ?? node.id;
      }
      try {
        const connection = connections[index] ?? (await workspace.warehouse.connect());
        connections[index] = connection;
        active.set(node.id, connection);
        workspace.emit({ type: "start", node: summaryOf(node) });
        return await runTask({ run, index, connection }, task, node, results);
      } catch (error) {
        if (workspace.signal?.aborted) skip(node, gate, "the run was interrupted");
        else results.add(node, { status: "error", faults: faultsOf(error, node) });
        return node.id;
      } finally {
        active.delete(node.id);
      }
    });
  } finally {
    clearInterval(ticker);
  }
}

/** Gives the id of what failed, if that should hold back what is downstream. */
async function runTask(
  lane: Lane,
  { gate, missingParent }: Task,
  node: RunnableNode,
  results: Tally,
): Promise<string | undefined> {
  const [startedAt, began] = [new Date(), performance.now()];
  const elapsed = () => (performance.now() - began) / 1000;
  if (node.kind === "test" || node.kind === "unit_test") {
    let outcome: Outcome;
    if (node.kind === "unit_test") outcome = await (await import("./tests/unit-test.ts")).runUnitTest(lane, node);
    else {
      const verdict = (await passPlainTests(lane, [node])).get(node.id) ?? (await runDataTest(lane, node));
      await verdict.settle(true);
      outcome = verdict.outcome;
    }
    results.add(node, outcome, startedAt, elapsed());
    return isFailure(outcome) ? node.id : undefined;
  }
  // A model that has just failed keeps its old rows, and this one must agree with those. A new one has none to test.
  const { manifest, catalog } = lane.run.workspace;
  const absent = (input: StoredNode | undefined) =>
    input && results.wasNotBuilt(input.id) && !catalog.kindOf(input.relation);
  const runnable = gate.filter((test) => !inputsOf(manifest, test).map(asStored).some(absent));
  const { outcome, tests, sound } = await buildNode(lane, node, runnable);
  const testing = [...tests.values()].reduce((seconds, test) => seconds + test.seconds, 0);
  results.add(node, { ...outcome, ...(missingParent && { missingParent }) }, startedAt, elapsed() - testing);
  for (const test of gate) {
    const ran = tests.get(test.id);
    if (ran) results.add(test, ran.outcome, ran.startedAt, ran.seconds);
    else
      results.add(test, {
        status: "skipped",
        message: runnable.includes(test) ? `${node.name} failed` : "one of its models failed",
      });
  }
  if (sound) return undefined;
  return isFailure(outcome)
    ? node.id
    : ([...tests.values()].find((test) => isFailure(test.outcome))?.node.id ?? node.id);
}
