import { relationSql } from "../warehouse/sql-text.ts";
import { codeDigest } from "./code-digest.ts";
import type { NodeInputs } from "./inputs/node-inputs.ts";
import { copyRelation } from "./inputs/view-copies.ts";
import type { Written } from "./materialize/job.ts";
import { quarantineOf, type StoredNode } from "./nodes.ts";
import type { Prepared } from "./prepare.ts";
import { contentSql } from "./reuse/outside-writes.ts";
import type { Lane, Run } from "./run-context.ts";
import { type Build, recordBuild } from "./state/builds.ts";
import { clearCheckpoint } from "./state/checkpoints.ts";
import { insertRows } from "./state/insert-rows.ts";

export function nextBuild(run: Run, node: StoredNode, prepared: Prepared, written: Written, build: number): Build {
  const { previous, evidence, streams, copies, action } = prepared;
  const { materialized, expectations } = node.config;
  const incremental = materialized === "incremental";
  const startsOver =
    action === "replace" && (incremental || previous?.materialized === "incremental" || run.flags.fullRefresh);
  const raises = startsOver || (streams?.reloaded.length ?? 0) > 0;
  const changed = written.changed || raises || (streams?.fileCount ?? 0) > 0 || (written.checks?.quarantined ?? 0) > 0;
  const quarantines =
    expectations.some(({ action }) => action === "quarantine") ||
    (action === "increment" && previous?.details.quarantine);
  return {
    relation: run.workspace.catalog.key(node.relation),
    uniqueId: node.id,
    build,
    generation: previous ? previous.generation + (raises ? 1 : 0) : 1,
    changedIn: changed || !previous ? build : previous.changedIn,
    materialized,
    rows: written.rows ?? null,
    // A record that was not committed with the rows proves nothing about them.
    fingerprint: node.relation.database === undefined ? evidence.fingerprint : null,
    details: {
      sqlHash: evidence.sqlHash,
      // Any other kind of view reads what no one tracks.
      ...(written.kind !== "table" && { reads: copies ? evidence.reads : [null] }),
      ...(copies && Object.keys(copies.digests).length > 0 && { copies: copies.digests }),
      ...(incremental && { code: codeDigest(run.workspace.manifest, node) }),
      ...(streams && { streams: true, sourceColumns: streams.sourceColumns }),
      ...(quarantines && { quarantine: true }),
      changes: written.changes,
      stamped: written.stamped,
      doubtedIn: previous?.details.doubtedIn,
    },
  };
}

/** The state that commits with the rows. */
export async function stateStatements(
  { run, connection }: Lane,
  node: StoredNode,
  { action, previous, streams }: Prepared,
  inputs: NodeInputs,
  { build, written }: { readonly build: Build; readonly written: Written },
): Promise<string[]> {
  // A hook may yet change the table after its commit, and then no digest taken before would be true.
  const content =
    written.kind === "table" && node.config.post_hook.length === 0
      ? await contentSql(run.workspace, connection, node.relation, action === "replace" ? written.rows : undefined)
      : undefined;
  const runId = run.workspace.manifest.invocation.id;
  const loads = inputs.loads.map(({ source, loadId }) => ({
    load_id: loadId,
    relation: build.relation,
    source,
    run_id: runId,
  }));
  const unusedCopies = Object.keys(previous?.details.copies ?? {}).filter((source) => !build.details.copies?.[source]);
  const stopsStreaming = previous?.details.streams && !streams;
  return [
    ...(stopsStreaming ? clearCheckpoint(build.relation, build.build) : []),
    ...((await streams?.checkpoint(build.build)) ?? []),
    ...insertRows("loads", loads),
    ...unusedCopies.map((source) => `drop table if exists ${relationSql(copyRelation(build.relation, source))}`),
    ...recordBuild(build, runId, content),
  ];
}

/** Brings what the run knows up to date with a build. Gives the way back, should it not commit. */
export function adopt({ workspace, proofs }: Run, node: StoredNode, build: Build, { kind }: Written): () => void {
  const { builds, catalog } = workspace;
  const quarantine = quarantineOf(node.relation);
  const before = {
    build: builds.get(build.relation),
    kind: catalog.kindOf(node.relation),
    quarantine: catalog.kindOf(quarantine),
  };
  const set = (to: typeof before) => {
    if (to.build) builds.set(build.relation, to.build);
    else builds.delete(build.relation);
    catalog.set(node.relation, to.kind);
    catalog.set(quarantine, to.quarantine);
    proofs.invalidate();
  };
  set({
    build,
    kind,
    quarantine: build.details.quarantine ? "table" : before.build?.details.quarantine ? undefined : before.quarantine,
  });
  return () => set(before);
}
