import { failed } from "../../base/faults.ts";
import { hasTemplateStrategy } from "../../compile/materializations.ts";
import type { Runtime } from "../../compile/runtime.ts";
import type { NodeConfig } from "../../project/node-config.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import { quoteValue, relationSql } from "../../warehouse/sql-text.ts";
import { openChangeLog } from "../state/change-log.ts";
import type { ConsumedFile } from "../state/checkpoints.ts";
import type { Batch } from "./batch.ts";
import type { WriteJob, Written } from "./job.ts";
import { growQuarantine } from "./quarantine.ts";
import { alignSchema } from "./schema-change.ts";
import { storable } from "./store.ts";
import { append, deleteInsert, deleteRows, insertOnly, merge, type Strategy } from "./strategies.ts";
import { checkedRows } from "./table.ts";
import { templateStrategy } from "./template-strategy.ts";

export interface Increment {
  readonly streamed: boolean;
  /** Files whose earlier rows the batch replaces. */
  readonly reloaded: readonly ConsumedFile[];
  /** A condition on the stored rows that a microbatch replaces. */
  readonly window?: string;
  readonly runtime: Runtime;
}

/** Adds the model's rows to its existing table. */
export async function writeIncrement(
  job: WriteJob,
  { streamed, reloaded, window, runtime }: Increment,
): Promise<Written> {
  const { node } = job;
  const { quarantine, checks, ...checked } = await checkedRows(job);
  const superseded = window ?? (await rowsOfFiles(checked.batch, reloaded));
  // The query may read the rows that are about to go.
  if (superseded !== undefined) await checked.batch.stage();
  const { batch, change } = await alignSchema(job, await storable(job, checked.batch), node.config.on_schema_change);
  await growQuarantine(job, quarantine, { superseded, streamed });

  const templated = hasTemplateStrategy(job.workspace.manifest.project, node.config);
  const strategy = templated ? templateStrategy(runtime) : strategyOf(node.config);
  const tracked = !templated && change !== "altered" && reloaded.length === 0 && worthTracking(job);
  const loadIds =
    tracked && streamed && (strategy === append || strategy === insertOnly) ? await ownLoadIds(job, batch) : undefined;
  const key = job.workspace.catalog.key(node.relation);
  const log =
    tracked && !loadIds ? await openChangeLog(job.connection, key, relationSql(node.relation), job.build) : undefined;
  const deleted = superseded === undefined ? 0 : await deleteRows(job, superseded, log);
  const rows = await strategy(job, batch, log);
  if (reloaded.length > 0 && strategy !== append) warnOfDisplacedRows(job);
  const changed = templated || rows + deleted > 0 || change !== "none";
  return { kind: "table", rows, changed, checks, changes: loadIds ? { loadIds } : log && "logged" };
}

function warnOfDisplacedRows({ workspace, node }: WriteJob): void {
  workspace.warn({
    message: `${node.name} reloaded a file. A key that the file no longer has is gone, even if another file has it too.`,
    node: node.name,
    place: node.place,
    hint: `To read all the files again: tsmodel build --select ${node.name}+ --full-refresh`,
  });
}

function strategyOf({ incremental_strategy, unique_key }: NodeConfig): Strategy {
  if (unique_key.length === 0) return append;
  switch (incremental_strategy) {
    case "append":
    case "microbatch":
      return append;
    case "merge":
      return merge;
    case "delete+insert":
      return deleteInsert;
    case "insert_only":
      return insertOnly;
  }
}

async function rowsOfFiles(batch: Batch, files: readonly ConsumedFile[]): Promise<string | undefined> {
  const [first] = files;
  if (first === undefined) return undefined;
  const columns = await batch.columns();
  if (!findColumn(columns, "_source_file")) {
    throw failed(
      `${first.path} has changed, but its earlier rows cannot be found: the model has no _source_file column.`,
      {
        hint: "Select _source_file in the model and rebuild it with --full-refresh.",
      },
    );
  }
  // Two sources may each have a file of one name.
  const byLoad = findColumn(columns, "_load_id") !== undefined;
  return files
    .map(({ path, loadId }) => `(_source_file = ${quoteValue(path)}${byLoad ? ` and _load_id = ${loadId}` : ""})`)
    .join(" or ");
}

/** Changes are noted for publishing, unless a hook may change more, or the whole table is already due to be published. */
function worthTracking({ node: { config, relation }, previous, workspace }: WriteJob): boolean {
  // The log is in the target's own database, which a transaction on an attached one cannot write to.
  if (relation.database !== undefined) return false;
  if (!config.publish || !previous || config.pre_hook.length + config.post_hook.length > 0) return false;
  const published = workspace.published.get(previous.relation) ?? 0;
  return previous.changedIn <= published || previous.details.changes !== undefined;
}

/** The batch's load ids, if no stored row has any of them: they then find its rows again, and spare a copy of them all. */
async function ownLoadIds({ connection, node }: WriteJob, batch: Batch): Promise<number[] | undefined> {
  if (findColumn(await batch.columns(), "_load_id")?.type !== "BIGINT") return undefined;
  await batch.stage();
  const ids = await connection.value<(number | null)[] | null>(`select list(distinct _load_id) from ${batch.from}`);
  if (ids === null || ids.includes(null)) return undefined;
  const taken = await connection.value<boolean>(
    `select exists (from ${relationSql(node.relation)} where _load_id in (${ids.join(", ")}))`,
  );
  return taken ? undefined : (ids as number[]);
}
