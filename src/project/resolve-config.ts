import type { Fault, Place } from "../base/faults.ts";
import { remembered } from "../base/remembered.ts";
import { registerStorageSecrets } from "../storage/options.ts";
import { checkLayer } from "./config/check-layer.ts";
import { checkCombinations, type Judged, unsupportedConfig } from "./config/config-rules.ts";
import { type InheritedLayers, inheritedLayers } from "./config/folder-defaults.ts";
import { mergeLayers } from "./config/merge-layers.ts";
import { normalForm } from "./config/normal-form.ts";
import { SharedConfigs } from "./config/shared-configs.ts";
import type { NodeConfig } from "./node-config.ts";
import type { ConfigLayer, ConfigSection, Project } from "./project.ts";
import { Report } from "./report.ts";

/** The node whose config is wanted. */
export interface ConfigSubject {
  readonly section: ConfigSection;
  readonly name: string;
  readonly package: string;
  readonly fqn: readonly string[];
  readonly place: Place;
}

export interface ResolvedConfig {
  /** Usable even when there are faults: a key that is wrong is left at its default. */
  readonly config: NodeConfig;
  readonly faults: readonly Fault[];
  readonly warnings: readonly Fault[];
  /** Why the node cannot be built as its config asks. */
  readonly unsupported?: string;
}

/**
 * Merges a node's config. From the weakest: its package's folder defaults, then `layers` (its YAML, then its
 * `config()` calls), then what the root project says of an installed package. `partial` is for a config that may
 * still grow, and leaves combinations unjudged.
 */
export function resolveConfig(
  project: Project,
  subject: ConfigSubject,
  layers: readonly ConfigLayer[],
  { partial = false }: { readonly partial?: boolean } = {},
): ResolvedConfig {
  const [root] = project.packages;
  const own = project.packages.find(({ name }) => name === subject.package) ?? root;
  const inherited = inheritedLayers(own.folderDefaults, root.folderDefaults, subject.section, subject.fqn);
  const shared = partial ? undefined : sharedConfigs(project).slot(subject.section, inherited, layers);
  if (shared?.resolved) return shared.resolved;
  const resolved = mergeAndJudge(project, subject, inherited, layers, partial);
  // Anything but a clean result names the node or its place.
  const isClean = resolved.faults.length + resolved.warnings.length === 0 && resolved.unsupported === undefined;
  if (shared && isClean) shared.resolved = resolved;
  return resolved;
}

const byProject = new WeakMap<Project, SharedConfigs<ResolvedConfig>>();

function sharedConfigs(project: Project): SharedConfigs<ResolvedConfig> {
  return remembered(byProject, project, () => new SharedConfigs());
}

function mergeAndJudge(
  project: Project,
  subject: ConfigSubject,
  { under, over }: InheritedLayers,
  layers: readonly ConfigLayer[],
  partial: boolean,
): ResolvedConfig {
  const { section } = subject;
  const report = new Report(project.dir);
  const stack = (some: readonly ConfigLayer[], inherited: boolean) =>
    some.map((layer) => ({ layer, inherited, checked: checkLayer(layer, section, project, report) }));
  const merged = mergeLayers([...stack(under, true), ...stack(layers, false), ...stack(over, true)]);
  const config = normalForm(project, section, merged);
  registerStorageSecrets(config.publish?.storage, project.secrets);

  let unsupported: string | undefined;
  // A key that failed its own check would only be reported again, as missing.
  if (!partial && config.enabled && report.faults.length === 0) {
    const at: Judged["at"] = (key, message, hint) => ({
      message,
      hint,
      place: merged.origins.get(key)?.place ?? subject.place,
    });
    const judged = { project, section, config, merged, report, at };
    unsupported = unsupportedConfig(judged);
    if (unsupported === undefined) checkCombinations(judged);
  }
  const named = (fault: Fault) => ({ ...fault, node: subject.name });
  return { config, faults: report.faults.map(named), warnings: report.warnings.map(named), unsupported };
}
