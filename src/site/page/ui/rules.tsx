import { counted, grouped } from "../../../base/wording.ts";
import type { Rule, RuleResult } from "../../site-data.ts";
import { moment, percent } from "../model/format.ts";
import { href } from "../model/route.ts";
import { STATUSES, statusOfRule, useSite } from "../model/site.ts";
import { NodeLink } from "./node-link.tsx";
import { Card } from "./page.tsx";
import { RULE_WORDS, StatusIcon } from "./status.tsx";
import { Table } from "./table.tsx";

/** As many as the style sheet draws slots for. */
const BARS = 14;

export function rateOf(result: RuleResult | undefined): number | undefined {
  return result?.broken === undefined || !result.seen ? undefined : result.broken / result.seen;
}

/** A test does not count the rows that it saw, so its rate is over runs. */
function passRate({ results }: Rule): number | undefined {
  return results.length > 0 ? results.filter(({ status }) => status === "success").length / results.length : undefined;
}

export function describeResult(result: RuleResult | undefined): string {
  if (result?.broken === undefined) return result?.status === "error" ? "could not run" : "not run";
  const rate = rateOf(result);
  return `broken by ${counted(result.broken, "row")}${rate ? ` (${percent(rate)})` : ""}`;
}

export function RuleLink({ rule }: { readonly rule: Rule }) {
  return (
    <a href={href("quality", rule.id)}>
      {rule.label}
      {rule.column && <span class="muted"> on {rule.column}</span>}
    </a>
  );
}

/** Worst first, then by the share of rows broken. */
function RuleTable({ label, rules, ofOneNode }: { label: string; rules: readonly Rule[]; ofOneNode?: boolean }) {
  const { byId } = useSite();
  const rank = (rule: Rule) => STATUSES.indexOf(statusOfRule(rule));
  const rate = ({ results }: Rule) => rateOf(results.at(-1));
  const broken = ({ results }: Rule) => results.at(-1)?.broken;
  const expectations = rules.every(({ kind }) => kind === "expectation");
  return (
    <Table
      label={label}
      first={ofOneNode ? 50 : 12}
      rows={rules.toSorted((a, b) => rank(a) - rank(b) || (rate(b) ?? 0) - (rate(a) ?? 0))}
      columns={[
        {
          title: expectations ? "Expectation" : "Test",
          class: "grow",
          sortBy: ({ label }) => label,
          cell: (rule) => (
            <span class="inline">
              <StatusIcon status={statusOfRule(rule)} words={RULE_WORDS} />
              <span class="two-lines">
                <RuleLink rule={rule} />
                {rule.detail && <span class={`note mono clip${ofOneNode ? "" : " optional"}`}>{rule.detail}</span>}
                {!ofOneNode && <span class="note clip phone-only">{byId.get(rule.node ?? "")?.name}</span>}
              </span>
            </span>
          ),
        },
        !ofOneNode && {
          title: "Model",
          class: "optional",
          sortBy: ({ node }) => byId.get(node ?? "")?.name,
          cell: ({ node }) => node && <NodeLink id={node} params={{ tab: "quality" }} />,
        },
        {
          title: expectations ? "Action" : "Severity",
          class: "optional",
          sortBy: ({ action }) => action,
          cell: ({ action }) => <span class="chip">{action}</span>,
        },
        { title: "Rows broken", class: "number", sortBy: broken, cell: (rule) => maybe(broken(rule), grouped) },
        expectations
          ? { title: "Rate", class: "number", sortBy: rate, cell: (rule) => maybe(rate(rule), percent) }
          : {
              title: "Runs passed",
              class: "number optional",
              sortBy: passRate,
              cell: (rule) => maybe(passRate(rule), percent),
            },
        { title: "Past runs", class: "optional", cell: (rule) => <Trend rule={rule} /> },
      ]}
    />
  );
}

export function maybe(value: number | undefined, format: (value: number) => string) {
  return <span class={value ? undefined : "muted"}>{value === undefined ? "–" : format(value)}</span>;
}

/** A bar a run, the latest on the right. An expectation's are as high as the share of rows that broke it. */
export function Trend({ rule }: { readonly rule: Rule }) {
  const results = rule.results.slice(-BARS);
  const size = (result: RuleResult) => (rule.kind === "expectation" ? (rateOf(result) ?? 0) : 1);
  const most = Math.max(...results.map(size)) || 1;
  const label = results.length > 0 ? results.map(describeResult).join("; ") : "Not run";
  return (
    <span class="trend" role="img" aria-label={label}>
      {results.map((result, index) => (
        <span
          key={index}
          class={result.status}
          style={{ height: `${20 + (80 * size(result)) / most}%` }}
          title={`${moment(result.at)}: ${describeResult(result)}`}
        />
      ))}
    </span>
  );
}

export function RuleCards({ rules, ofOneNode }: { readonly rules: readonly Rule[]; readonly ofOneNode?: boolean }) {
  const expectations = rules.filter(({ kind }) => kind === "expectation");
  const tests = rules.filter(({ kind }) => kind !== "expectation");
  const cards = [
    expectations.length > 0 && (
      <Card key="expectations" title="Expectations" note="Of the rows that each rule saw in its latest run.">
        <RuleTable label="Expectations" rules={expectations} ofOneNode={ofOneNode} />
      </Card>
    ),
    tests.length > 0 && (
      <Card key="tests" title="Tests">
        <RuleTable label="Tests" rules={tests} ofOneNode={ofOneNode} />
      </Card>
    ),
  ];
  return <>{tests.some((test) => statusOfRule(test) === "error") ? cards.reverse() : cards}</>;
}
