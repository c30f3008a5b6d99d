import { checkFreshness, type FreshnessResult } from "../build/freshness.ts";
import { insertRows } from "../build/state/insert-rows.ts";
import { writeJsonArtifact } from "./artifacts.ts";
import type { SelectOptions } from "./run-options.ts";
import { select } from "./selection.ts";
import { loadManifest, withRecordedSession } from "./session.ts";

export async function checkSources(options: SelectOptions): Promise<FreshnessResult[]> {
  const manifest = await loadManifest(options, "freshness");
  const { id: runId, startedAt } = manifest.invocation;
  const { nodes } = select(manifest, options, ["source"]);
  const results: FreshnessResult[] = [];
  const hasFailed = () => results.some(({ status }) => status.endsWith("error"));
  await withRecordedSession(
    manifest,
    options,
    { arguments: { select: options.select }, hasFailed },
    async (session) => {
      for (const node of nodes) {
        if (node.kind !== "source" || !node.freshness) continue;
        if ((node.freshness.warnAfterSeconds ?? node.freshness.errorAfterSeconds) === undefined) continue;
        results.push(await checkFreshness(session, session.connection, node, node.freshness));
      }
      const rows = results.map(({ id, status, maxLoadedAt, ageSeconds }) => ({
        run_id: runId,
        unique_id: id,
        status,
        max_loaded_at: maxLoadedAt,
        age_seconds: ageSeconds,
        checked_at: startedAt,
      }));
      for (const statement of insertRows("freshness_results", rows)) await session.connection.run(statement);
    },
  );
  const saved = results.map(({ id, status, maxLoadedAt, ageSeconds }) => ({
    unique_id: id,
    status,
    max_loaded_at: maxLoadedAt ?? null,
    snapshotted_at: startedAt,
    max_loaded_at_time_ago_in_s: ageSeconds ?? null,
  }));
  writeJsonArtifact(manifest.project, "sources.json", { metadata: { invocation_id: runId }, results: saved });
  return results;
}
