import type { Manifest, Node } from "../compile/manifest.ts";
import type { ResultTable } from "../warehouse/connection.ts";
import type { CompiledNode } from "./compile-nodes.ts";
import type { SelectOptions } from "./run-options.ts";
import { type CommonOptions, loadManifest } from "./session.ts";

/** A node of a project, as `load` and `list` give it. */
export interface NodeInfo {
  /** dbt's `unique_id`. */
  readonly id: string;
  readonly kind: Node["kind"];
  /** A source's is `source.table`. */
  readonly name: string;
  readonly package: string;
  readonly fqn: readonly string[];
  /** Relative to the project. */
  readonly file: string;
  readonly description: string;
  readonly materialized: string;
  readonly schema?: string;
  readonly alias?: string;
  readonly tags: readonly string[];
  /** The ids of its direct parents. */
  readonly dependsOn: readonly string[];
  /** As it was written, all layers merged. */
  readonly config: Readonly<Record<string, unknown>>;
}

export interface ProjectInfo {
  readonly name: string;
  readonly kind: "native" | "dbt";
  readonly dir: string;
  readonly target: string;
  /** Parents before children. */
  readonly nodes: readonly NodeInfo[];
}

export interface QueryOptions extends CommonOptions {
  /** Lets the SQL change the warehouse. */
  readonly write?: boolean;
  /** Stops after this many rows. */
  readonly limit?: number;
}

export interface QueryResult extends ResultTable {
  /** There were more rows than `limit`. */
  readonly truncated: boolean;
}

/**
 * Reads and checks a project without opening its warehouse. Throws all its faults in one `TsmodelError`.
 *
 * @example
 * const { nodes } = await load({ projectDir: "shop" });
 */
export async function load(options: CommonOptions = {}): Promise<ProjectInfo> {
  const manifest = await loadManifest(options, "parse");
  const { name, kind, dir, target } = manifest.project;
  return {
    name,
    kind,
    dir,
    target: target.name,
    nodes: [...manifest.nodes.values()].map((node) => infoOf(manifest, node)),
  };
}

/**
 * The nodes that selectors pick, parents first.
 *
 * @example
 * const names = (await list({ select: ["+orders"], resourceTypes: ["model"] })).map((node) => node.name);
 */
export async function list(options: SelectOptions = {}): Promise<NodeInfo[]> {
  const [manifest, { select }] = await Promise.all([loadManifest(options, "list"), import("./selection.ts")]);
  const kinds = [
    "source",
    "seed",
    "snapshot",
    "model",
    "test",
    "unit_test",
    "exposure",
    ...(options.resourceTypes ? ["analysis" as const] : []),
  ] as const;
  return select(manifest, options, kinds).nodes.map((node) => infoOf(manifest, node));
}

/**
 * Renders the selected nodes to SQL, under `target/compiled`, and writes `target/manifest.json`.
 *
 * @example
 * for (const { name, sql } of await compile({ select: ["orders"] })) report(name, sql);
 */
export async function compile(
  options: SelectOptions & { readonly fullRefresh?: boolean } = {},
): Promise<CompiledNode[]> {
  return (await import("./compile-nodes.ts")).compileNodes(options);
}

/**
 * Renders and runs SQL, which may use `ref()`, `source()` and macros. It cannot write unless `write` is set.
 *
 * @example
 * const { rows } = await query("select count(*) from {{ ref('orders') }}");
 */
export async function query(sql: string, options: QueryOptions = {}): Promise<QueryResult> {
  return (await import("./queries.ts")).runQuery(sql, options);
}

/**
 * The first rows of one node's query, which is run but not stored.
 *
 * @example
 * const { columns, rows } = await show({ select: ["orders"], limit: 10 });
 */
export async function show(options: SelectOptions & Pick<QueryOptions, "limit">): Promise<QueryResult> {
  return (await import("./queries.ts")).showNode(options);
}

function infoOf({ project }: Manifest, node: Node): NodeInfo {
  const { id, kind, fqn, description, tags, dependsOn, config, place } = node;
  return {
    ...{
      id,
      kind,
      name: node.kind === "source" ? `${node.sourceName}.${node.name}` : node.name,
      package: node.package,
      fqn,
    },
    file: place.file,
    description,
    materialized: config.materialized,
    tags,
    dependsOn,
    ...("relation" in node && { schema: node.relation.schema, alias: node.relation.name }),
    config: JSON.parse(project.secrets.json(config.written)) as NodeInfo["config"],
  };
}
