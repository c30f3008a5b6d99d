import type { Place } from "../../base/faults.ts";
import { isMapping } from "../files/written.ts";
import type { Expectation } from "../node-config.ts";
import type { ConfigLayer } from "../project.ts";
import { type CheckedLayer, placeInLayer } from "./check-layer.ts";
import { type CheckedConfig, usualSpelling } from "./config-schema.ts";

interface StackedLayer {
  readonly layer: ConfigLayer;
  readonly checked: CheckedLayer;
  /** A folder's default, as against something written for this node. */
  readonly inherited: boolean;
}

export interface MergedConfig {
  readonly values: Omit<CheckedConfig, "expectations"> & { readonly expectations?: readonly Expectation[] };
  readonly written: Readonly<Record<string, unknown>>;
  /** Where each key was last set. */
  readonly origins: ReadonlyMap<string, { readonly place: Place; readonly inherited: boolean }>;
}

const ADDED_UP = new Set(["tags", "pre_hook", "post_hook"]);
const MERGED_BY_KEY = new Set(["meta", "column_types", "quoting", "contract", "docs", "grants", "publish"]);

/** dbt's rules: a later layer replaces a value, but for the keys that add up or merge. */
export function mergeLayers(layers: readonly StackedLayer[]): MergedConfig {
  const values: Record<string, unknown> = {};
  const written = new Map<string, unknown>();
  const origins = new Map<string, { place: Place; inherited: boolean }>();
  for (const { layer, checked, inherited } of layers) {
    for (const [spelt, value] of Object.entries(layer.values)) {
      const key = usualSpelling(spelt);
      written.set(key, combine(key, written.get(key), value) ?? null);
      origins.set(key, { place: placeInLayer(layer, [spelt]), inherited });
    }
    for (const [key, value] of Object.entries(checked))
      values[key] = combine(key, values[key], placed(key, value, layer)) ?? undefined;
  }
  return { values, written: Object.fromEntries(written), origins };
}

function placed(key: string, value: unknown, layer: ConfigLayer): unknown {
  if (key !== "expectations" || !Array.isArray(value)) return value;
  return value.map((rule: object, index) => ({ ...rule, place: placeInLayer(layer, [key, index]) }));
}

function combine(key: string, earlier: unknown, later: unknown): unknown {
  if (ADDED_UP.has(key)) return [earlier ?? [], later ?? []].flat();
  if (MERGED_BY_KEY.has(key) && isMapping(earlier) && isMapping(later)) return { ...earlier, ...later };
  // An empty list is how a model sheds its folder's expectations.
  if (key === "expectations" && Array.isArray(earlier) && Array.isArray(later) && later.length > 0)
    return [...new Map([...earlier, ...later].map((rule) => [isMapping(rule) ? rule.name : rule, rule])).values()];
  return later;
}
