import * as z from "zod";
import { csvFileShape } from "../../ingest/file-options.ts";
import { storageOptionsSchema } from "../../storage/options.ts";
import { flag, mapping, numeric, oneOrMany, optionalKeys, word, words } from "../files/shapes.ts";
import type { ConfigSection } from "../project.ts";

const sql = z.string().trim().min(1);

const hooks = oneOrMany(
  z.union([
    z.string(),
    z.strictObject({ sql: z.string(), transaction: flag.optional(), index: z.unknown().optional() }),
  ]),
);

const share = z.union([z.string(), z.number()]).transform((written, context) => {
  const text = String(written).trim();
  const value = /^\d*\.?\d+\s*%$/.test(text)
    ? Number(`${Number.parseFloat(text)}e-2`)
    : text === ""
      ? Number.NaN
      : Number(text);
  if (!(value >= 0 && value <= 1)) context.addIssue("Write a share from 0% to 100%, such as 20% or 0.2");
  return value;
});

const HOURS: Readonly<Record<string, number>> = { h: 1, d: 24, w: 168 };
export const hours = z.union([z.string(), z.number()]).transform((written, context) => {
  const match = /^(\d+(?:\.\d+)?)\s*(h|hours?|d|days?|w|weeks?)?$/i.exec(String(written).trim());
  if (!match) context.addIssue("Write a time such as 30 days or 12 hours");
  return Number(match?.[1]) * (HOURS[match?.[2]?.[0]?.toLowerCase() ?? "h"] ?? 1);
});

const expectation = z.strictObject({
  name: z.string().min(1),
  check: sql.describe("A row breaks the rule when this SQL is false. Null passes."),
  action: z.enum(["flag", "quarantine", "drop", "fail"]).default("flag"),
  fail_above: share
    .optional()
    .describe("Stops the model when more than this share of rows break the rule: 20% or 0.2."),
  hint: z.string().optional().describe("Shown when the rule stops the model."),
  description: z.string().optional(),
});

const publish = z.strictObject({
  format: z.enum(["delta", "parquet", "csv"]).optional(),
  to: z.string().min(1).optional().describe("A folder or URL. The table goes to <to>/<model>."),
  change_feed: flag.optional(),
  retain: hours.optional().describe("How long vacuum keeps history: 30 days, 12 hours."),
  escape_formulas: flag.optional(),
  storage: storageOptionsSchema.optional(),
});

const NAMES = /^[\p{L}\p{N}_]+(\s*,\s*[\p{L}\p{N}_]+)+$/u;

/** `a, b` is two columns; `coalesce(a, b)` is one expression. */
const columnList = words.transform((list) =>
  list.flatMap((item) => (NAMES.test(item.trim()) ? item.trim().split(/\s*,\s*/) : [item])),
);

const everyNode = { enabled: flag, tags: words, meta: mapping, docs: mapping, group: z.string() };

const named = { database: z.string(), schema: z.string(), alias: word };

const stored = {
  ...everyNode,
  ...named,
  materialized: z
    .string()
    .min(1)
    .meta({ examples: ["view", "table", "incremental", "ephemeral"] }),
  pre_hook: hooks,
  post_hook: hooks,
  sql_header: z.string(),
  full_refresh: flag.describe("True or false overrules --full-refresh."),
  contract: z.strictObject(optionalKeys({ enforced: flag, alias_types: flag })),
  persist_docs: z.strictObject(optionalKeys({ relation: flag, columns: flag })),
  quoting: mapping,
  grants: mapping,
  event_time: word,
};

const laidOut = {
  sort_by: columnList,
  zorder_by: columnList,
  partition_by: columnList,
  publish: z.union([z.literal(false), publish]),
};

const model = {
  ...stored,
  ...laidOut,
  access: z.enum(["private", "protected", "public"]),
  incremental_strategy: z.enum(["append", "merge", "delete+insert", "insert_only", "microbatch"]),
  unique_key: columnList,
  dedupe_by: words
    .transform((order) => order.join(", "))
    .describe("The body of an ORDER BY. Of the rows with one key, the first is kept."),
  incremental_predicates: words,
  merge_update_columns: columnList,
  merge_exclude_columns: columnList,
  on_schema_change: z.enum(["ignore", "fail", "append_new_columns", "sync_all_columns"]),
  begin: z.string().regex(/^\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?$/, "Write a date such as 2025-01-31"),
  batch_size: z.enum(["hour", "day", "month", "year"]),
  lookback: numeric(z.int().min(0)),
  concurrent_batches: flag,
  expectations: z.array(expectation),
  location: z.string().describe("The file of an external model."),
  format: z.string(),
  delimiter: z.string().min(1),
  options: mapping,
};

const seed = {
  ...stored,
  ...csvFileShape,
  column_types: z.record(z.string(), z.string()),
  quote_columns: flag,
};

const snapshot = {
  ...stored,
  ...laidOut,
  unique_key: columnList,
  strategy: z.enum(["timestamp", "check"]),
  updated_at: sql,
  check_cols: columnList,
  hard_deletes: z.enum(["ignore", "invalidate", "new_record"]),
  invalidate_hard_deletes: flag,
  dbt_valid_to_current: sql,
  snapshot_meta_column_names: z.strictObject(
    optionalKeys({
      dbt_scd_id: word,
      dbt_updated_at: word,
      dbt_valid_from: word,
      dbt_valid_to: word,
      dbt_is_deleted: word,
    }),
  ),
  target_schema: z.string(),
  target_database: z.string(),
};

const test = {
  ...everyNode,
  ...named,
  severity: z.preprocess(
    (value) => (typeof value === "string" ? value.trim().toLowerCase() : value),
    z.enum(["error", "warn"]),
  ),
  warn_if: sql.describe("A condition on the number of failures, such as >10."),
  error_if: sql.describe("A condition on the number of failures, such as >10."),
  fail_calc: sql,
  limit: numeric(z.int().min(0)),
  where: z.string(),
  store_failures: flag,
  store_failures_as: z.enum(["table", "view", "ephemeral"]),
  sql_header: z.string(),
};

const period = z.strictObject(
  optionalKeys({ count: numeric(z.number().min(0)), period: z.enum(["minute", "hour", "day"]) }),
);
export const freshnessSchema = z.strictObject(
  optionalKeys({ warn_after: period, error_after: period, filter: z.string() }),
);

const source = {
  ...everyNode,
  event_time: word,
  freshness: freshnessSchema,
  loaded_at_field: z.string(),
  loaded_at_query: z.string(),
  external_location: z.string(),
  formatter: z.enum(["newstyle", "oldstyle", "template"]),
};

/** The config keys of each kind of node. */
export const CONFIG_KEYS = {
  models: model,
  seeds: seed,
  snapshots: snapshot,
  tests: test,
  unit_tests: everyNode,
  sources: source,
  exposures: everyNode,
  analyses: { ...everyNode, ...named, materialized: stored.materialized },
} satisfies Record<ConfigSection, Record<string, z.ZodType>>;

type AllKeys = typeof model & typeof seed & typeof snapshot & typeof test & typeof source;

/** Config values that have passed their schemas. */
export type CheckedConfig = { -readonly [K in keyof AllKeys]?: z.output<AllKeys[K]> };

/** dbt's other spellings. */
const SPELLINGS = new Map([
  ["pre-hook", "pre_hook"],
  ["post-hook", "post_hook"],
  ["predicates", "incremental_predicates"],
]);

export function usualSpelling(key: string): string {
  return SPELLINGS.get(key) ?? key;
}
