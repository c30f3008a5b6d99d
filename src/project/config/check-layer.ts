import type * as z from "zod";
import type { Place } from "../../base/faults.ts";
import { nearest } from "../../base/suggest.ts";
import { checkValue, unknownKey } from "../files/check-shape.ts";
import type { Key, Written } from "../files/written.ts";
import type { ConfigLayer, ConfigSection, Project } from "../project.ts";
import { Report } from "../report.ts";
import { type CheckedConfig, CONFIG_KEYS, usualSpelling } from "./config-schema.ts";

export type ConfigPolicy = Pick<Project, "kind" | "customConfigKeys">;

/**
 * In a dbt project these may hold what another adapter or a custom materialization takes, and dbt looks at them only
 * where they apply. A value that does not fit is therefore left for the rules to judge.
 */
const FREE_IN_DBT = new Set([
  ...["partition_by", "sort_by", "zorder_by", "incremental_strategy", "on_schema_change", "strategy"],
  ...["unique_key", "begin", "batch_size", "lookback", "location", "format", "options"],
]);

/** The keys of a layer that are ours, in normal form. Null, which unsets a key, is kept. */
export type CheckedLayer = { readonly [K in keyof CheckedConfig]?: CheckedConfig[K] | null };

/** A folder's defaults serve thousands of nodes; they are checked, and their faults reported, when they are read. */
const checkedAtLoad = new WeakMap<ConfigLayer, CheckedLayer>();

export function isCheckedAtLoad(layer: ConfigLayer): boolean {
  return checkedAtLoad.has(layer);
}

/** A layer of the given keys of a config file, checked at once. */
export function readLayer(
  entries: readonly (readonly [string, Written])[],
  place: Place,
  section: ConfigSection,
  policy: ConfigPolicy,
  report: Report,
): ConfigLayer {
  const layer = layerOf(entries, place);
  checkedAtLoad.set(layer, checkLayer(layer, section, policy, report));
  return layer;
}

export function layerOf(entries: readonly (readonly [string, Written])[], place: Place): ConfigLayer {
  const places: Record<string, Place> = {};
  for (const [key, written] of entries) {
    places[key] = written.place;
    if (key !== "expectations" && key !== "publish") continue;
    for (const [inner, part] of [...written.items().entries(), ...written.entries()]) {
      places[`${key}.${inner}`] = part.place;
      for (const [field, value] of part.entries()) places[`${key}.${inner}.${field}`] = value.place;
    }
  }
  return { values: Object.fromEntries(entries.map(([key, written]) => [key, written.value])), place, places };
}

export function placeInLayer(layer: ConfigLayer, path: readonly Key[]): Place {
  for (let length = path.length; length > 0; length--) {
    const key = path.slice(0, length).join(".");
    if (layer.places && Object.hasOwn(layer.places, key)) return layer.places[key] ?? layer.place;
  }
  return layer.place;
}

export function checkLayer(
  layer: ConfigLayer,
  section: ConfigSection,
  policy: ConfigPolicy,
  report: Report,
): CheckedLayer {
  const known = checkedAtLoad.get(layer);
  if (known) return known;
  const schemas: Readonly<Record<string, z.ZodType>> = CONFIG_KEYS[section];
  const checked: Record<string, unknown> = {};
  for (const [spelt, value] of Object.entries(layer.values)) {
    const key = usualSpelling(spelt);
    const schema = Object.hasOwn(schemas, key) ? schemas[key] : undefined;
    if (schema === undefined) reportUnknown(spelt, placeInLayer(layer, [spelt]), section, policy, report);
    else if (value === null || value === undefined) checked[key] = null;
    else {
      const isFree = policy.kind === "dbt" && FREE_IN_DBT.has(key);
      const parsed = checkValue(schema, value, (path) => placeInLayer(layer, [spelt, ...path]), {
        report: isFree ? new Report(report.projectDir) : report,
        unknownKeys: policy.kind === "dbt" ? "warn" : "fault",
        name: spelt,
      });
      if (parsed !== undefined || isFree) checked[key] = parsed ?? null;
    }
  }
  const { expectations, grants }: CheckedLayer = checked;
  if (grants && Object.keys(grants).length > 0)
    report.warn({
      message: "grants are not supported, since DuckDB has no users.",
      place: placeInLayer(layer, ["grants"]),
      hint: "Limit access where the data is stored.",
    });
  for (const [index, { name }] of (expectations ?? []).entries())
    if (expectations?.findIndex((other) => other.name === name) !== index)
      report.fault({
        message: `Two expectations are named "${name}".`,
        place: placeInLayer(layer, ["expectations", index]),
      });
  return checked;
}

/** Keys of dbt's other adapters that are only a slip away from one of ours. */
const FOREIGN = new Set([
  "sort",
  "partitions",
  "partitioned_by",
  "sorted_by",
  "zorder",
  "bind",
  "file_format",
  "labels",
  "merge_update_condition",
]);

function reportUnknown(key: string, place: Place, section: ConfigSection, policy: ConfigPolicy, report: Report): void {
  const valid = Object.keys(CONFIG_KEYS[section]);
  const fault = { ...unknownKey(key, valid), message: `Unknown config key "${key}".`, place };
  if (policy.customConfigKeys) {
    if (!FOREIGN.has(key) && nearest(key, valid) !== undefined) report.warn(fault);
    return;
  }
  const home = Object.entries(CONFIG_KEYS).find(([, keys]) => Object.hasOwn(keys, key))?.[0];
  const hint = home ? `It is a key of ${home}, not of ${section}.` : (fault.hint ?? "Keys of your own go under meta.");
  report.fault({ ...fault, hint });
}
