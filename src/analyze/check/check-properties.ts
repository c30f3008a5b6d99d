import { TsmodelError } from "../../base/faults.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { InputNode } from "../../compile/runtime.ts";
import { columnNamed, findColumn } from "../../warehouse/column-names.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { relationSql } from "../../warehouse/sql-text.ts";
import { nameOf } from "../lineage-graph.ts";
import { explain } from "./check-rules.ts";
import { type Checking, type Finding, standIn } from "./finding.ts";
import { attempt } from "./sandbox.ts";

/** Reports YAML that describes a column that is not there. A `tested` one is left to its tests, which will not bind. */
export async function checkProperties(
  { manifest, sandbox }: Checking,
  node: InputNode,
  finding: Finding,
  tested: ReadonlySet<string>,
): Promise<void> {
  if (finding.columns.length === 0) return;
  // dbt builds such a project without a word.
  const faults = manifest.project.kind === "dbt" ? finding.warnings : finding.faults;
  const table = relationSql(standIn(manifest, node));
  for (const [subject, sql] of finding.gap || finding.guess ? [] : expressionsOf(node)) {
    if (findColumn(finding.columns, sql)) continue;
    const refused = await attempt(sandbox.connection.describe(`select (${sql}\n) from ${table}`));
    if (!(refused instanceof SqlError)) continue;
    faults.push({
      ...explain(subject, refused, finding.columns, node.kind),
      place: node.propertiesPlace ?? node.place,
    });
  }

  const isContract = node.kind === "model" && node.config.contract.enforced && node.config.materialized !== "ephemeral";
  for (const { name, place } of isContract ? [] : node.columns) {
    if (columnNamed(finding.columns, name) || tested.has(name.toLowerCase())) continue;
    // A struct's field is described as `address.city`, and dbt's tests take any expression for a column.
    const nested = /\W/.test(name) && (await attempt(sandbox.connection.describe(`select (${name}\n) from ${table}`)));
    if (nested && !(nested instanceof TsmodelError)) continue;
    if (finding.gap) {
      // A source with no table to look at is known only by this very YAML.
      if (node.kind !== "source")
        finding.unchecked ??= `Only the data can tell whether it has the column "${name}" that its YAML describes.`;
      continue;
    }
    const fault = {
      message: `The YAML describes a column "${name}", which ${nameOf(node)} does not have.`,
      hint: didYouMean(
        name,
        finding.columns.map((column) => column.name),
      ),
      place,
    };
    faults.push(fault);
  }
}

/** The SQL over a node's own columns that its YAML holds and no build runs, each with what it belongs to. */
function expressionsOf(node: InputNode): (readonly [string, string])[] {
  const of = (subject: string, texts: readonly (string | undefined)[]) =>
    texts.flatMap((sql) => (sql === undefined ? [] : [[subject, sql] as const]));
  if (node.kind === "source") return of("Its freshness", [node.freshness?.loadedAtField, node.freshness?.filter]);
  return (node.kind === "model" ? (node.charts ?? []) : []).flatMap((chart) => {
    const axes = "x" in chart ? [chart.x, chart.y, "series" in chart ? chart.series : undefined] : [];
    const fields = [
      ...axes,
      "value" in chart ? chart.value : undefined,
      ...(chart.type === "table" ? (chart.columns ?? []) : []),
    ];
    return of(`Chart "${chart.title}"`, [chart.where, ...fields.map((field) => field?.sql)]);
  });
}
