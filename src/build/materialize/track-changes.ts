import { hasLogColumn } from "../../publish/request.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import { quoteName, relationSql } from "../../warehouse/sql-text.ts";
import type { BuildDetails, Stamps } from "../state/builds.ts";
import { completeChangeLog, hasStamps, type LogChanges, openChangeLog } from "../state/change-log.ts";
import { type Batch, LOAD_STAMPS } from "./batch.ts";
import type { WriteJob } from "./job.ts";

/** A copy of fewer rows than this costs no more than finding them again. */
const ROWS_WORTH_SPARING = 50_000;
const MOST_STAMPS = 1000;

/** How a later publish will find the rows that one increment changes. */
interface Tracking {
  readonly log?: LogChanges;
  /** For the build's record, once the rows are written. */
  details(): Pick<BuildDetails, "changes" | "stamped">;
}

/** Nothing where the whole table will be published. Logging a row costs as much as storing it, so stamps are used where they can be. */
export async function trackChanges(job: WriteJob, batch: Batch, onlyAdds: boolean): Promise<Tracking | undefined> {
  const { connection, node, previous } = job;
  if (!previous || !worthTracking(job)) return undefined;
  const loads = onlyAdds ? await freshStamps(job, batch, "_load_id") : undefined;
  if (loads?.column.type === "BIGINT") return { details: () => ({ changes: { loadIds: loads.values.map(Number) } }) };

  const table = relationSql(node.relation);
  const logRows = await openChangeLog(connection, previous.relation, table, job.build);
  if (!logRows) return undefined;
  if (previous.changedIn > publishedBuild(job)) await completeChangeLog(connection, table, previous);
  const isLarge = (await batch.stage()) >= ROWS_WORTH_SPARING;
  const canSpare = isLarge && !hasLogColumn(await batch.columns());
  let stamps: Stamps | undefined;
  for (const name of canSpare ? LOAD_STAMPS : []) stamps ??= await freshStamps(job, batch, name);
  let stamped: BuildDetails["stamped"];
  return {
    async log(type, query) {
      if (type !== "insert" || !stamps) return logRows(type, query);
      const rows = await connection.value<number>(`select count(*) from (${query})`);
      if (rows > 0) stamped = { ...stamps, rows };
    },
    details: () => (stamped ? { stamped } : { changes: "logged" }),
  };
}

/** Changes are noted for publishing, unless a hook may change more, or the whole table is already due to be published. */
function worthTracking(job: WriteJob): boolean {
  const { node, previous } = job;
  const { publish, pre_hook, post_hook } = node.config;
  // The log is in the target's own database, which a transaction on an attached one cannot write to.
  if (node.relation.database !== undefined) return false;
  if (!publish || !previous || pre_hook.length + post_hook.length > 0) return false;
  const { changes, stamped } = previous.details;
  return previous.changedIn <= publishedBuild(job) || (changes ?? stamped) !== undefined;
}

function publishedBuild({ workspace, node }: WriteJob): number {
  return workspace.published.get(workspace.catalog.key(node.relation)) ?? 0;
}

/** The batch's values of a column, if no stored row has any of them: they then find its rows again. */
async function freshStamps({ connection, node }: WriteJob, batch: Batch, name: string): Promise<Stamps | undefined> {
  const table = relationSql(node.relation);
  const column = findColumn(await batch.columns(), name);
  if (!column || column.type !== findColumn(await connection.describe(`from ${table}`), name)?.type) return undefined;
  await batch.stage();
  const { rows } = await connection.read(
    `select stamp::varchar from (select distinct ${quoteName(name)} as stamp from ${batch.from}) limit ${MOST_STAMPS + 1}`,
  );
  const values = rows.map(([value]) => value);
  if (values.length === 0 || values.length > MOST_STAMPS || values.includes(null)) return undefined;
  const stamps = { column, values: values.map(String) };
  const isTaken = await connection.value<boolean>(`select exists (from ${table} where ${hasStamps(stamps)})`);
  return isTaken ? undefined : stamps;
}
