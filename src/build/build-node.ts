import { counted } from "../base/wording.ts";
import type { DataTestNode } from "../compile/manifest.ts";
import { Audit, type TestRun } from "./audit.ts";
import { codeDigest } from "./code-digest.ts";
import { type CommitStep, type Committed, commitStep, type FailedRows } from "./commit-step.ts";
import { faultsOf } from "./locate-error.ts";
import { microbatchSteps } from "./microbatch.ts";
import type { StoredNode } from "./nodes.ts";
import { publishNode } from "./publish-node.ts";
import type { Outcome } from "./results.ts";
import type { Lane } from "./run-context.ts";
import { dropFailures } from "./tests/failed-rows.ts";

export interface NodeReport {
  readonly outcome: Outcome;
  readonly tests: ReadonlyMap<string, TestRun>;
  /** What is downstream may go ahead. */
  readonly sound: boolean;
}

/** Builds a seed, snapshot or model, gated by `tests`, and publishes it. */
export async function buildNode(lane: Lane, node: StoredNode, tests: readonly DataTestNode[]): Promise<NodeReport> {
  const { run, connection } = lane;
  const audit = new Audit(lane, tests);
  const failedRows: FailedRows = {};
  const steps: Committed[] = [];
  let batch: string | undefined;
  try {
    for await (const step of stepsOf(lane, node, tests, steps)) {
      batch = step.runtime?.batch?.id;
      steps.push(await commitStep(lane, step.node ?? node, audit, failedRows, step));
    }
  } catch (error) {
    const before = batch === undefined ? counted(steps.length, "load") : counted(steps.length, "batch", "batches");
    const kept = `The ${before} before it stayed committed; the next run goes on from here.`;
    const faults = faultsOf(error, node).map((fault) => ({
      ...fault,
      ...(batch !== undefined && { message: `In batch ${batch}: ${fault.message}` }),
      ...(steps.length > 0 && { hint: fault.hint ? `${fault.hint}\n${kept}` : kept }),
    }));
    const outcome: Outcome = { ...totals(steps), status: "error", message: undefined, faults, ...failedRows };
    return { outcome, tests: audit.runs, sound: false };
  }
  await dropFailures(run.workspace, connection, node.name);
  warnOfOlderRows(lane, node, steps[0]);

  const reused = steps.every(({ written }) => !written);
  const outcome: Outcome = reused
    ? { status: "reused", message: steps[0]?.prepared.reason ?? "no batch is due" }
    : { ...totals(steps), status: "success" };
  // With nothing to commit there was no audit, but the tests are still wanted.
  const failures = await audit.run(tests.filter(({ id }) => !audit.runs.has(id)));
  await audit.settle(true);
  const report = { outcome, tests: audit.runs, sound: failures.length === 0 };
  if (run.flags.publish === false || !report.sound) return report;
  try {
    return { ...report, outcome: { ...outcome, published: await publishNode(run.workspace, connection, node) } };
  } catch (error) {
    const faults = faultsOf(error, node).map((fault) => ({
      ...fault,
      message: `Built, but not published: ${fault.message}`,
      hint: fault.hint ?? "The next run publishes it.",
    }));
    return { ...report, outcome: { ...outcome, status: "error", message: undefined, faults } };
  }
}

/** Most nodes take one transaction; a microbatch takes one a batch, and a capped file source one for each part of its backlog. */
async function* stepsOf(
  lane: Lane,
  node: StoredNode,
  tests: readonly DataTestNode[],
  done: readonly Committed[],
): AsyncGenerator<CommitStep> {
  // A test that compares this model with another can only hold once all of it is there.
  const ownTests = tests.filter(({ dependsOn }) => dependsOn.length === 1);
  if (
    node.kind === "model" &&
    node.config.materialized === "incremental" &&
    node.config.incremental_strategy === "microbatch"
  ) {
    const batches = await microbatchSteps(lane, node);
    for (const step of batches) yield { ...step, tests: () => (step === batches.at(-1) ? tests : ownTests) };
    return;
  }
  do yield { later: done.length > 0, tests: (backlog) => (backlog ? ownTests : tests) };
  while (done.at(-1)?.written && done.at(-1)?.prepared.streams?.backlog);
}

function totals(steps: readonly Committed[]): Partial<Outcome> {
  const sum = (count: (step: Committed) => number | undefined) => {
    const counts = steps.flatMap((step) => count(step) ?? []);
    return counts.length === 0 ? undefined : counts.reduce((a, b) => a + b);
  };
  const [first] = steps;
  const rebuilt = first?.prepared.streams && first.prepared.existing && first.prepared.action === "replace";
  return {
    rows: sum(({ written }) => written?.rows),
    flagged: sum(({ written }) => written?.checks?.flagged),
    quarantined: sum(({ written }) => written?.checks?.quarantined),
    dropped: sum(({ written }) => written?.checks?.dropped),
    files: sum(({ prepared }) => prepared.streams?.fileCount || undefined),
    ...(rebuilt && { message: `rebuilt: ${first.prepared.reason}` }),
    ...(first?.prepared.runtime.batch && { message: counted(steps.length, "batch", "batches") }),
  };
}

function warnOfOlderRows({ run }: Lane, node: StoredNode, first: Committed | undefined): void {
  const earlier = first?.prepared.previous?.details.code;
  if (
    earlier === undefined ||
    first?.prepared.action === "replace" ||
    earlier === codeDigest(run.workspace.manifest, node)
  )
    return;
  run.workspace.warn({
    message: `The SQL of ${node.name} has changed, and the rows that it already held came from the earlier SQL.`,
    node: node.name,
    place: node.place,
    hint: `To rebuild them: tsmodel build --select ${node.name}+ --full-refresh`,
  });
}
