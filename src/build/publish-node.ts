import type { Connection } from "../warehouse/connection.ts";
import { quoteValue, relationSql } from "../warehouse/sql-text.ts";
import type { StoredNode } from "./nodes.ts";
import type { NodeResult } from "./results.ts";
import { changesRelation, changesSince } from "./state/change-log.ts";
import { insertRows } from "./state/insert-rows.ts";
import { stateTable } from "./state/schema.ts";
import type { Workspace } from "./workspace.ts";

/**
 * Brings a model's published table up to its latest build. It is called for reused models too, which is how a publish
 * that failed, was cut short or was skipped gets finished. Gives nothing when the table was already up to date.
 */
export async function publishNode(
  workspace: Workspace,
  connection: Connection,
  node: StoredNode,
  operation?: "RESTORE",
): Promise<NodeResult["published"]> {
  const { name, relation, config, description, columns } = node;
  const key = workspace.catalog.key(relation);
  const latest = workspace.builds.get(key);
  if (!config.publish || !latest || !workspace.meta) return undefined;
  const { publishModel } = await import("../publish/publish-model.ts");
  const runId = workspace.manifest.invocation.id;
  const before = workspace.published.get(key) ?? 0;
  const { version, mode } = await publishModel(connection, {
    name,
    relation,
    config,
    description,
    columns,
    operation,
    runId,
    warehouseId: workspace.meta.warehouseId,
    generation: latest.generation,
    build: latest.build,
    context: workspace.files,
    changesSince: (build) => changesSince(connection, key, relationSql(relation), build, before),
    runOf: async (build) =>
      (await connection.value<string | null>(
        `select run_id from ${stateTable("builds")} where relation = ${quoteValue(key)} and build = ${build}`,
      )) ?? undefined,
  });
  const { format } = config.publish;
  if (mode !== "unchanged" || before !== latest.build) {
    const record = insertRows("publishes", [
      { relation: key, build: latest.build, format, version, run_id: runId, published_at: new Date() },
    ]);
    await connection.transaction(() =>
      connection.run([...record, `drop table if exists ${relationSql(changesRelation(key))}`].join(";")),
    );
    workspace.published.set(key, latest.build);
  }
  return mode === "unchanged" ? undefined : { format, version };
}
