import { packageVersion } from "../base/package-root.ts";
import { remembered } from "../base/remembered.ts";
import { Float, HostObject, toJs } from "../jinja/index.ts";
import type { Project, Values } from "../project/project.ts";
import { macroName } from "./context/macro-library.ts";
import { DBT_VERSION } from "./context/run-facts.ts";
import { declarationsJson } from "./json/declarations-json.ts";
import { graphSections } from "./json/graph-json.ts";
import { nodeJson, withinPackage } from "./json/node-json.ts";
import type { Manifest } from "./manifest.ts";
import { reachableMacros } from "./reachable-macros.ts";
import { templatesOf } from "./templates.ts";

type Section = Readonly<Record<string, Values>>;

/** The parts of dbt's manifest.json (schema v12) that tsmodel has an answer for. */
interface ManifestJson {
  readonly metadata: Values;
  readonly nodes: Section;
  readonly sources: Section;
  readonly exposures: Section;
  readonly unit_tests: Section;
  readonly macros: Section;
  readonly docs: Section;
  readonly disabled: Readonly<Record<string, readonly Values[]>>;
  readonly parent_map: Readonly<Record<string, readonly string[]>>;
  readonly child_map: Readonly<Record<string, readonly string[]>>;
}

/** The text of manifest.json, with no secret in it, a node at a time. */
export function* manifestPieces(manifest: Manifest): Generator<string> {
  const { project } = manifest;
  const configs = new Map<unknown, unknown>();
  const text = (value: unknown) => JSON.stringify(plain(value, project, configs));
  yield `{"metadata":${text(metadataJson(manifest))}`;
  for (const [heading, nodes] of Object.entries(graphSections(manifest))) {
    yield `,"${heading}":{`;
    for (const [index, node] of nodes.entries())
      yield `${index === 0 ? "" : ","}${JSON.stringify(node.id)}:${text(nodeJson(project, node))}`;
    yield "}";
  }
  for (const [heading, value] of Object.entries(otherSections(manifest))) yield `,"${heading}":${text(value)}`;
  yield "}";
}

export function manifestText(manifest: Manifest): string {
  return [...manifestPieces(manifest)].join("");
}

/** As it would be read back from the file. */
export function manifestJson(manifest: Manifest): ManifestJson {
  return JSON.parse(manifestText(manifest)) as ManifestJson;
}

function metadataJson({ project, invocation }: Manifest): Values {
  return {
    dbt_schema_version: "https://schemas.getdbt.com/dbt/manifest/v12.json",
    dbt_version: DBT_VERSION,
    tsmodel_version: packageVersion(),
    generated_at: invocation.startedAt.toISOString(),
    invocation_id: invocation.id,
    project_name: project.name,
    adapter_type: "duckdb",
    env: {},
  };
}

function otherSections(manifest: Manifest): Values {
  const { project, nodes } = manifest;
  const children = new Map([...nodes.keys()].map((id): [string, string[]] => [id, []]));
  for (const { id, dependsOn } of nodes.values()) for (const parent of dependsOn) children.get(parent)?.push(id);
  const disabled: Record<string, Values[]> = {};
  for (const node of manifest.disabled) disabled[node.id] = [...(disabled[node.id] ?? []), nodeJson(project, node)];
  return {
    ...declarationsJson(manifest),
    functions: {},
    macros: macrosJson(manifest),
    docs: docsJson(project),
    selectors: Object.fromEntries(project.selectors.map(({ name, definition }) => [name, { name, definition }])),
    disabled,
    parent_map: Object.fromEntries([...nodes.values()].map(({ id, dependsOn }) => [id, dependsOn])),
    child_map: Object.fromEntries(children),
    group_map: {},
  };
}

/** The project's own macros, and those that its nodes can reach in its packages. The rest are never parsed. */
function macrosJson({ project, nodes }: Manifest): Section {
  const { macros } = templatesOf(project);
  const own = macros.names(project.name).map((name) => `macro.${project.name}.${name}`);
  const used = [...nodes.values()].flatMap((node) => node.macros);
  const found: Record<string, Values> = {};
  for (const { id, owner, name, definition, called } of reachableMacros(project, [...own, ...used])) {
    const described = project.packages
      .find((one) => one.name === owner)
      ?.properties.macros.find((one) => one.name === name);
    const path = withinPackage(project, owner, definition.file);
    found[id] = {
      unique_id: id,
      name: macroName(definition),
      resource_type: "macro",
      package_name: owner,
      path,
      original_file_path: path,
      macro_sql: definition.source,
      depends_on: { macros: called.filter((callee) => callee !== id) },
      description: described?.description ?? "",
      meta: described?.meta ?? {},
      arguments: described?.arguments ?? [],
    };
  }
  return found;
}

function docsJson(project: Project): Section {
  const entries = project.packages.flatMap((owner) =>
    owner.docs.map(({ name, text, place }): [string, Values] => {
      const [unique_id, path] = [`doc.${owner.name}.${name}`, withinPackage(project, owner.name, place.file)];
      const json = { unique_id, name, resource_type: "doc", package_name: owner.name, path, original_file_path: path };
      return [unique_id, { ...json, block_contents: text }];
    }),
  );
  return Object.fromEntries(entries);
}

/** Copies only what has to change. Most nodes share their config with others, and `configs` has each looked at once. */
function plain(value: unknown, project: Project, configs: Map<unknown, unknown>): unknown {
  if (typeof value === "string") return project.secrets.redact(value);
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Float || value instanceof HostObject) return plain(toJs(value), project, configs);
  let result = value as Record<string, unknown>;
  for (const key in value) {
    const part = result[key];
    if (part === null) continue;
    const safe = key === "config" ? plainConfig(part, project, configs) : plain(part, project, configs);
    if (safe === part) continue;
    if (result === value) result = (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>;
    result[key] = safe;
  }
  return result;
}

function plainConfig(config: unknown, project: Project, configs: Map<unknown, unknown>): unknown {
  return remembered(configs, config, () => plain(config, project, configs));
}
