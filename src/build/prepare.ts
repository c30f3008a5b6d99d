import { readFile } from "node:fs/promises";
import { failed } from "../base/faults.ts";
import { digest } from "../base/hash.ts";
import type { ModelNode, SeedNode } from "../compile/manifest.ts";
import { renderNode } from "../compile/render-node.ts";
import type { CompiledSql, Runtime } from "../compile/runtime.ts";
import type { RelationKind } from "../warehouse/catalog.ts";
import { guardAgainstLoss } from "./inputs/data-loss.ts";
import type { NodeInputs } from "./inputs/node-inputs.ts";
import { Streams } from "./inputs/streams.ts";
import { copyRelation, ViewCopies } from "./inputs/view-copies.ts";
import { quarantineOf, type StoredNode } from "./nodes.ts";
import type { Evidence } from "./reuse/proofs.ts";
import { mayReuse, type Run } from "./run-context.ts";
import type { Build } from "./state/builds.ts";

/** A node rendered against the warehouse as it is now, and the decision on what to do with it. A dry run stops here. */
export interface Prepared {
  readonly action: "reuse" | "replace" | "increment";
  readonly reason: string;
  readonly existing: RelationKind | undefined;
  readonly previous: Build | undefined;
  /** A seed has none. */
  readonly compiled?: CompiledSql;
  readonly runtime: Runtime;
  readonly evidence: Evidence;
  readonly streams?: Streams;
  readonly copies?: ViewCopies;
}

/** One of several transactions of a model. */
export interface Step {
  /** An earlier step has already done any rebuilding. */
  readonly later?: boolean;
  readonly runtime?: Partial<Runtime>;
}

export type Preparer = Pick<Run, "workspace" | "listings" | "deferred" | "selected" | "flags" | "proofs">;

const BUILT_IN = new Set(["view", "table", "incremental", "seed"]);

export async function prepare(run: Preparer, inputs: NodeInputs, node: StoredNode, step: Step = {}): Promise<Prepared> {
  const { catalog, builds, manifest } = run.workspace;
  const key = catalog.key(node.relation);
  const [existing, previous] = [catalog.kindOf(node.relation), builds.get(key)];
  const incremental = node.kind === "model" && node.config.materialized === "incremental";
  const streams =
    incremental && node.streams.length > 0 ? await Streams.read(run, inputs, node, existing && previous) : undefined;
  const rebuild = incremental && !step.later ? await rebuildReason(run, node, streams) : undefined;
  const replaces =
    node.kind !== "snapshot" && (!incremental || rebuild !== undefined || previous?.materialized === "snapshot");
  if (replaces && existing === "table" && previous)
    await guardAgainstLoss(run, inputs.connection, node, previous, streams);
  if (rebuild !== undefined) streams?.startOver();
  const copies =
    node.config.materialized === "view" ? new ViewCopies(run, inputs, key, previous?.details.copies) : undefined;
  const runtime = inputs.runtime({
    incremental: incremental && rebuild === undefined,
    ...(streams && { stream: (input, partitions) => streams.open(input, partitions) }),
    ...(copies && { readFiles: (source) => copies.of(source), asOf: (input, at) => copies.asOf(input, at) }),
    ...step.runtime,
  });
  const compiled = node.kind === "seed" ? undefined : await renderNode(manifest, node, runtime);
  const files = node.kind === "seed" ? await seedDigest(run, node) : (copies?.digests ?? inputs.digests);
  const evidence = run.proofs.evidence(
    node,
    compiled ?? { sql: "select 1", ranQueries: false },
    files,
    describedAs(node),
  );
  const prepared = { existing, previous, compiled, runtime, evidence, streams, copies };

  if (rebuild !== undefined) return { ...prepared, action: "replace", reason: rebuild };
  const action = incremental || (node.kind === "snapshot" && existing === "table") ? "increment" : "replace";
  if (streams?.used) {
    const idle = streams.drained && !run.flags.force;
    return {
      ...prepared,
      action: idle ? "reuse" : action,
      reason: streams.drained ? "nothing new" : streams.describe(),
    };
  }
  const reason = await reasonToRun(run, inputs, node, prepared);
  return { ...prepared, action: reason === undefined ? "reuse" : action, reason: reason ?? "unchanged" };
}

async function reasonToRun(
  run: Preparer,
  inputs: NodeInputs,
  node: StoredNode,
  prepared: Omit<Prepared, "action" | "reason">,
) {
  const { catalog } = run.workspace;
  const { existing, previous, evidence, copies } = prepared;
  const { materialized, unique_key, incremental_strategy } = node.config;
  if (existing === undefined) return "it does not exist";
  if (!mayReuse(run)) return run.flags.force ? "--force" : run.flags.fullRefresh ? "--full-refresh" : "reuse is off";
  if (!BUILT_IN.has(materialized) || prepared.runtime.batch)
    return `every ${prepared.runtime.batch ? "batch" : materialized} runs`;
  if (previous && previous.details.doubtedIn === previous.build)
    return "another program wrote to the warehouse, and it is too large to compare";
  if (previous?.fingerprint == null) return "something other than its SQL changed it last";
  if (existing !== (materialized === "view" ? "view" : "table")) return `it is a ${existing} now`;
  if (previous.details.quarantine && !catalog.kindOf(quarantineOf(node.relation)))
    return "its quarantine table is gone";
  if (previous.details.sqlHash !== evidence.sqlHash)
    return materialized === "incremental" ? "its SQL differs from its last run's" : "its SQL changed";
  if (previous.fingerprint !== evidence.fingerprint)
    return node.kind === "seed" ? "its file or config changed" : "an input or its config changed";
  if (node.kind === "seed") return evidence.flaw;
  // An incremental model may read itself, or add the same rows again; only a build that changed nothing shows that another would not.
  const settled = materialized === "incremental" && previous.changedIn < previous.build;
  if (materialized === "incremental" && !settled && (unique_key.length === 0 || incremental_strategy === "append"))
    return "it appends";
  const ownCopies = Object.keys(copies?.digests ?? {}).map((source) =>
    catalog.key(copyRelation(previous.relation, source)),
  );
  return run.proofs.doubt(inputs.connection, evidence, settled ? [previous.relation] : ownCopies);
}

/** Why an incremental model must start over, if it must. */
async function rebuildReason(
  run: Preparer,
  node: ModelNode,
  streams: Streams | undefined,
): Promise<string | undefined> {
  const { catalog, builds } = run.workspace;
  const previous = builds.get(catalog.key(node.relation));
  if (catalog.kindOf(node.relation) !== "table") return "it does not exist as a table";
  const asked = node.config.full_refresh ?? run.flags.fullRefresh;
  if (streams && !asked && !previous?.details.streams) {
    if (previous?.materialized === "table") return "it was a table, with no checkpoint";
    throw failed(
      "This model now streams, but its table has no checkpoint, so every row would be loaded a second time.",
      {
        hint: "Rebuild it once with --full-refresh.",
      },
    );
  }
  const reason = asked ? "--full-refresh" : await streams?.outdated();
  if (reason === undefined) return undefined;
  if (node.config.full_refresh === false) {
    throw failed(`This model must be rebuilt, since ${reason}, but it has full_refresh: false.`, {
      hint: "Take that out for one run.",
    });
  }
  return reason;
}

async function seedDigest({ workspace }: Preparer, node: SeedNode): Promise<string> {
  const content = await readFile(node.path, "latin1").catch(() => undefined);
  return digest(content, workspace.manifest.project.behaviour.safeSeedTypes);
}

/** What of a node's YAML reaches the warehouse. */
function describedAs(node: StoredNode): unknown {
  const { contract, persist_docs } = node.config;
  if (!contract.enforced && !persist_docs.relation && !persist_docs.columns) return undefined;
  return [
    node.description,
    node.columns.map((column) => ({ ...column, place: undefined })),
    node.kind === "model" && node.constraints,
  ];
}
