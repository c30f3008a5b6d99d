import { failed } from "../base/faults.ts";
import { findColumn } from "../warehouse/column-names.ts";
import type { Connection } from "../warehouse/connection.ts";
import { quoteValue, relationSql } from "../warehouse/sql-text.ts";
import { Batch } from "./materialize/batch.ts";
import { Scratch } from "./materialize/scratch.ts";
import { replaceWith } from "./materialize/store.ts";
import { reopenBatches } from "./microbatch.ts";
import { quarantineOf, type StoredNode } from "./nodes.ts";
import { publishNode } from "./publish-node.ts";
import type { NodeResult } from "./results.ts";
import { contentSql } from "./reuse/outside-writes.ts";
import { type Build, buildsFrom, recordBuild } from "./state/builds.ts";
import { checkpointLoadIds, consumedLoads, rewindCheckpoint } from "./state/checkpoints.ts";
import { passFence } from "./state/fence.ts";
import { stateTable } from "./state/schema.ts";
import type { Workspace } from "./workspace.ts";

export interface RestoreRequest {
  /** The build that the rows came from; unknown for a version that another warehouse wrote. */
  readonly build: number | undefined;
  /** A query for the old rows. */
  readonly rowsSql: string;
}

/** Writes old rows forward as a new build and generation, with the checkpoint that went with them, and publishes it. */
export async function restoreModel(
  workspace: Workspace,
  connection: Connection,
  node: StoredNode,
  request: RestoreRequest,
): Promise<{ rows: number; published: NodeResult["published"] }> {
  const { catalog, builds, warehouse, manifest } = workspace;
  const relation = catalog.key(node.relation);
  const previous = builds.get(relation);
  const [old] = request.build === undefined ? [] : await buildsFrom(connection, relation, request.build);
  if (!old && node.kind === "model" && node.streams.length > 0) {
    throw failed(
      `This warehouse did not write that version of ${node.name}, so it cannot know which inputs the rows came from.`,
    );
  }
  const number = (previous?.build ?? 0) + 1;
  await catalog.createSchemas(connection, [node.relation]);
  const build = await connection.transaction(async (): Promise<Build> => {
    if (!warehouse.capabilities.exclusive) await passFence(connection, manifest.invocation.id, 0);
    const scratch = new Scratch(connection, warehouse.capabilities);
    const job = {
      workspace,
      connection,
      node,
      query: request.rowsSql,
      existing: catalog.kindOf(node.relation),
      previous,
      build: number,
      scratch,
    };
    const rows = await replaceWith(job, new Batch(connection, scratch, `(${request.rowsSql})`));
    const { code, streams, sourceColumns } = old?.details ?? {};
    const restored: Build = {
      relation,
      uniqueId: node.id,
      build: number,
      generation: (previous?.generation ?? 0) + 1,
      changedIn: number,
      materialized: node.config.materialized,
      rows,
      fingerprint: null,
      details: {
        code,
        streams,
        sourceColumns,
        quarantine: previous?.details.quarantine,
        restoredGeneration: old?.generation,
      },
    };
    const rewind = rewindCheckpoint(relation, old?.build ?? 0, number);
    const record = recordBuild(
      restored,
      manifest.invocation.id,
      await contentSql(workspace, connection, node.relation, rows),
    );
    await connection.run([...scratch.dropStatements(), ...rewind, ...record].join(";"));
    if (streams) await followCheckpoint(workspace, connection, node, restored);
    await reopenBatches(workspace, connection, node);
    return restored;
  });
  builds.set(relation, build);
  catalog.set(node.relation, "table");
  return { rows: build.rows ?? 0, published: await publishNode(workspace, connection, node, "RESTORE") };
}

async function followCheckpoint(
  { catalog, builds }: Workspace,
  connection: Connection,
  node: StoredNode,
  { relation, build }: Build,
): Promise<void> {
  // The loads that were undone will be read again, and would be quarantined twice.
  const quarantine = quarantineOf(node.relation);
  if (
    catalog.kindOf(quarantine) &&
    findColumn(await connection.describe(`from ${relationSql(quarantine)}`), "_load_id")
  ) {
    await connection.run(
      `delete from ${relationSql(quarantine)} where _load_id not in (${checkpointLoadIds(relation)})`,
    );
  }
  // A parent that was restored to the rows that this model consumed gives it no cause to rebuild.
  for (const input of new Set((await consumedLoads(connection, relation)).map((load) => load.input))) {
    const parent = builds.get(input);
    if (parent?.details.restoredGeneration === undefined) continue;
    const log = stateTable("stream_log");
    const consumed = `relation = ${quoteValue(relation)} and removed_in is null and input = ${quoteValue(input)}
      and input_generation = ${parent.details.restoredGeneration}`;
    // New rows, since a later restore must find the checkpoints of earlier builds as they were.
    await connection.run(
      `insert into ${log} select * replace (${parent.generation} as input_generation, ${build} as added_in)
       from ${log} where ${consumed}; update ${log} set removed_in = ${build} where ${consumed}`,
    );
  }
}
