import { TsmodelError } from "../../base/faults.ts";
import type { Node, SeedNode, SourceNode } from "../../compile/manifest.ts";
import { type IngestContext, projectContext } from "../../ingest/context.ts";
import { type FileSource, LOAD_COLUMNS } from "../../ingest/file-source.ts";
import type { Column } from "../../warehouse/connection.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { relationSql } from "../../warehouse/sql-text.ts";
import { nameOf } from "../lineage-graph.ts";
import { type Checking, type Finding, giveUp, report, standIn } from "./finding.ts";
import { runHooks } from "./hooks.ts";
import { withOptimizer } from "./optimizer.ts";
import { attempt } from "./sandbox.ts";
import { classify, inWords } from "./sql-problems.ts";

/** A seed is a part of the project, and its types follow from its values, so it alone is read. */
export async function checkSeed(checking: Checking, node: SeedNode, finding: Finding): Promise<void> {
  const { readSeed } = await import("../../ingest/read-seed.ts");
  const { connection } = checking.sandbox;
  const read = async () => {
    const rows = await readSeed(connection, node.path, {
      label: node.place.file,
      columnTypes: node.config.column_types,
      file: node.config.file,
      typing: checking.manifest.project.behaviour.safeSeedTypes ? "safe" : "dbt",
      context: ingestContext(checking, finding),
    });
    return connection.describe(rows.sql).finally(() => rows.dispose());
  };
  await runHooks(checking, node, finding, "before");
  await settle(checking, node, finding, await attempt(withOptimizer(connection, read)));
  if ((await runHooks(checking, node, finding, "after")) && !finding.gap) {
    const altered = await attempt(connection.describe(`from ${relationSql(node.relation)}`));
    if (!(altered instanceof TsmodelError)) finding.columns = altered;
  }
}

/** `maker` is the project's own node that builds the source's table, if there is one. */
export async function checkSource(checking: Checking, node: SourceNode, finding: Finding, maker?: Node): Promise<void> {
  const { connection, built } = checking.sandbox;
  if (node.files) return checkFiles(checking, node, node.files, finding);
  const made = maker && checking.findings.get(maker.id);
  if (made) {
    Object.assign(finding, { columns: made.columns, gap: made.gap, guess: made.guess, unchecked: made.guess });
    return;
  }
  const table = node.externalSql ?? relationSql(node.relation);
  // A hook may have made the table, and a file can be asked for its header.
  const here = await attempt(connection.describe(`from ${table}`));
  if (!(here instanceof TsmodelError) && node.externalSql === undefined) {
    finding.columns = here;
    return;
  }
  if (here instanceof TsmodelError && classify(here.message).kind === "syntax")
    return settle(checking, node, finding, here);
  const found = here instanceof TsmodelError ? node.externalSql === undefined && (await built.columnsOf(table)) : here;
  if (found) return settle(checking, node, finding, found);

  const cause = node.externalSql === undefined ? "Its table is not in the warehouse" : "Its files are not at hand";
  const typed = node.columns.flatMap(({ name, data_type: type }) => (type === undefined ? [] : { name, type }));
  const relation = standIn(checking.manifest, node);
  if (typed.length === 0 || (await attempt(checking.sandbox.create(relation, typed)))) {
    finding.unchecked = `${cause}, and its YAML does not give its columns' types.`;
    return giveUp(finding);
  }
  finding.columns = await connection.describe(`from ${relationSql(relation)}`);
  finding.unchecked = `${cause}, so its columns are taken from its YAML.`;
  finding.gap = `${nameOf(node)} may have columns that its YAML does not list.`;
}

async function checkFiles(checking: Checking, node: SourceNode, files: FileSource, finding: Finding): Promise<void> {
  const { sourceColumns } = await import("../../ingest/source-columns.ts");
  const found = await attempt(sourceColumns(checking.sandbox.connection, files, ingestContext(checking, finding)));
  if (found instanceof TsmodelError) return settle(checking, node, finding, found);
  await settle(checking, node, finding, [...found.columns, ...LOAD_COLUMNS]);
  if (found.complete) return;
  finding.unchecked = "Only its files can tell all of its columns, and none is at hand.";
  finding.gap = `Only the files of ${nameOf(node)} can tell all of its columns.`;
}

async function settle(
  { manifest, sandbox }: Checking,
  node: SeedNode | SourceNode,
  finding: Finding,
  columns: readonly Column[] | TsmodelError,
): Promise<void> {
  const result =
    columns instanceof TsmodelError
      ? columns
      : ((await attempt(sandbox.create(standIn(manifest, node), columns))) ?? columns);
  if (!(result instanceof TsmodelError)) {
    finding.columns = result;
    return;
  }
  for (const fault of result.faults) {
    report(finding, { place: node.place, ...fault, ...(result instanceof SqlError && inWords(fault.message)) });
  }
  giveUp(finding);
}

function ingestContext({ manifest: { project }, signal }: Checking, { node, warnings }: Finding): IngestContext {
  return projectContext(project, (message) => warnings.push({ message, place: node.place }), signal);
}
