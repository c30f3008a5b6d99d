import { groupBy } from "../../../base/lists.ts";
import { grouped } from "../../../base/wording.ts";
import { figureText } from "../charts/chart.tsx";
import { duration, percent, sentence } from "../model/format.ts";
import { href } from "../model/route.ts";
import { isBuildable, useSite } from "../model/site.ts";
import { NodeLink } from "../ui/node-link.tsx";
import { Card, When } from "../ui/page.tsx";
import { RuleLink, rateOf, Trend } from "../ui/rules.tsx";
import { countStatuses, RUN_WORDS, StatusBar, StatusIcon } from "../ui/status.tsx";
import { Meter, Table } from "../ui/table.tsx";

// Each card sums up one view, leads to it, and is left out when it has nothing to show.

const LISTED = 5;

export function LayerTable() {
  const { nodes, layers } = useSite();
  const members = groupBy(nodes, ({ id }) => layers.of.get(id));
  const rows = layers.names.map((name, index) => {
    const own = members.get(index) ?? [];
    const counted = own.flatMap(({ rows }) => rows ?? []);
    const total = counted.length > 0 ? counted.reduce((sum, rows) => sum + rows) : undefined;
    return { name, size: own.length, total, statuses: own.filter(isBuildable).map(({ status }) => status) };
  });
  return (
    <Card title="Layers" actions={<a href={href("lineage")}>See the lineage</a>}>
      <Table
        label="Layers"
        rows={rows}
        columns={[
          { title: "Layer", cell: ({ name }) => <a href={href("catalog", "", { layer: name })}>{sentence(name)}</a> },
          {
            title: "Status",
            class: "grow",
            cell: ({ statuses }) => statuses.length > 0 && <StatusBar counts={countStatuses(statuses)} />,
          },
          { title: "Nodes", class: "number", cell: ({ size }) => grouped(size) },
          { title: "Rows", class: "number", cell: ({ total }) => total !== undefined && grouped(total) },
        ]}
      />
    </Card>
  );
}

/** The first figures of each section of the dashboard. */
export function Headlines() {
  const figures = useSite().charts.filter(({ type, data }) => type === "figure" && data?.rows.length);
  if (figures.length === 0) return null;
  return (
    <Card title="Key figures" actions={<a href={href("dashboard")}>See the dashboard</a>}>
      <div class="headlines">
        {[...groupBy(figures, ({ section }) => section)].map(([section, own]) => (
          <a key={section} href={href("dashboard", section)}>
            <b>{section}</b>
            {own.slice(0, 2).map((chart) => (
              <span key={chart.title} class="two-lines">
                <strong class="clip">{figureText(chart)}</strong>
                <span class="note clip">{chart.title}</span>
              </span>
            ))}
          </a>
        ))}
      </div>
    </Card>
  );
}

export function MostBroken() {
  const rows = useSite()
    .rules.map((rule) => ({ rule, rate: rateOf(rule.results.at(-1)) ?? 0 }))
    .filter(({ rate }) => rate > 0)
    .sort((a, b) => b.rate - a.rate);
  if (rows.length === 0) return null;
  return (
    <Card title="Most broken expectations" actions={<a href={href("quality")}>See data quality</a>}>
      <Table
        label="Most broken expectations"
        rows={rows.slice(0, LISTED)}
        columns={[
          { title: "Expectation", class: "grow cut", cell: ({ rule }) => <RuleLink rule={rule} /> },
          { title: "Model", class: "optional", cell: ({ rule }) => rule.node && <NodeLink id={rule.node} /> },
          { title: "Rate", class: "number", cell: ({ rate }) => percent(rate) },
          { title: "Past runs", cell: ({ rule }) => <Trend rule={rule} /> },
        ]}
      />
    </Card>
  );
}

export function RecentRuns() {
  const runs = useSite().runs.slice(0, LISTED);
  const longest = Math.max(...runs.map(({ seconds = 0 }) => seconds)) || 1;
  if (runs.length === 0) return null;
  return (
    <Card title="Recent runs" actions={<a href={href("runs")}>See all runs</a>}>
      <Table
        label="Recent runs"
        rows={runs}
        columns={[
          {
            title: "Started",
            cell: ({ id, status, startedAt }) => (
              <span class="inline">
                <StatusIcon status={status} words={RUN_WORDS} />
                <a href={href("runs", id)}>
                  <When at={startedAt} />
                </a>
              </span>
            ),
          },
          { title: "Command", class: "grow cut mono", cell: ({ command }) => command },
          {
            title: "Time",
            class: "number",
            cell: ({ seconds }) =>
              seconds !== undefined && (
                <span class="inline">
                  {duration(seconds)}
                  <Meter share={seconds / longest} tone="optional" />
                </span>
              ),
          },
        ]}
      />
    </Card>
  );
}
