import { isAbsolute, relative } from "node:path";
import type { Analysis } from "../../analyze/analysis.ts";
import { isTest } from "../../base/node-kinds.ts";
import type { Node, SourceNode } from "../../compile/manifest.ts";
import type { Project } from "../../project/project.ts";
import { isUrl, splitQuery } from "../../storage/location.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import type { SiteNode, Status } from "../site-data.ts";
import { columnsOf, type Spelling } from "./columns.ts";
import type { Reader } from "./reader.ts";
import { relationOf, type Stored } from "./relations.ts";
import { collectLastRuns, type LastRun } from "./runs.ts";
import { collectFreshness, collectLoads } from "./sources.ts";

/** Everything that the graph shows: all nodes but tests. */
export async function collectNodes(
  reader: Reader,
  analysis: Analysis,
  inspected: ReadonlyMap<string, Stored>,
): Promise<SiteNode[]> {
  const { manifest, catalog } = reader.workspace;
  const [lastRuns, loads] = [await collectLastRuns(reader), await collectLoads(reader)];
  const freshness = await collectFreshness(reader);
  const nodes = new Map<string, SiteNode>();
  const spell: Spelling = (id, column) => findColumn(nodes.get(id)?.columns ?? [], column)?.name ?? column;

  for (const node of manifest.nodes.values()) {
    if (isTest(node)) continue;
    const { id, kind, name, fqn, description, tags, dependsOn, config } = node;
    const [analyzed, stored, relation] = [analysis.nodes.get(id), inspected.get(id), relationOf(node)];
    const filters = new Map(
      analyzed?.rowInputs.map(({ node, column }) => [`${node} ${column}`, { node, column: spell(node, column) }]),
    );
    nodes.set(id, {
      id,
      kind,
      name,
      package: node.package,
      fqn,
      file: node.place.file,
      propertiesFile: node.propertiesPlace?.file,
      description,
      tags,
      dependsOn,
      materialized: config.materialized,
      config: config.written,
      relation: relation && { schema: relation.schema, name: relation.name },
      columns: columnsOf(node, analyzed, stored, spell),
      filters: filters.size > 0 ? [...filters.values()] : undefined,
      status: kind === "source" ? (freshness.get(id)?.status ?? "none") : statusOf(lastRuns.get(id), stored),
      lastRun: lastRuns.get(id)?.lastRun,
      rows: stored?.rows,
      sample: stored?.sample,
      versions: stored?.versions,
      quarantine: stored?.quarantine,
      loads: stored && loads.get(catalog.key(stored.relation)),
      freshness: freshness.get(id),
      ...particulars(node, manifest.project, analyzed?.sql),
    });
  }
  return [...nodes.values()];
}

/** The record of a success counts only while the relation is there; one that another tool built has no record. */
function statusOf(last: LastRun | undefined, stored: Stored | undefined): Status {
  if (last?.status === "error" || last?.status === "skipped") return last.status;
  return stored ? (last?.status ?? "success") : "none";
}

function particulars(node: Node, project: Project, compiled: string | undefined): Partial<SiteNode> {
  switch (node.kind) {
    case "source":
      return { sourceName: node.sourceName, files: filesOf(node, project) };
    case "exposure":
      return { exposure: { type: node.type, url: node.url, owner: node.owner?.name ?? node.owner?.email } };
    case "model": {
      const { language, rawCode: source, version, latestVersion } = node;
      return { code: { language, source, compiled }, version, latestVersion };
    }
    case "snapshot":
    case "analysis":
      return { code: { language: "sql", source: node.rawCode, compiled } };
    default:
      return {};
  }
}

function filesOf({ files, externalSql }: SourceNode, { dir }: Project): string | undefined {
  if (!files) return externalSql;
  const within = isUrl(files.location) ? splitQuery(files.location)[0] : relative(dir, files.location);
  const folder = (isAbsolute(within) || isUrl(within) ? within : within.replaceAll("\\", "/")).replace(/\/$/, "");
  return files.files.map((pattern) => (folder ? `${folder}/${pattern}` : pattern)).join(", ");
}
