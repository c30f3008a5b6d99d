import type { Analysis } from "../../analyze/analysis.ts";
import { describePlace, type Fault } from "../../base/faults.ts";
import { packageVersion } from "../../base/package-root.ts";
import type { Manifest } from "../../compile/manifest.ts";
import type { Problem, SiteData } from "../site-data.ts";
import { collectCharts } from "./charts.ts";
import { withoutValues } from "./error-text.ts";
import { collectMacros } from "./macros.ts";
import { collectNodes } from "./nodes.ts";
import { pageOf } from "./page-of.ts";
import type { Detail, Reader } from "./reader.ts";
import { inspectRelations, type Stored } from "./relations.ts";
import { collectRules } from "./rules.ts";
import { collectRuns } from "./runs.ts";

export interface Collected {
  /** It may hold secrets until it is rendered. */
  readonly data: SiteData;
  /** By node id, for the relations that exist. */
  readonly stored: ReadonlyMap<string, Stored>;
}

/** Reads all that the site shows from a warehouse, which may be empty. It writes nothing. */
export async function collectSite(
  { workspace, connection }: Pick<Reader, "workspace" | "connection">,
  analysis: Analysis,
  detail: Detail,
): Promise<Collected> {
  const { manifest } = workspace;
  const { project } = manifest;
  const problems = checkProblems(manifest, analysis);
  const reader: Reader = {
    workspace,
    connection,
    detail,
    warn({ id, name, place, propertiesPlace }, message) {
      workspace.warn({ message, node: name, place: propertiesPlace ?? place });
      problems.push({ level: "warn", node: id, message });
    },
    quotable: (message) => (detail.values ? message : withoutValues(message)),
  };
  const stored = await inspectRelations(reader);
  const data: SiteData = {
    project: {
      name: project.name,
      target: project.target.name,
      overview: project.packages[0].docs.find(({ name }) => name === "__overview__")?.text,
      generatedAt: new Date().toISOString(),
      version: packageVersion(),
    },
    nodes: await collectNodes(reader, analysis, stored),
    macros: collectMacros(manifest),
    rules: await collectRules(reader),
    runs: await collectRuns(reader),
    charts: await collectCharts(reader),
    problems,
  };
  return { data, stored };
}

function checkProblems(manifest: Manifest, analysis: Analysis): Problem[] {
  return [...manifest.nodes.values()].flatMap((node) => {
    const problem = (level: Problem["level"], { message, place }: Fault): Problem => ({
      level,
      message,
      node: pageOf(node),
      place: place && describePlace(place),
    });
    const faults = (analysis.nodes.get(node.id)?.faults ?? []).map((fault) => problem("error", fault));
    return node.unsupported ? [problem("warn", { message: node.unsupported }), ...faults] : faults;
  });
}
