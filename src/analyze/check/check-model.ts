import { type Fault, TsmodelError } from "../../base/faults.ts";
import { listed } from "../../base/wording.ts";
import { isEphemeral, quarantineOf } from "../../build/nodes.ts";
import type { ModelNode, SnapshotNode } from "../../compile/manifest.ts";
import { hasCustomMaterialization } from "../../compile/render-node.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import { emptySql } from "../../warehouse/column-types.ts";
import type { Column } from "../../warehouse/connection.ts";
import { relationSql } from "../../warehouse/sql-text.ts";
import { traceSql } from "../lineage/trace-sql.ts";
import { checkQuery, parametersOf } from "./check-query.ts";
import { checkPredicates, checkRules, type Stored } from "./check-rules.ts";
import { type Checking, type Finding, giveUp, parentsOf, report, standIn } from "./finding.ts";
import { runHooks } from "./hooks.ts";
import { type Rendered, renderQuery } from "./render-query.ts";
import { attempt } from "./sandbox.ts";
import { withUntypedNulls } from "./untyped-nulls.ts";

/** Binds a model or snapshot, and leaves its stand-in for its children. */
export async function checkModel(checking: Checking, node: ModelNode | SnapshotNode, finding: Finding): Promise<void> {
  const { sandbox, manifest } = checking;
  const { config } = node;
  const inherited = parentsOf(checking, node).find(({ guess }) => guess)?.guess;
  await runHooks(checking, node, finding, "before");
  const rendered = await renderQuery(checking, node, finding);
  const { columns, repaired } = rendered ? await checkQuery(checking, finding, rendered) : { repaired: false };
  const parameters = parametersOf(node);
  if (rendered && parameters) {
    await sandbox.createSchema(node.relation);
    const head = `create or replace macro ${relationSql(node.relation)}(${parameters.join(",")}) as table`;
    if ((await attempt(sandbox.guarded.run(`${head}\n${rendered.compiled.sql}`))) instanceof TsmodelError) {
      sandbox.guarded.leftOut = true;
    }
  }
  if (!rendered || !columns) return giveUp(finding, inherited);

  const isCustom = hasCustomMaterialization(manifest, node);
  if (isCustom)
    finding.unchecked ??= `Its query binds, but check does not run the materialization ${config.materialized}.`;
  if (repaired || rendered.unsureText || isCustom) giveUp(finding, inherited);
  finding.guess ??= inherited;
  const mayHaveMore = isCustom || rendered.unsureText !== undefined || (await staysOpen(checking, finding, rendered));
  finding.gap = mayHaveMore
    ? (finding.guess ?? `Not all the columns of ${node.name} can be known without data.`)
    : undefined;

  const stored = await rulesOf(checking, node, finding, columns);
  const relation = standIn(manifest, node);
  const isStored = config.materialized !== "view" && config.materialized !== "ephemeral";
  const parentHasOne = parentsOf(checking, node).some(({ untypedNulls }) => untypedNulls);
  const loose =
    isStored || repaired ? undefined : await withUntypedNulls(sandbox, rendered.compiled.sql, columns, parentHasOne);
  finding.untypedNulls =
    loose !== undefined && (await attempt(sandbox.createView(relation, `from ${emptySql(loose)}`))) === undefined;
  const refused = finding.untypedNulls ? undefined : await attempt(sandbox.create(relation, stored.columns));
  if (refused && (await attempt(sandbox.createView(relation, rendered.compiled.sql))))
    return giveUp(finding, inherited);
  if (refused && isStored) {
    report(finding, { message: refused.message, place: node.place });
  }
  finding.columns = stored.columns;
  if (stored.quarantine && !(await attempt(sandbox.create(quarantineOf(relation), stored.quarantine)))) {
    sandbox.assign(quarantineOf(relation), { node: node.id, columns: stored.quarantine });
  }

  if (await runHooks(checking, node, finding, "after")) {
    const altered = await attempt(sandbox.connection.describe(`from ${relationSql(relation)}`));
    if (!(altered instanceof TsmodelError)) finding.columns = altered;
  }
  if (config.materialized !== "incremental") return;
  reportUnlessExcused(finding, await checkPredicates(checking, node, finding.columns));
  await checkIncrement(checking, node, finding, rendered, stored);
  await checkInlined(checking, node, finding);
}

/** In a native project an ephemeral parent takes `is_incremental()` and `this` from the model that inlines it. */
async function checkInlined(checking: Checking, node: ModelNode | SnapshotNode, finding: Finding): Promise<void> {
  const inlines = parentsOf(checking, node).some(({ node: parent }) => parent.kind === "model" && isEphemeral(parent));
  if (!inlines || checking.manifest.project.kind !== "native" || finding.unchecked || finding.faults.length > 0) return;
  // Lineage goes through the ephemeral models as nodes, so this query is kept out of it.
  const own: Finding = { ...finding, queries: [] };
  const rendered = await renderQuery(checking, node, own, { incremental: true, inline: true });
  if (rendered) await checkQuery(checking, own, { ...rendered, gap: rendered.gap ?? finding.gap });
  finding.unchecked = own.unchecked;
}

/** Whether columns that are not known reach the query's output. A list of names shuts them out. */
async function staysOpen({ sandbox }: Checking, { queries: [query] }: Finding, { gap }: Rendered): Promise<boolean> {
  if (gap === undefined) return false;
  return !query || (await traceSql(query.sql, query.columns, sandbox.binder, sandbox.findTable)).open;
}

async function rulesOf(
  checking: Checking,
  node: ModelNode | SnapshotNode,
  finding: Finding,
  columns: readonly Column[],
): Promise<Stored> {
  const stored = await checkRules(checking, node, columns);
  reportUnlessExcused(finding, stored.faults);
  return stored;
}

function reportUnlessExcused(finding: Finding, faults: readonly Fault[]): void {
  const excuse = finding.gap ?? finding.guess;
  for (const fault of faults) {
    // Wrong types do not explain away a wrong name.
    const isReal = !excuse || (!finding.gap && /not a column|has no column|is not declared/.test(fault.message));
    if (isReal) report(finding, fault);
    else finding.unchecked ??= excuse;
  }
}

/** The branch that runs once the table exists, which the stand-in now does. */
async function checkIncrement(
  checking: Checking,
  node: ModelNode | SnapshotNode,
  finding: Finding,
  full: Rendered,
  table: Stored,
): Promise<void> {
  const rendered = await renderQuery(checking, node, finding, { incremental: true });
  if (!rendered || rendered.compiled.sql === full.compiled.sql) return;
  const gap = rendered.gap ?? finding.gap;
  const { columns, repaired } = await checkQuery(checking, finding, { ...rendered, gap, guess: finding.guess });
  if (!columns || repaired || gap || rendered.unsureText) return;
  const batch = (await rulesOf(checking, node, finding, columns)).columns;
  const only = (some: readonly Column[], others: readonly Column[]) =>
    some.filter(({ name }) => !findColumn(others, name)).map(({ name }) => name);
  const [added, lost] = [only(batch, table.columns), only(table.columns, batch)];
  const retyped = batch.filter(({ name, type }) => (findColumn(table.columns, name)?.type ?? type) !== type);
  const mode = node.config.on_schema_change;
  const differences = [
    ...(lost.length > 0 ? [`lacks ${listed(lost)}`] : []),
    ...(added.length > 0 ? [`adds ${listed(added)}`] : []),
    ...(mode === "fail" && !finding.guess ? retyped.map(({ name, type }) => `makes ${name} ${type}`) : []),
  ];
  if (differences.length === 0) return;
  const fault = {
    message: `The incremental branch gives other columns than the first build: it ${differences.join(" and ")}.`,
    place: node.place,
    hint: `on_schema_change is ${mode}.`,
  };
  if (mode === "fail" || (mode === "ignore" && lost.length > 0)) report(finding, fault);
  else finding.warnings.push(fault);
}
