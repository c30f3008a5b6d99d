import { remembered } from "../../base/remembered.ts";
import type { Hook, NodeConfig } from "../../project/node-config.ts";
import type { Values } from "../../project/project.ts";
import type { AnyNode, SourceNode } from "../manifest.ts";

const NAMED = { alias: null, schema: null, database: null, group: null };

export const DEFAULT_DOCS = { show: true, node_color: null };

const BUILT = {
  ...NAMED,
  incremental_strategy: null,
  batch_size: null,
  lookback: 1,
  begin: null,
  persist_docs: {},
  quoting: {},
  column_types: {},
  full_refresh: null,
  unique_key: null,
  on_schema_change: "ignore",
  on_configuration_change: "apply",
  grants: {},
  packages: [],
  docs: DEFAULT_DOCS,
  event_time: null,
  concurrent_batches: null,
};

const DEFAULTS: Readonly<Record<AnyNode["kind"], Values>> = {
  model: { ...BUILT, access: "protected", freshness: null },
  seed: { ...BUILT, delimiter: ",", quote_columns: null },
  snapshot: {
    ...BUILT,
    strategy: null,
    target_schema: null,
    target_database: null,
    updated_at: null,
    check_cols: null,
    dbt_valid_to_current: null,
    snapshot_meta_column_names: {},
  },
  analysis: BUILT,
  operation: BUILT,
  test: {
    ...NAMED,
    schema: "dbt_test__audit",
    severity: "ERROR",
    store_failures: null,
    store_failures_as: null,
    where: null,
    limit: null,
    fail_calc: "count(*)",
    warn_if: "!= 0",
    error_if: "!= 0",
  },
  unit_test: {},
  source: { event_time: null, loaded_at_field: null, loaded_at_query: null },
  exposure: {},
};

/** Nodes that share a config share its JSON. */
const known = new WeakMap<NodeConfig, Map<AnyNode["kind"], Values>>();

/** A node's config as dbt's templates and manifest have it: what was written, over dbt's defaults. */
export function configJson(node: AnyNode): Values {
  if (node.kind === "source") return Object.assign(writtenJson(node), { freshness: freshnessJson(node) });
  const byKind = remembered(known, node.config, () => new Map<AnyNode["kind"], Values>());
  return remembered(byKind, node.kind, () => writtenJson(node));
}

function writtenJson({ config, kind }: AnyNode): Values {
  const json: Record<string, unknown> = Object.assign({}, DEFAULTS[kind]);
  for (const [key, value] of Object.entries(config.written))
    if (!/^(pre|post)_hook$|^__proto__$/.test(key)) json[key] = value;
  json.enabled = config.enabled;
  json.tags = config.tags;
  json.meta = config.meta;
  if (config.written.docs) json.docs = { ...DEFAULT_DOCS, ...(config.written.docs as Values) };
  if (kind === "test") json.materialized = "test";
  else if (kind !== "source" && kind !== "exposure" && kind !== "unit_test") {
    json.materialized = kind === "analysis" || kind === "operation" ? "view" : config.materialized;
    json.contract = { enforced: config.contract.enforced, alias_types: true };
    json["pre-hook"] = config.pre_hook.map(hookJson);
    json["post-hook"] = config.post_hook.map(hookJson);
  }
  return json;
}

function hookJson({ sql, transaction }: Hook): Values {
  return { sql, transaction, index: null };
}

const PERIODS = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
] as const;

export function freshnessJson({ freshness, config }: Pick<SourceNode, "freshness" | "config">): Values | null {
  if (config.written.freshness === null) return null;
  const after = (seconds: number | undefined) => {
    if (seconds === undefined) return { count: null, period: null };
    const [period, length] = PERIODS.find(([, size]) => seconds % size === 0) ?? PERIODS[2];
    return { count: seconds / length, period };
  };
  return {
    warn_after: after(freshness?.warnAfterSeconds),
    error_after: after(freshness?.errorAfterSeconds),
    filter: freshness?.filter ?? null,
  };
}
