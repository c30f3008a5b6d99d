import { failed } from "../base/faults.ts";
import type { DataTestNode } from "../compile/manifest.ts";
import { embeddable } from "../warehouse/sql-text.ts";
import { type Audit, AuditFailure } from "./audit.ts";
import { BrokenRule } from "./expectations.ts";
import { runHooks } from "./hooks.ts";
import { type NodeInputs, withInputs } from "./inputs/node-inputs.ts";
import { locateError } from "./locate-error.ts";
import type { Checks } from "./materialize/job.ts";
import { type Materialized, materialize } from "./materialize/materialize.ts";
import { Scratch } from "./materialize/scratch.ts";
import { seedQuery } from "./materialize/seed.ts";
import type { StoredNode } from "./nodes.ts";
import { type Prepared, prepare, type Step } from "./prepare.ts";
import { adopt, nextBuild, stateStatements } from "./record-step.ts";
import type { Outcome } from "./results.ts";
import type { Lane } from "./run-context.ts";
import { passFence } from "./state/fence.ts";
import { failuresRelation, sampleOf, setAside, typedName } from "./tests/failed-rows.ts";

export interface CommitStep extends Step {
  /** A condition on the rows that a microbatch holds and replaces. */
  readonly window?: string;
  /** The node as this step builds it, if that differs. */
  readonly node?: StoredNode;
  /** More state to commit with the rows. */
  readonly statements?: readonly string[];
  /** The tests that gate this step, if not all. */
  readonly tests?: (backlog: boolean) => readonly DataTestNode[];
}

export interface Committed {
  readonly prepared: Prepared;
  /** Absent when the node was reused. */
  readonly written?: Materialized;
}

/** Where a step that broke a rule leaves the rows that broke it. */
export type FailedRows = { -readonly [K in "sample" | "failedRowsIn"]?: Outcome[K] };

/** One model, one transaction: rows, quarantine, checkpoint and state commit together, and only once its tests have passed. */
export async function commitStep(
  lane: Lane,
  node: StoredNode,
  audit: Audit,
  failedRows: FailedRows,
  step: CommitStep = {},
): Promise<Committed> {
  const { run, connection } = lane;
  const { workspace } = run;
  let keepRows: (() => Promise<void>) | undefined;
  let undo: (() => void) | undefined;
  let checks: Pick<Checks, "counts"> | undefined;
  // A transaction writes to one database, so the state of a model in an attached one has to follow its commit.
  const attached = node.relation.database !== undefined;
  const lateState: string[] = [];

  const work = async (inputs: NodeInputs): Promise<Committed> => {
    const prepared = await prepare(run, inputs, node, step);
    if (prepared.action === "reuse") {
      run.log.defer(prepared.streams?.restamps ?? []);
      return { prepared };
    }
    if (attached && prepared.streams) {
      throw failed("A model in an attached database cannot stream, as its rows and checkpoint must commit together.", {
        hint: "Build it in the target's own database.",
      });
    }
    if (!workspace.warehouse.capabilities.exclusive && !attached)
      await passFence(connection, workspace.manifest.invocation.id, lane.index);
    const { existing, previous, compiled } = prepared;
    const rows =
      node.kind === "seed" ? await seedQuery(workspace, connection, node, inputs.files) : (compiled?.sql ?? "");
    const query =
      step.window === undefined ? embeddable(rows) : `select * from (${embeddable(rows)}) where ${step.window}`;
    const scratch = new Scratch(connection, workspace.warehouse.capabilities);
    const number = (previous?.build ?? 0) + 1;
    let written: Materialized;
    try {
      written = await materialize(
        { workspace, connection, node, query, existing, previous, build: number, scratch },
        prepared,
        step.window,
      );
    } catch (error) {
      if (error instanceof BrokenRule) {
        checks = error;
        failedRows.sample = await sampleOf(connection, error.rowsSql);
        keepRows = await setAside(workspace, connection, error.rowsSql, failuresRelation(node.name));
        failedRows.failedRowsIn = typedName(failuresRelation(node.name));
      }
      throw compiled ? locateError(error, compiled, node) : error;
    }
    checks = written.checks;
    const build = nextBuild(run, node, prepared, written, number);
    const state = await stateStatements(lane, node, prepared, inputs, { build, written });
    const counts = run.log.expectationCounts(node, checks?.counts ?? [], true);
    const closing = scratch.dropStatements();
    (attached ? lateState : closing).push(...state, ...counts, ...(step.statements ?? []));
    if (closing.length > 0) await connection.run(closing.join(";"));
    // The tests' own fingerprints must be those of the new rows.
    undo = adopt(run, node, build, written);
    const failures = await audit.run(step.tests?.(prepared.streams?.backlog ?? false));
    if (failures.length > 0) throw new AuditFailure(node, failures, existing !== undefined);
    await inputs.files.verify();
    return { prepared, written };
  };

  const outside = node.config.pre_hook.filter((hook) => !hook.transaction);
  let committed: Committed;
  try {
    committed = await withInputs(run, connection, async (inputs) => {
      await runHooks(workspace.manifest, node, outside, inputs.runtime());
      return connection.transaction(() => work(inputs), { lazy: true });
    });
  } catch (error) {
    undo?.();
    run.log.defer(run.log.expectationCounts(node, checks?.counts ?? [], false));
    await keepRows?.();
    await audit.settle(false);
    throw error;
  }
  if (lateState.length > 0) await connection.transaction(() => connection.run(lateState.join(";")));
  if (committed.written) run.proofs.noteBuilt(node, committed.prepared.evidence);
  await audit.settle(true);
  await committed.written?.afterCommit?.();
  return committed;
}
