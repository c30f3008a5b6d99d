import type { PublishConfig } from "../../project/node-config.ts";
import { describeSubject, type Plan, type Published, planPublish, type Subject } from "../plan.ts";
import type { PublishRequest, PublishResult } from "../request.ts";
import type { TableFolder } from "../table-folder.ts";
import { type AddFile, recordCount, removal } from "./actions.ts";
import { commit, LOST, untilCommitted } from "./commit.ts";
import { writeChangeFiles, writeDataFiles } from "./data-files.ts";
import { assertVacant, followedBuild, type OwnTable, openOwnTable } from "./own-table.ts";
import { compareShape, definitionActions } from "./table-definition.ts";

export async function publishDelta(
  folder: TableFolder,
  request: PublishRequest,
  publish: PublishConfig,
): Promise<PublishResult> {
  const subject = await describeSubject(folder.connection, request);
  return untilCommitted(folder, async () => {
    const table = await openOwnTable(folder);
    if (!table) await assertVacant(folder.store);
    const definition = definitionActions(subject, publish, table?.snapshot);
    const plan = await planPublish(folder.connection, subject, table && (await publishedState(folder, table, subject)));
    if (plan.mode === "unchanged" && definition.length === 0)
      return { version: table?.snapshot.version, mode: "unchanged", rows: 0 };

    const added = await writeDataFiles(folder, plan.batches, subject, request.config);
    const removed = table?.snapshot.files.filter(({ partitionValues }) => plan.replaces(partitionValues)) ?? [];
    // Without change files, readers of the feed take added files for inserts and removed ones for deletes.
    const feed = publish.change_feed && plan.changes ? await writeChangeFiles(folder, plan.changes, subject) : [];
    const rows = recordsIn(added);
    const version = await commit(folder, table, {
      operation: request.operation ?? operationOf(plan),
      parameters: {
        mode: plan.mode === "append" ? "Append" : "Overwrite",
        partitionBy: JSON.stringify(subject.partitionBy.map(({ name }) => name)),
      },
      metrics: {
        numFiles: added.length,
        numOutputRows: rows,
        numOutputBytes: added.reduce((sum, { size }) => sum + size, 0),
        numRemovedFiles: removed.length,
        ...(await rowMetrics(folder, plan, rows, recordsIn(removed))),
      },
      runId: request.runId,
      follows: plan.follows,
      actions: [
        ...definition,
        ...removed.map((file) => removal(file, true)),
        ...added.map((add) => ({ add })),
        ...feed,
      ],
    });
    return version === LOST ? LOST : { version, mode: plan.mode, rows };
  });
}

async function publishedState(folder: TableFolder, table: OwnTable, subject: Subject): Promise<Published | undefined> {
  const { log, snapshot } = table;
  const follows = await followedBuild(folder.store, log, snapshot);
  const files = snapshot.files.map((file) => ({
    partition: file.partitionValues,
    rows: recordCount(file) ?? Number.NaN,
  }));
  return follows && { follows, shape: compareShape(subject, snapshot), files };
}

function operationOf({ mode, changes }: Plan): string {
  return mode === "unchanged" ? "SET TBLPROPERTIES" : changes ? "MERGE" : "WRITE";
}

function recordsIn(files: readonly AddFile[]): number {
  return files.reduce((sum, file) => sum + (recordCount(file) ?? 0), 0);
}

/** Under the names that Spark gives a merge's. Rows that a merge only copied to a new file do not count. */
async function rowMetrics({ connection }: TableFolder, { changes }: Plan, added: number, removed: number) {
  if (!changes) return { numTargetRowsInserted: added, numTargetRowsUpdated: 0, numTargetRowsDeleted: removed };
  const count = (type: string) => `count(*) filter (_change_type = '${type}')`;
  const [metrics] = await connection.query<Record<string, number>>(
    `select ${count("insert")} as numTargetRowsInserted, ${count("update_postimage")} as numTargetRowsUpdated,
       ${count("delete")} as numTargetRowsDeleted from ${changes}`,
  );
  return metrics;
}
