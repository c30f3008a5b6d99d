import type { Fault } from "../../base/faults.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { NodeConfig } from "../node-config.ts";
import type { ConfigSection, Project } from "../project.ts";
import type { Report } from "../report.ts";
import { CONFIG_KEYS } from "./config-schema.ts";
import type { MergedConfig } from "./merge-layers.ts";

export interface Judged {
  readonly project: Pick<Project, "kind" | "packages">;
  readonly section: ConfigSection;
  readonly config: NodeConfig;
  readonly merged: MergedConfig;
  readonly report: Report;
  /** A fault at the line where a key was set. */
  at(key: string, message: string, hint?: string): Fault;
}

/** Materializations that keep no rows in the warehouse. */
export const HOLDS_NO_ROWS: ReadonlySet<string> = new Set(["view", "ephemeral", "external"]);

/** Reports the combinations of keys that cannot mean what their writer hoped. */
export function checkCombinations(judged: Judged): void {
  if (judged.section === "models") checkModel(judged);
  if (judged.section === "snapshots") checkSnapshot(judged);
  if (/^(seeds|snapshots)$/.test(judged.section) && judged.config.contract.enforced)
    judged.report.warn(judged.at("contract", `A contract is enforced on models alone, not on ${judged.section}.`));
  checkLayout(judged);
}

function isOwn({ merged }: Judged, key: keyof MergedConfig["values"]): boolean {
  const value = merged.values[key];
  return (
    Boolean(value) && !(Array.isArray(value) && value.length === 0) && merged.origins.get(key)?.inherited === false
  );
}

function checkModel(judged: Judged): void {
  const { project, config, report, at } = judged;
  const { materialized } = config;
  if (HOLDS_NO_ROWS.has(materialized)) {
    const needsRows = (key: string) =>
      report.fault(
        at(
          key,
          `${key} needs stored rows, and this model is materialized as ${materialized}.`,
          "Set materialized to table or incremental.",
        ),
      );
    // Even a folder's expectations count: a guard that is quietly not applied is worse than none.
    if (config.expectations.length > 0) needsRows("expectations");
    for (const key of ["dedupe_by", "publish"] as const) if (isOwn(judged, key)) needsRows(key);
    for (const key of ["sort_by", "zorder_by", "partition_by"] as const)
      if (project.kind === "native" && isOwn(judged, key)) needsRows(key);
  } else if (config.dedupe_by !== undefined && config.unique_key.length === 0)
    report.fault(at("dedupe_by", "dedupe_by chooses among rows with the same key, but there is no unique_key."));

  if (materialized === "incremental") checkIncremental(judged);
  else if (
    project.kind === "native" &&
    isOwn(judged, "incremental_strategy") &&
    /^(view|table|ephemeral)$/.test(materialized)
  )
    report.warn(
      at(
        "incremental_strategy",
        `incremental_strategy does nothing for a model materialized as ${materialized}.`,
        "Set materialized to incremental.",
      ),
    );
}

function checkIncremental({ project, config, merged, report, at }: Judged): void {
  const strategy = config.incremental_strategy;
  const hasKey = config.unique_key.length > 0;
  if (!hasKey && strategy !== "append" && strategy !== "microbatch")
    report.fault(
      at(
        "incremental_strategy",
        `The ${strategy} strategy needs a unique_key.`,
        "Name the key's columns, or use append.",
      ),
    );
  if (project.kind === "native" && hasKey && strategy === "append" && config.dedupe_by === undefined)
    report.warn(
      at(
        "unique_key",
        "The append strategy does not look at unique_key, so keys can repeat.",
        "Use merge or insert_only.",
      ),
    );
  if (config.merge_update_columns.length > 0 && config.merge_exclude_columns.length > 0)
    report.fault(at("merge_exclude_columns", "merge_update_columns and merge_exclude_columns cannot both be set."));
  for (const key of ["merge_update_columns", "merge_exclude_columns"] as const)
    if (project.kind === "native" && strategy !== "merge" && config[key].length > 0)
      report.fault(at(key, `${key} applies to the merge strategy, not to ${strategy}.`));
  if (merged.written.unique_key && merged.values.unique_key === undefined && project.kind === "dbt")
    report.fault(at("unique_key", "unique_key must be a column or a list of columns."));
  if (merged.written.on_schema_change && merged.values.on_schema_change === undefined && project.kind === "dbt")
    report.warn(
      at(
        "on_schema_change",
        `on_schema_change cannot be "${merged.written.on_schema_change}", so ${config.on_schema_change} is used.`,
      ),
    );
  if (strategy !== "microbatch") return;
  const missing = (["event_time", "begin", "batch_size"] as const).filter((key) => config[key] === undefined);
  if (missing.length > 0)
    report.fault(
      at(
        "incremental_strategy",
        `The microbatch strategy needs ${missing.join(" and ")}.`,
        "For example: event_time: ordered_at, begin: 2025-01-01, batch_size: day.",
      ),
    );
}

function checkSnapshot({ config, merged, report, at }: Judged): void {
  const { strategy, updated_at, check_cols, hard_deletes, invalidate_hard_deletes } = merged.values;
  if (config.unique_key.length === 0) report.fault(at("unique_key", "A snapshot needs a unique_key."));
  if (!merged.written.strategy) report.fault(at("strategy", "A snapshot needs a strategy: timestamp or check."));
  if (strategy === "timestamp" && updated_at === undefined)
    report.fault(at("strategy", "The timestamp strategy needs updated_at, the column that says when a row changed."));
  if (strategy === "check" && !check_cols?.length)
    report.fault(at("strategy", "The check strategy needs check_cols: a list of columns, or all."));
  if (hard_deletes !== undefined && invalidate_hard_deletes !== undefined)
    report.fault(
      at(
        "invalidate_hard_deletes",
        "hard_deletes and invalidate_hard_deletes cannot both be set.",
        "Keep hard_deletes.",
      ),
    );
}

function checkLayout(judged: Judged): void {
  const { config, merged, report, at } = judged;
  if (config.sort_by.length > 0 && config.zorder_by.length > 0)
    report.fault(at("zorder_by", "sort_by and zorder_by each set the order of rows, so only one can be used."));
  const { publish } = merged.values;
  if (!publish || HOLDS_NO_ROWS.has(config.materialized)) return;
  if (publish.to === undefined) report.fault(at("publish", 'publish needs "to", a folder or URL.'));
  else if (publish.to.includes("{{"))
    report.fault(
      at(
        "publish",
        `publish.to holds a template that nothing renders: ${publish.to}`,
        "Inside config(), write var('lake') ~ '/gold'.",
      ),
    );
  if (publish.change_feed && (publish.format ?? "delta") !== "delta")
    report.fault(at("publish", `change_feed needs the delta format, not ${publish.format}.`));
}

/** What a dbt project asks of a node that would change its data and that tsmodel cannot do. */
export function unsupportedConfig({
  project,
  section,
  config,
  merged: { values, written },
}: Judged): string | undefined {
  if (section === "snapshots" && written.strategy && values.strategy === undefined)
    return `The snapshot strategy "${written.strategy}" is not supported.`;
  if (section !== "models") return undefined;
  if (config.materialized === "external" && (written.plugin || written.glue_register))
    return "dbt-duckdb's plugins are not supported.";
  if (config.materialized !== "incremental") return undefined;
  const strategy = written.incremental_strategy;
  if (!strategy || strategy === "default" || values.incremental_strategy !== undefined) return undefined;
  const macro = `get_incremental_${String(strategy).replaceAll("+", "_")}_sql`;
  if (project.packages.some(({ macros }) => macros.some(({ text }) => text.includes(macro)))) return undefined;
  const hint =
    didYouMean(String(strategy), CONFIG_KEYS.models.incremental_strategy.options) ??
    `A macro named ${macro} would define it.`;
  return `The incremental strategy "${strategy}" is not supported. ${hint}`;
}
