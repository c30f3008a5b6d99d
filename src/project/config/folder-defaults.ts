import { groupBy } from "../../base/lists.ts";
import { didYouMean } from "../../base/suggest.ts";
import { isMapping, type Written } from "../files/written.ts";
import type { ConfigLayer, ConfigSection, FolderDefaults, Package, ProjectFile } from "../project.ts";
import type { Report } from "../report.ts";
import { type ConfigPolicy, readLayer } from "./check-layer.ts";
import { CONFIG_KEYS, usualSpelling } from "./config-schema.ts";

/** The config keys whose values are mappings, which in a native project need no plus to be told from a folder. */
const MAPPING_KEYS = new Set([
  ...["meta", "docs", "contract", "persist_docs", "quoting", "grants", "publish", "options", "column_types"],
  ...["pre_hook", "post_hook", "snapshot_meta_column_names", "freshness"],
]);

interface FolderReading {
  readonly section: ConfigSection;
  readonly policy: ConfigPolicy;
  readonly report: Report;
  /** The package's own files of this section, where it has files. */
  readonly files: readonly ProjectFile[];
}

export function readFolderDefaults(
  written: Written,
  reading: FolderReading,
  path: readonly string[] = [],
): FolderDefaults {
  const { section, policy, report } = reading;
  const keys: [string, Written][] = [];
  const children = new Map<string, FolderDefaults>();
  for (const [name, part] of written.entries()) {
    if (name.startsWith("+")) keys.push([name.slice(1).trim(), part]);
    else if (isConfigKey(name, part, path, reading)) keys.push([name, part]);
    else if (part.isSet) children.set(name, readFolderDefaults(part, reading, [...path, name]));
  }
  return { layer: keys.length > 0 ? readLayer(keys, written.place, section, policy, report) : undefined, children };
}

/** Whether an entry with no plus sets a config key, as against naming a folder or a node. */
function isConfigKey(name: string, part: Written, path: readonly string[], reading: FolderReading): boolean {
  const isKnown = (key: string) => Object.hasOwn(CONFIG_KEYS[reading.section], usualSpelling(key));
  if (!isMapping(part.value)) return isKnown(name) || part.isSet;
  if (reading.policy.kind === "dbt" || !isKnown(name) || !MAPPING_KEYS.has(usualSpelling(name))) return false;
  // A folder may be called meta or docs. The entry is that folder's if it holds nothing but defaults and what is in the folder.
  const exists = (...more: string[]) =>
    reading.files.some((file) =>
      [...path, ...more].every((step, depth) => step === [...file.folders, file.name][depth]),
    );
  return !(exists(name) && part.entries().every(([key]) => key.startsWith("+") || isKnown(key) || exists(name, key)));
}

/** The folder defaults of a node: its own package's, which it can overrule, and the root project's for that package. */
export function inheritedLayers(
  own: Package["folderDefaults"],
  root: Package["folderDefaults"],
  section: ConfigSection,
  fqn: readonly string[],
): InheritedLayers {
  return { under: folderLayers(own[section], fqn), over: own === root ? [] : folderLayers(root[section], fqn) };
}

export type InheritedLayers = Readonly<Record<"under" | "over", readonly ConfigLayer[]>>;

/** The layers on the way down to a node, weakest first. */
function folderLayers(defaults: FolderDefaults, fqn: readonly string[]): ConfigLayer[] {
  const layers: ConfigLayer[] = [];
  let level: FolderDefaults | undefined = defaults;
  for (let depth = 0; level !== undefined; depth++) {
    if (level.layer) layers.push(level.layer);
    const name: string | undefined = fqn[depth];
    level = name === undefined ? undefined : level.children.get(name);
  }
  return layers;
}

/** A misspelt folder would leave its models with the wrong config and no sign of it. */
export function warnOfUnusedDefaults(
  defaults: FolderDefaults,
  fqns: readonly (readonly string[])[],
  section: ConfigSection,
  report: Report,
  depth = 0,
): void {
  if (defaults.children.size === 0) return;
  const below = groupBy(
    fqns.filter((fqn) => fqn.length > depth),
    (fqn) => fqn[depth] as string,
  );
  for (const [name, child] of defaults.children) {
    const matching = below.get(name);
    const layer = firstLayer(child);
    if (matching) warnOfUnusedDefaults(child, matching, section, report, depth + 1);
    else if (layer)
      report.warn({
        message: `The defaults under "${name}" apply to no ${section}.`,
        place: layer.place,
        hint: MAPPING_KEYS.has(name) ? `As a config key, write it "+${name}".` : didYouMean(name, below.keys()),
      });
  }
}

function firstLayer(defaults: FolderDefaults): ConfigLayer | undefined {
  return defaults.layer ?? [...defaults.children.values()].map(firstLayer).find(Boolean);
}
