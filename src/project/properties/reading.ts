import type * as z from "zod";
import type { Secrets } from "../../base/secrets.ts";
import { type ConfigPolicy, readLayer } from "../config/check-layer.ts";
import { CONFIG_KEYS, usualSpelling } from "../config/config-schema.ts";
import type { InheritedLayers } from "../config/folder-defaults.ts";
import { checkShape } from "../files/check-shape.ts";
import type { Dialect } from "../files/parse-yaml.ts";
import type { ValueRenderer } from "../files/render-values.ts";
import type { Written } from "../files/written.ts";
import type { ConfigLayer, ConfigSection, ProjectFile } from "../project.ts";
import type { Report } from "../report.ts";

/** What reading one package's property files takes. */
export interface PackageReading {
  readonly dialect: Dialect;
  readonly policy: ConfigPolicy;
  readonly report: Report;
  readonly renderer: ValueRenderer;
  readonly secrets: Secrets;
  readonly fixtures: readonly (ProjectFile & { readonly extension: string })[];
  /** The folder defaults of a source's table, by the part of its `fqn` after the package. */
  sourceDefaults(path: readonly string[]): InheritedLayers;
}

export interface Reading extends PackageReading {
  /** Those of the file at hand. */
  readonly folders: readonly string[];
}

export function checkEntry<S extends z.ZodType>(
  schema: S,
  written: Written,
  section: ConfigSection | undefined,
  { report, dialect }: Reading,
): z.output<S> | undefined {
  const { value: name } = written.at("name");
  return checkShape(schema, written, {
    report,
    unknownKeys: dialect === "dbt" ? "warn" : "fault",
    node: typeof name === "string" ? name : undefined,
    hintFor: (key) =>
      section && Object.hasOwn(CONFIG_KEYS[section], usualSpelling(key)) ? `Put "${key}" under "config".` : undefined,
  });
}

/** Keys that dbt takes beside `config` as well as in it. */
const BESIDE_CONFIG = ["meta", "tags", "docs", "group", "access"];

export function configOf(entry: Written, section: ConfigSection, { policy, report }: Reading): ConfigLayer[] {
  const beside = entry.entries().filter(([key]) => BESIDE_CONFIG.includes(key) && key in CONFIG_KEYS[section]);
  const block = entry.at("config");
  return [
    ...(beside.length > 0 ? [readLayer(beside, entry.place, section, policy, report)] : []),
    ...(block.isSet ? [readLayer(block.entries(), block.place, section, policy, report)] : []),
  ];
}
