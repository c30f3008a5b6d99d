import { isEphemeral, makersOf } from "../../build/nodes.ts";
import { namesIn } from "../../build/reuse/query-facts.ts";
import { unorderedReads } from "../../build/unordered-reads.ts";
import type { Manifest, Node } from "../../compile/manifest.ts";
import { checkSeed, checkSource } from "./check-inputs.ts";
import { checkModel } from "./check-model.ts";
import { checkProperties } from "./check-properties.ts";
import { checkQuery } from "./check-query.ts";
import { checkDataTests, checkUnitTest } from "./check-tests.ts";
import { type Checking, type Finding, giveUp, newFinding, standIn } from "./finding.ts";
import { runStartHooks } from "./hooks.ts";
import { renderQuery } from "./render-query.ts";

/** Checks the wanted nodes, each after its ancestors, and gives what was found of both, by id. */
export async function checkNodes(
  { manifest, sandbox, signal }: Omit<Checking, "findings">,
  wanted: readonly Node[],
): Promise<Map<string, Finding>> {
  const findings = new Map<string, Finding>();
  const checking: Checking = { manifest, sandbox, findings, signal };
  const makers = makersOf(manifest, sandbox.catalog);
  for (const { relation } of makers.values()) sandbox.catalog.set(relation, "table");
  const tested = new Map<string, Set<string>>();
  for (const node of manifest.nodes.values()) {
    const { attachedTo, column } = (node.kind === "test" && node.generic) || {};
    if (attachedTo && column)
      tested.set(attachedTo, (tested.get(attachedTo) ?? new Set<string>()).add(column.toLowerCase()));
  }

  const idle = neverRun(manifest);
  const started = new Set<string>();
  const tests: Finding[] = [];
  const visit = async (node: Node | undefined): Promise<void> => {
    if (!node || node.kind === "exposure" || started.has(node.id)) return;
    started.add(node.id);
    signal?.throwIfAborted();
    // A source may name a table that the project itself makes.
    const maker = node.kind === "source" ? makers.get(sandbox.catalog.key(standIn(manifest, node))) : undefined;
    const given = node.kind === "unit_test" ? node.given.map(({ input }) => input) : [];
    for (const id of [...node.dependsOn, ...given, ...(maker ? [maker.id] : [])]) await visit(manifest.nodes.get(id));

    const finding = newFinding(node);
    if (node.unsupported) {
      finding.unchecked = node.unsupported;
      giveUp(finding);
    } else if (node.kind === "test") tests.push(finding);
    else if (node.kind === "unit_test") await checkUnitTest(checking, node, finding);
    else if (node.kind === "analysis") {
      const rendered = await renderQuery(checking, node, finding);
      finding.columns = (rendered && (await checkQuery(checking, finding, rendered)).columns) ?? [];
    } else {
      if (node.kind === "source") await checkSource(checking, node, finding, maker);
      else if (node.kind === "seed") await checkSeed(checking, node, finding);
      else await checkModel(checking, node, finding);
      sandbox.assign(standIn(manifest, node), { node: node.id, columns: finding.columns, gap: finding.gap });
      await checkProperties(checking, node, finding, tested.get(node.id) ?? new Set());
    }
    if (idle.has(node.id) && finding.faults.length > 0) {
      finding.warnings.push(...finding.faults.splice(0));
      finding.unchecked = "It does not bind as a query, and no build runs it.";
    }
    findings.set(node.id, finding);
  };

  await sandbox.createSchema({ schema: manifest.project.target.schema });
  await runStartHooks(checking);
  for (const node of wanted) await visit(node);
  await checkDataTests(checking, tests);
  await warnOfUnorderedReads(checking);
  return findings;
}

async function warnOfUnorderedReads({ manifest, sandbox, findings }: Checking): Promise<void> {
  const models = [...manifest.nodes.values()].flatMap((node) => {
    const { sql, warnings = [] } = findings.get(node.id) ?? {};
    return sql !== undefined && (node.kind === "model" || node.kind === "snapshot") ? [{ node, sql, warnings }] : [];
  });
  const named = await namesIn(
    sandbox.connection,
    sandbox.catalog,
    models.map(({ sql }) => sql),
  );
  const warningsOf = unorderedReads(manifest, sandbox.catalog);
  for (const [index, { node, warnings }] of models.entries())
    warnings.push(...warningsOf({ node, relations: [...(named[index]?.relations ?? [])] }));
}

/** The nodes whose SQL a build never sends. In a dbt project they may be placeholders, and need not be queries. */
function neverRun({ nodes, project }: Manifest): Set<string> {
  const inlined = new Set<string>();
  const idle = new Set<string>();
  for (const node of [...nodes.values()].reverse()) {
    const isUnused = project.kind === "dbt" && node.kind === "model" && isEphemeral(node) && !inlined.has(node.id);
    if (isUnused || node.kind === "analysis") idle.add(node.id);
    else if (node.kind !== "exposure") for (const parent of node.dependsOn) inlined.add(parent);
  }
  return idle;
}
