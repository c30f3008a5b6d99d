import { messageOf } from "../base/faults.ts";
import type { OperationNode } from "../compile/manifest.ts";
import { renderOperation } from "../compile/render-node.ts";
import { sqlTokens } from "../warehouse/sql-text.ts";
import { type Reader, withInputs } from "./inputs/node-inputs.ts";
import { faultsOf, located } from "./locate-error.ts";
import { asStored, nodeById, summaryOf } from "./nodes.ts";
import type { Task } from "./plan.ts";
import type { Outcome, RunResult } from "./results.ts";
import { keepsDigests, noteOutsideWrites, rememberViews } from "./reuse/outside-writes.ts";
import { Proofs } from "./reuse/proofs.ts";
import type { Run, RunFlags } from "./run-context.ts";
import { runTasks } from "./run-tasks.ts";
import { RunLog } from "./state/run-log.ts";
import { Tally } from "./tally.ts";
import { storesFailures } from "./tests/data-test.ts";
import { unorderedReads } from "./unordered-reads.ts";

export interface RunRequest {
  readonly flags: RunFlags;
  /** For the run's record. */
  readonly arguments: object;
  readonly reuseTests: boolean;
  readonly tasks: readonly Task[];
  /** Called when only the record is left to write. */
  readonly onTasksDone?: () => void;
}

/** Carries out a plan, between the project's `on-run-start` and `on-run-end`, and records it. */
export async function executeRun(
  reader: Reader,
  { flags, tasks, reuseTests, ...request }: RunRequest,
): Promise<RunResult> {
  const { workspace } = reader;
  const { manifest, warehouse, catalog, signal } = workspace;
  const { project, invocation, operations } = manifest;
  const nodes = tasks.flatMap(({ node, gate }) => (node ? [node, ...gate] : []));
  // The record must be written even after Ctrl-C.
  const connection = await warehouse.connect({ interruptible: false });
  const log = await RunLog.begin(workspace, connection, request.arguments);
  const run: Run = { ...reader, flags, reuseTests, log, proofs: new Proofs(reader) };
  const results = new Tally(workspace);
  workspace.emit({ type: "plan", project: project.name, target: project.target.name, nodes: nodes.map(summaryOf) });

  const digests = keepsDigests(workspace);
  let status: RunResult["status"] = "failed";
  try {
    await runOperations(run, operations.start, results);
    if (operations.start.length > 0) await catalog.refresh(connection);
    if (digests && (warehouse.seal !== "intact" || operations.start.length > 0))
      await warehouse.withConnection((other) => noteOutsideWrites(workspace, other));
    const writing = nodes.filter((node) => !node.unsupported && (node.kind !== "test" || storesFailures(run, node)));
    await catalog.createSchemas(
      connection,
      writing.flatMap((node) => ("relation" in node ? [node.relation] : [])),
    );
    await runTasks(run, tasks, results, results.failed ? "on-run-start failed" : undefined);
    if (digests) log.defer(rememberViews(workspace, builtViews(run, results)));
    await runOperations(run, operations.end, results);
    if (digests) warehouse.sealOnClose(operations.end.length > 0 || run.proofs.sawUsersSql ? "hooked" : "intact");
    const unbuilt = results.all.some(
      (result) => result.status === "skipped" && nodeById(manifest, result.id).unsupported,
    );
    status = signal?.aborted ? "interrupted" : results.failed || unbuilt ? "failed" : "success";
  } finally {
    try {
      if (project.behaviour.reuse && !signal?.aborted) {
        log.defer(await run.proofs.remember(connection));
        for (const fault of (await run.proofs.reads()).flatMap(unorderedReads(manifest, catalog)))
          workspace.warn(fault);
      }
      log.defer(reader.listings.remember());
      request.onTasksDone?.();
      await log.end(connection, status, results.all);
    } catch (error) {
      // Each model committed with its own state, so only the report is lost.
      workspace.warn({ message: `The run's record could not be written: ${messageOf(error)}` });
    }
  }
  const { id: runId, command, startedAt } = invocation;
  return {
    runId,
    command,
    status,
    startedAt,
    seconds: (Date.now() - startedAt.getTime()) / 1000,
    results: results.all,
  };
}

function builtViews({ workspace: { manifest, catalog } }: Run, results: Tally): string[] {
  return results.all.flatMap(({ id, status, materialized }) => {
    const node = status === "success" && materialized === "view" ? asStored(nodeById(manifest, id)) : undefined;
    return node ? catalog.key(node.relation) : [];
  });
}

async function runOperations(run: Run, nodes: readonly OperationNode[], results: Tally): Promise<void> {
  const { manifest, warehouse, signal } = run.workspace;
  for (const node of nodes) {
    const [startedAt, began] = [new Date(), performance.now()];
    let outcome: Outcome = { status: "success" };
    try {
      await warehouse.withConnection((connection) =>
        withInputs(run, connection, async (inputs) => {
          const done = results.all.filter(({ kind }) => kind !== "operation");
          const compiled = await renderOperation(manifest, node, inputs.runtime(), done);
          if (sqlTokens(compiled.sql).length > 0) await located(compiled, node, () => connection.run(compiled.sql));
        }),
      );
    } catch (error) {
      if (signal?.aborted) return;
      outcome = { status: "error", faults: faultsOf(error, node) };
    }
    results.add(node, outcome, startedAt, (performance.now() - began) / 1000);
    if (outcome.status === "error") return;
  }
}
