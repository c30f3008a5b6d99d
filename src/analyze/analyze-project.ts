import type { Fault } from "../base/faults.ts";
import type { Manifest } from "../compile/manifest.ts";
import { Report } from "../project/report.ts";
import type { Analysis, ColumnId, NodeAnalysis } from "./analysis.ts";
import { checkNodes } from "./check/check-nodes.ts";
import type { Finding } from "./check/finding.ts";
import { Sandbox } from "./check/sandbox.ts";
import { describeColumn } from "./describe-column.ts";
import { nameOf } from "./lineage-graph.ts";
import { type NodeLineage, traceNode } from "./trace-nodes.ts";

const PARSED_AT_ONCE = 100;

interface AnalyzeOptions {
  /** Traces columns too. */
  readonly lineage?: boolean;
  /** Ids of the nodes to analyze, with their ancestors. All, if unset. */
  readonly only?: ReadonlySet<string>;
  readonly signal?: AbortSignal;
}

/** Binds a project against empty tables in memory. What is wrong with a node is in the result, and is not thrown. */
export async function analyzeProject(
  manifest: Manifest,
  { lineage, only, signal }: AnalyzeOptions = {},
): Promise<Analysis> {
  const sandbox = await Sandbox.open(manifest.project.target, signal);
  try {
    const wanted = [...manifest.nodes.values()].filter(({ id }) => only?.has(id) ?? true);
    const findings = await checkNodes({ manifest, sandbox, signal }, wanted);

    sandbox.binder.forgetFunctions();
    const nodes = new Map<string, NodeAnalysis>();
    const present = presenter(manifest);
    const ordered = [...manifest.nodes.values()].filter(({ id }) => findings.has(id));
    for (const [index, node] of ordered.entries()) {
      const finding = findings.get(node.id) as Finding;
      if (lineage && index % PARSED_AT_ONCE === 0) {
        const next = ordered.slice(index, index + PARSED_AT_ONCE).flatMap(({ id }) => findings.get(id)?.queries ?? []);
        await sandbox.binder.parseAhead(next.map(({ sql }) => sql));
      }
      const traced: NodeLineage = lineage
        ? await traceNode(sandbox, finding)
        : { columns: finding.columns.map((column) => ({ ...column, inputs: [] })), rowInputs: [] };
      const columns = traced.columns.map((column) => describeColumn(node, column, nodes));
      nodes.set(node.id, present(finding, { ...traced, columns }));
    }
    return { nodes };
  } catch (error) {
    throw manifest.project.secrets.redactError(error);
  } finally {
    await sandbox.close();
  }
}

/** Makes a finding fit to show: its faults name their node and quote their line, and no secret is left in it. */
function presenter({ project }: Manifest) {
  const { secrets } = project;
  const hidden = <Input extends ColumnId>(input: Input) => ({ ...input, column: secrets.redact(input.column) });
  // Parents come first, and pass the reason for which they gave up on to their children.
  const origins = new Map<string | undefined, string>();
  return (finding: Finding, traced: Pick<NodeAnalysis, "columns" | "rowInputs" | "rowsUncertain">): NodeAnalysis => {
    const { node, unchecked, sql } = finding;
    const shown = (faults: readonly Fault[]) => {
      const report = new Report(project.dir);
      for (const fault of faults) report.fault({ ...fault, node: nameOf(node) });
      return report.faults.map((fault) => secrets.redactFault(fault));
    };
    const status = finding.faults.length > 0 ? "failed" : unchecked === undefined ? "passed" : "unchecked";
    const blockedBy = status === "unchecked" ? origins.get(unchecked) : undefined;
    if (finding.guess !== undefined && !origins.has(finding.guess)) origins.set(finding.guess, node.id);
    return {
      id: node.id,
      status,
      ...(blockedBy !== undefined && { blockedBy }),
      ...(status === "unchecked" && { reason: secrets.redact(unchecked ?? "") }),
      faults: shown(finding.faults),
      warnings: shown(finding.warnings),
      complete: finding.gap === undefined && finding.guess === undefined,
      rowInputs: traced.rowInputs.map(hidden),
      ...(traced.rowsUncertain !== undefined && { rowsUncertain: secrets.redact(traced.rowsUncertain) }),
      columns: traced.columns.map((column) => ({
        ...column,
        // A column with no alias is named after its expression, which may hold a secret.
        name: secrets.redact(column.name),
        inputs: column.inputs.map(hidden),
        ...(column.uncertain && { uncertain: secrets.redact(column.uncertain) }),
      })),
      ...(sql !== undefined && { sql: secrets.redact(sql) }),
    };
  };
}
