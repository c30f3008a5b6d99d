import { failed } from "../../base/faults.ts";
import { hasTemplateStrategy } from "../../compile/materializations.ts";
import type { Runtime } from "../../compile/runtime.ts";
import type { NodeConfig } from "../../project/node-config.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import type { ConsumedFile } from "../state/checkpoints.ts";
import type { Batch } from "./batch.ts";
import type { WriteJob, Written } from "./job.ts";
import { growQuarantine } from "./quarantine.ts";
import { alignSchema } from "./schema-change.ts";
import { storable } from "./store.ts";
import { append, deleteInsert, deleteRows, insertOnly, merge, type Strategy } from "./strategies.ts";
import { checkedRows } from "./table.ts";
import { templateStrategy } from "./template-strategy.ts";
import { trackChanges } from "./track-changes.ts";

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
  const traceable = !templated && change !== "altered" && reloaded.length === 0;
  const onlyAdds = streamed && (strategy === append || strategy === insertOnly);
  const tracking = traceable ? await trackChanges(job, batch, onlyAdds) : undefined;
  const log = tracking?.log;
  const deleted = superseded === undefined ? 0 : await deleteRows(job, superseded, log);
  const rows = await strategy(job, batch, log);
  if (reloaded.length > 0 && strategy !== append) warnOfDisplacedRows(job);
  const changed = templated || rows + deleted > 0 || change !== "none";
  return { kind: "table", rows, changed, checks, ...tracking?.details() };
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
