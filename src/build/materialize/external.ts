import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { externalFile } from "../../compile/external-file.ts";
import { renderText } from "../../compile/render-node.ts";
import type { Runtime } from "../../compile/runtime.ts";
import { hasJinja } from "../../jinja/index.ts";
import { isUrl } from "../../storage/location.ts";
import { emptySql } from "../../warehouse/column-types.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import type { WriteJob, Written } from "./job.ts";
import { checkedRows } from "./table.ts";
import { writeView } from "./view.ts";

/** dbt-duckdb's `external`: the rows go to a file, and the relation is a view of it. */
export async function writeExternal(job: WriteJob, runtime: Runtime): Promise<Written> {
  const { connection, node } = job;
  const { manifest } = job.workspace;
  const render = async (text: string) =>
    hasJinja(text) ? (await renderText(manifest, text, runtime, node)).sql : text;
  const { location, copyOptions, reader } = await externalFile(
    manifest.project,
    node.relation.name,
    node.config.written,
    render,
  );
  if (!isUrl(location)) mkdirSync(dirname(location), { recursive: true });

  const { batch, checks } = await checkedRows(job);
  const rows = await batch.stage();
  await connection.run(`copy (from ${batch.from}) to ${quoteValue(location)} (${copyOptions})`);
  // A file with no rows may be missing or have no types, so the view then spells out its columns.
  await writeView(job, `select * from ${rows === 0 ? emptySql(await batch.columns()) : reader}`);
  return { kind: "view", rows, changed: true, checks };
}
