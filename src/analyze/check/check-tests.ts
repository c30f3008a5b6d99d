import { TsmodelError } from "../../base/faults.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { DataTestNode, UnitTestNode } from "../../compile/manifest.ts";
import type { Fixture } from "../../project/project.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { embeddable } from "../../warehouse/sql-text.ts";
import { nameOf } from "../lineage-graph.ts";
import { checkQuery } from "./check-query.ts";
import { type Checking, type Finding, report } from "./finding.ts";
import { type Rendered, renderQuery } from "./render-query.ts";
import { attempt } from "./sandbox.ts";
import { inWords } from "./sql-problems.ts";

const BATCH = 50;

interface RenderedTest {
  readonly node: DataTestNode;
  readonly finding: Finding;
  readonly rendered: Rendered;
}

/** Nearly all tests bind, so they are sent many at a time, and one by one only where that fails. */
export async function checkDataTests(checking: Checking, findings: readonly Finding[]): Promise<void> {
  const plain: RenderedTest[] = [];
  for (const finding of findings) {
    const { node } = finding;
    if (node.kind !== "test") continue;
    const rendered = await renderQuery(checking, node, finding);
    if (!rendered) continue;
    if (rendered.unsureText || rendered.gap || rendered.guess) await checkAlone(checking, { node, finding, rendered });
    else plain.push({ node, finding, rendered });
  }
  for (let start = 0; start < plain.length; start += BATCH) {
    const batch = plain.slice(start, start + BATCH);
    const together = await attempt(checking.sandbox.connection.describe(batch.map(verdictSql).join(" union all ")));
    if (together instanceof TsmodelError) for (const test of batch) await checkAlone(checking, test);
  }
}

async function checkAlone(checking: Checking, test: RenderedTest): Promise<void> {
  const { node, finding } = test;
  await checkQuery(checking, finding, test.rendered);
  if (finding.queries.length === 0 || finding.unchecked) return;
  const refused = await attempt(checking.sandbox.connection.describe(verdictSql(test)));
  if (!(refused instanceof SqlError)) return;
  const { message, hint } = inWords(refused.reason);
  report(finding, { message: `Its fail_calc, warn_if or error_if does not bind: ${message}`, hint, place: node.place });
}

function verdictSql({ node: { config }, rendered }: RenderedTest): string {
  const { fail_calc: count = "count(*)", warn_if: warn = "!= 0", error_if: error = "!= 0" } = config.test ?? {};
  const isUsual = count === "count(*)" && `${warn}${error}`.replaceAll(" ", "") === "!=0!=0";
  const verdict = isUsual ? "true" : `(${count} ${warn}) or (${count} ${error})`;
  return `select ${verdict} from (${embeddable(rendered.compiled.sql)})`;
}

/** A unit test runs the model's SQL, which has been bound; what is left is whether its rows name real columns. */
export async function checkUnitTest(checking: Checking, node: UnitTestNode, finding: Finding): Promise<void> {
  const model = checking.findings.get(node.model);
  finding.unchecked = model?.guess;
  const fixtures: readonly (readonly [string, Fixture])[] = [
    ...node.given.map(({ input, fixture }) => [input === "this" ? node.model : input, fixture] as const),
    [node.model, node.expect],
  ];
  for (const [id, fixture] of fixtures) {
    const table = checking.findings.get(id);
    if (!table) continue;
    const described = fixture.kind === "sql" ? await attempt(checking.sandbox.connection.describe(fixture.sql)) : [];
    if (described instanceof TsmodelError) {
      const { message, hint } = inWords(described.message);
      report(finding, {
        message: `Its rows for ${nameOf(table.node)} do not bind: ${message}`,
        hint,
        place: node.place,
      });
    }
    const names = new Set(fixture.kind === "rows" ? fixture.rows.flatMap(Object.keys) : []);
    for (const name of [...names].filter((name) => !findColumn(table.columns, name))) {
      if (table.gap) finding.unchecked ??= table.gap;
      else {
        report(finding, {
          message: `Its rows have a column "${name}", which ${nameOf(table.node)} does not.`,
          hint: didYouMean(
            name,
            table.columns.map((column) => column.name),
          ),
          place: node.place,
        });
      }
    }
  }
}
