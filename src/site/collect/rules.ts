import { groupBy } from "../../base/lists.ts";
import { stateTable } from "../../build/state/schema.ts";
import type { DataTestNode, Node } from "../../compile/manifest.ts";
import type { Expectation } from "../../project/node-config.ts";
import type { Rule, RuleResult, Status } from "../site-data.ts";
import { pageOf } from "./page-of.ts";
import { queryState, type Reader } from "./reader.ts";
import { toStatus } from "./statuses.ts";
import { isoSql } from "./values.ts";

const MOST_RESULTS = 30;
/** A project with very many rules keeps fewer results of each, so that its page stays quick to open. */
const RESULTS_IN_ALL = 20_000;

interface ResultRow {
  rule: string;
  at: string;
  status: string;
  broken: number | null;
  seen: number | null;
  message: string | null;
}

/** The project's tests and expectations as it now declares them, each with its past results. */
export async function collectRules(reader: Reader): Promise<Rule[]> {
  const nodes = [...reader.workspace.manifest.nodes.values()];
  const declared = nodes.reduce((sum, node) => sum + node.config.expectations.length + Number(node.kind === "test"), 0);
  const kept = Math.max(3, Math.min(MOST_RESULTS, Math.floor(RESULTS_IN_ALL / declared)));
  // A microbatch model checks its rules once a batch. A run that saw no row says nothing of a rule.
  const rows = await queryState<ResultRow>(
    reader,
    `select * replace (${isoSql('"at"')} as "at") from (
       select unique_id as rule, tested_at as "at", test.status, test.failures as broken, null as seen,
         if(test.status = 'error', step.message, null) as message
       from ${stateTable("test_results")} as test left join ${stateTable("node_runs")} as step using (run_id, unique_id)
       where test.status <> 'skipped'
       union all
       select unique_id || '/' || expectation, max(checked_at), '', sum(rows_failed)::bigint, sum(rows_checked)::bigint, null
       from ${stateTable("expectation_results")} group by run_id, unique_id, expectation having sum(rows_checked) > 0
     ) as results
     qualify row_number() over (partition by rule order by results."at" desc) <= ${kept} order by results."at"`,
  );
  const byRule = groupBy(rows, ({ rule }) => rule);
  const resultsOf = (id: string, statusOf = (row: ResultRow) => toStatus(row.status)): RuleResult[] =>
    (byRule.get(id) ?? []).map((row) => ({
      at: row.at,
      status: statusOf(row),
      broken: row.broken ?? undefined,
      seen: row.seen ?? undefined,
      message: row.message ? reader.quotable(row.message) : undefined,
    }));

  return nodes.flatMap((node): Rule[] => {
    const { id, name, description } = node;
    const test = { id, name, description, node: pageOf(node), results: resultsOf(id) };
    if (node.kind === "test") return [{ ...test, kind: "test", ...describeTest(node) }];
    if (node.kind === "unit_test") return [{ ...test, kind: "unit_test", label: name, action: "error" }];
    return expectationsOf(node).map((rule) => ({
      id: `${id}/${rule.name}`,
      kind: "expectation",
      name: rule.name,
      label: rule.name,
      node: id,
      description: rule.description,
      detail: rule.check,
      action: rule.action,
      limit: rule.fail_above,
      results: resultsOf(`${id}/${rule.name}`, (row) => expectationStatus(rule, row)),
    }));
  });
}

function expectationsOf(node: Node): readonly Expectation[] {
  return node.kind === "model" ? node.config.expectations : [];
}

function expectationStatus({ action, fail_above }: Expectation, { broken, seen }: ResultRow): Status {
  if (!broken) return "success";
  return broken / (seen ?? broken) > (fail_above ?? (action === "fail" ? 0 : 1)) ? "error" : "warn";
}

function describeTest({ name, generic, config, rawCode }: DataTestNode) {
  const action = config.test?.severity ?? "error";
  if (!generic) return { label: name, source: rawCode, action };
  const detail = Object.entries(generic.arguments)
    .filter(([key]) => key !== "model" && key !== "column_name")
    .map(([key, value]) => `${key}: ${argumentText(value)}`)
    .join(", ");
  return { label: generic.name, column: generic.column, detail: detail || undefined, action };
}

function argumentText(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(argumentText).join(", ")}]`;
  if (typeof value !== "object" || value === null) return String(value);
  return `{${Object.entries(value)
    .map(([key, inner]) => `${key}: ${argumentText(inner)}`)
    .join(", ")}}`;
}
