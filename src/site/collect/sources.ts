import { groupBy } from "../../base/lists.ts";
import { stateTable } from "../../build/state/schema.ts";
import type { SourceNode } from "../../compile/manifest.ts";
import type { Loads, SiteFreshness } from "../site-data.ts";
import { queryState, type Reader } from "./reader.ts";
import { toStatus } from "./statuses.ts";
import { isoSql } from "./values.ts";

const FILES_LISTED = 50;

function sourcesOf({ workspace }: Reader): SourceNode[] {
  return [...workspace.manifest.nodes.values()].filter((node) => node.kind === "source");
}

/** The files that each model has loaded, by `Catalog.key` of its relation. */
export async function collectLoads(reader: Reader): Promise<Map<string, Loads>> {
  const rows = await queryState<Loads["latest"][number] & { relation: string; files: number; total: number }>(
    reader,
    `select relation, source, path, coalesce(row_count, 0) as "rows", size as bytes, ${isoSql("loaded_at")} as "at",
       count(*) over model as files, coalesce(sum(row_count) over model, 0)::bigint as total
     from ${stateTable("file_log")} where removed_in is null
     window model as (partition by relation)
     qualify row_number() over (partition by relation order by load_id desc, path desc) <= ${FILES_LISTED}
     order by relation, load_id desc, path desc`,
  );
  const sourceIds = new Map(sourcesOf(reader).map(({ id, files }) => [files?.label, id]));
  const loads = new Map<string, Loads>();
  for (const [relation, own] of groupBy(rows, (row) => row.relation)) {
    const latest = own.map(({ source, path, rows, bytes, at }) => ({
      source: sourceIds.get(source) ?? source,
      path,
      rows,
      bytes,
      at,
    }));
    loads.set(relation, { files: own[0].files, rows: own[0].total, latest });
  }
  return loads;
}

/** For each source that sets a limit on its age, what the latest check found. */
export async function collectFreshness(reader: Reader): Promise<Map<string, SiteFreshness>> {
  const rows = await queryState<{ id: string; status: string; newestAt: string | null; checkedAt: string }>(
    reader,
    `select unique_id as id, status, ${isoSql("max_loaded_at")} as "newestAt", ${isoSql("checked_at")} as "checkedAt"
     from ${stateTable("freshness_results")}
     qualify row_number() over (partition by unique_id order by checked_at desc) = 1`,
  );
  const checks = new Map(rows.map((row) => [row.id, row]));
  const found = new Map<string, SiteFreshness>();
  for (const { id, freshness: { warnAfterSeconds, errorAfterSeconds } = {} } of sourcesOf(reader)) {
    if (warnAfterSeconds === undefined && errorAfterSeconds === undefined) continue;
    const check = checks.get(id);
    const result = { checkedAt: check?.checkedAt, newestAt: check?.newestAt ?? undefined };
    found.set(id, { status: check ? toStatus(check.status) : "none", warnAfterSeconds, errorAfterSeconds, ...result });
  }
  return found;
}
