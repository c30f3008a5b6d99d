import { ArrowLeft } from "lucide-preact";
import { useMemo } from "preact/hooks";
import { grouped } from "../../../base/wording.ts";
import type { Rule, SiteChart, ValueTable } from "../../site-data.ts";
import { Picture } from "../charts/chart.tsx";
import { instant, moment, percent } from "../model/format.ts";
import { href } from "../model/route.ts";
import { statusOfRule } from "../model/site.ts";
import { CodeCard } from "../ui/code.tsx";
import { Markdown } from "../ui/markdown.tsx";
import { NodeLink } from "../ui/node-link.tsx";
import { Card, Empty, Facts, Page } from "../ui/page.tsx";
import { maybe, rateOf } from "../ui/rules.tsx";
import { RULE_WORDS, StatusBadge } from "../ui/status.tsx";
import { Table } from "../ui/table.tsx";

export function RulePage({ rule }: { readonly rule: Rule }) {
  const { label, kind, node, column, action, limit, results, description, detail, source } = rule;
  const message = results.at(-1)?.message;
  const history = useMemo(() => historyChart(rule), [rule]);
  return (
    <Page
      title={label}
      note={
        <div class="chips">
          <StatusBadge status={statusOfRule(rule)} words={RULE_WORDS} />
          <span class="chip">{kind.replace("_", " ")}</span>
        </div>
      }
      actions={
        <a class="button" href={href("quality")}>
          <ArrowLeft /> All rules
        </a>
      }
    >
      <div class="with-side">
        <div class="stack">
          {message && <pre class="message error">{message}</pre>}
          {description && <Markdown text={description} />}
          {detail && (
            <CodeCard
              title={kind === "expectation" ? "Each row must satisfy" : "Arguments"}
              label="The rule"
              language="sql"
              text={detail}
            />
          )}
          {source && <CodeCard title="It must find no rows" label="The test" language="template" text={source} />}
          <Card title="Past runs" note={history.data.rows.length > 1 && history.title}>
            {history.data.rows.length > 1 && <Picture chart={history} data={history.data} />}
            {results.length === 0 ? (
              <Empty title="It has not run yet" />
            ) : (
              <Table
                label="Past runs"
                rows={results.toReversed()}
                columns={[
                  { title: "When", cell: ({ at }) => moment(at) },
                  {
                    title: "Result",
                    class: "grow",
                    cell: ({ status }) => <StatusBadge status={status} words={RULE_WORDS} />,
                  },
                  kind === "expectation" && {
                    title: "Rows seen",
                    class: "number optional",
                    cell: ({ seen }) => maybe(seen, grouped),
                  },
                  { title: "Rows broken", class: "number", cell: ({ broken }) => maybe(broken, grouped) },
                  kind === "expectation" && {
                    title: "Rate",
                    class: "number optional",
                    cell: (result) => maybe(rateOf(result), percent),
                  },
                ]}
              />
            )}
          </Card>
        </div>
        <Card title="Details">
          <Facts
            facts={{
              Guards: node && <NodeLink id={node} params={{ tab: "quality" }} />,
              Column: column,
              Name: rule.name !== label && rule.name,
              [kind === "expectation" ? "Action" : "Severity"]: action,
              "Fails above": limit !== undefined && percent(limit),
            }}
          />
        </Card>
      </div>
    </Page>
  );
}

function historyChart({ results, id }: Rule): SiteChart & { data: ValueTable } {
  const counted = results.filter(({ broken }) => broken !== undefined);
  const rated = counted.every((result) => rateOf(result) !== undefined);
  const title = rated ? "Share of rows broken" : "Rows broken";
  const columns = [
    { label: "Run", type: "text" },
    { label: title, type: "number", format: rated ? "percent" : "number" },
  ] as const;
  const rows = counted.map((result) => [instant(result.at), (rated ? rateOf(result) : result.broken) ?? null]);
  return { type: "line", node: id, title, section: "", data: { columns, rows } };
}
