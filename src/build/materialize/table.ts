import { failed } from "../../base/faults.ts";
import { hasTemplateStrategy } from "../../compile/materializations.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import { Batch, checkBatch } from "./batch.ts";
import type { WriteJob, Written } from "./job.ts";
import { keySql, refuseRepeatedKeys } from "./keys.ts";
import { replaceQuarantine } from "./quarantine.ts";
import { replaceWith } from "./store.ts";

/** Also the first build and the full refresh of an incremental model. */
export async function writeTable(job: WriteJob): Promise<Written> {
  const { batch, quarantine, checks } = await checkedRows(job);
  const rows = await replaceWith(job, batch);
  await replaceQuarantine(job, quarantine);
  return { kind: "table", rows, changed: true, checks };
}

/** The model's rows after its rules, with no key repeated where its strategy needs that. */
export async function checkedRows({ workspace, connection, scratch, node, query }: WriteJob) {
  const checked = await checkBatch(connection, node, new Batch(connection, scratch, `(${query})`));
  const { materialized, incremental_strategy: strategy, unique_key, dedupe_by } = node.config;
  const builtIn = materialized === "incremental" && !hasTemplateStrategy(workspace.manifest.project, node.config);
  const oneRowPerKey = builtIn && unique_key.length > 0 && (strategy === "merge" || strategy === "insert_only");
  // A column of that name hides DuckDB's own, by which merge finds the rows to update.
  if (oneRowPerKey && strategy === "merge" && findColumn(await checked.batch.columns(), "rowid"))
    throw failed("A model that merges cannot have a column named rowid.", { hint: "Give the column another name." });
  if (oneRowPerKey && dedupe_by === undefined) {
    const { batch } = checked;
    const keys = keySql(await batch.columns(), unique_key);
    await batch.stage();
    await refuseRepeatedKeys(
      connection,
      batch.from,
      keys,
      "Set dedupe_by to say which row wins, or make unique_key tell them apart.",
    );
  }
  return checked;
}
