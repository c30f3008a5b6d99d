import type { Fault } from "../../base/faults.ts";
import { nearest } from "../../base/suggest.ts";
import { listed } from "../../base/wording.ts";
import type { AnyNode } from "../../compile/manifest.ts";
import type { CompiledSql } from "../../compile/runtime.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import type { Column } from "../../warehouse/connection.ts";
import { quoteValue, sqlTokens } from "../../warehouse/sql-text.ts";
import { nameOf } from "../lineage-graph.ts";
import { badLiterals } from "./bad-literals.ts";
import { bindQuery, type Refusal } from "./bind-query.ts";
import { addOnce, type Checking, type Finding, parentsOf, report } from "./finding.ts";
import { OPEN_PIVOT, type Rendered } from "./render-query.ts";
import { inWords } from "./sql-problems.ts";

const UNTYPED_PARAMETERS = "Its parameters have no types until it is called.";

/** Binds a rendered query, and records each refusal as a fault or as a reason why it is unchecked. */
export async function checkQuery(
  checking: Checking,
  finding: Finding,
  rendered: Rendered,
): Promise<{ columns?: readonly Column[]; repaired: boolean }> {
  const { compiled } = rendered;
  const { columns, refusals } = await bindQuery(checking.sandbox, compiled.sql);
  const parameters = parametersOf(finding.node)?.map((parameter) => /\w+/.exec(parameter)?.[0].toLowerCase());
  for (const refusal of refusals) {
    const isParameter = refusal.problem.kind === "column" && parameters?.includes(refusal.problem.name.toLowerCase());
    const excuse = isParameter ? UNTYPED_PARAMETERS : excuseFor(checking, refusal, rendered);
    if (excuse) finding.unchecked ??= excuse;
    else report(finding, faultOf(checking, finding, refusal, compiled));
  }
  finding.unchecked ??= rendered.unsureText ?? rendered.guess ?? (rendered.gap === OPEN_PIVOT ? OPEN_PIVOT : undefined);
  if (columns && refusals.length === 0) finding.queries.push({ sql: compiled.sql, columns });
  const isSure = refusals.length === 0 && !finding.unchecked && finding.node.kind !== "test";
  for (const { text, type, offset } of isSure ? await badLiterals(checking.sandbox, compiled.sql) : []) {
    const { excerpt, ...place } = compiled.placeAt(offset);
    const message = `${quoteValue(text)} is used as ${type}, which it cannot be cast to.`;
    addOnce(finding.warnings, { message, place, excerpt, hint: "The query fails on the first row that reaches it." });
  }
  return { columns, repaired: refusals.length > 0 };
}

/** Those of a model that is stored as a table function. */
export function parametersOf({ config }: AnyNode): string[] | undefined {
  if (config.materialized !== "table_function") return undefined;
  return [config.written.parameters ?? []].flat().flatMap((list) => String(list).split(","));
}

function excuseFor(
  { sandbox }: Checking,
  { problem, reason, parts = [] }: Refusal,
  rendered: Rendered,
): string | undefined {
  const { unsureText, gap, guess } = rendered;
  if (unsureText) return unsureText;
  const said = inWords(reason).message;
  const hook = sandbox.guarded.leftOut ? `${said} A statement that check does not run may provide it.` : undefined;
  switch (problem.kind) {
    case "syntax":
      return undefined;
    case "outside":
      return `It needs something that is not at hand. ${said}`;
    case "function":
      return hook;
    case "column":
      return gap;
    case "table": {
      // A lone name is likelier a slip for a CTE than a table that only the warehouse has.
      const elsewhere = parts.length !== 1 || sandbox.isOwn(parts);
      return gap ?? (elsewhere ? `It reads ${parts.join(".") || problem.name} without ref() or source().` : hook);
    }
    case "other":
      return gap ?? guess;
  }
}

function faultOf(
  checking: Checking,
  { node }: Finding,
  { problem, reason, offset }: Refusal,
  compiled: CompiledSql,
): Fault {
  const { excerpt, ...place } = offset === undefined ? { ...node.place, excerpt: undefined } : compiled.placeAt(offset);
  // A generic test's SQL is a macro's, and what the user wrote is in YAML.
  const where = node.kind === "test" && node.generic ? { place: node.place } : { place, excerpt };
  if (
    problem.kind === "syntax" &&
    offset !== undefined &&
    !sqlTokens(compiled.sql).some((token) => token.offset >= offset && token.text !== ";")
  ) {
    // DuckDB would name the bracket that we put after it.
    return {
      message: sqlTokens(compiled.sql).length === 0 ? "It has no query." : "The query ends too soon.",
      ...where,
    };
  }
  if (problem.kind !== "column") return { ...inWords(reason), ...where };

  // A fault in an inlined model is not about this node's parents.
  const inlined = parentsOf(checking, node).find(
    (parent) => place.file !== node.place.file && parent.node.place.file === place.file,
  );
  const parents = parentsOf(checking, inlined?.node ?? node);
  const owner = (name: string) => parents.find(({ columns }) => findColumn(columns, name));
  const close = nearest(
    problem.name,
    parents.flatMap(({ columns }) => columns.map(({ name }) => name)),
  );
  const inParent = owner(problem.name);
  const suggested = close === undefined ? undefined : owner(close);
  const hint = inParent
    ? `${nameOf(inParent.node)} has it, but ${/side of join/.test(reason) ? "USING needs it on both sides" : "it does not reach this part of the query"}.`
    : suggested
      ? `Did you mean "${close}" of ${nameOf(suggested.node)}?`
      : inWords(reason).hint;
  const searched =
    inParent || parents.length === 0 ? "" : ` in ${listed(parents.map((parent) => nameOf(parent.node)))}`;
  return { message: `There is no column "${problem.name}"${searched}.`, hint, ...where };
}
