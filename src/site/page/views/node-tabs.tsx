import type { ComponentChildren } from "preact";
import { grouped } from "../../../base/wording.ts";
import type { SiteNode, Version } from "../../site-data.ts";
import { Charts } from "../charts/chart.tsx";
import { moment } from "../model/format.ts";
import { href, nodeHref, type Route } from "../model/route.ts";
import { type Site, useSite } from "../model/site.ts";
import { CodeCard } from "../ui/code.tsx";
import { Card, Tabs } from "../ui/page.tsx";
import { FilesCard, FreshnessCard, QuarantineCard } from "../ui/quality-cards.tsx";
import { maybe, RuleCards } from "../ui/rules.tsx";
import { Table, Values } from "../ui/table.tsx";
import { Columns } from "./columns.tsx";

interface Tab {
  readonly title: string;
  readonly count?: number;
  content(): ComponentChildren;
}

/** The sections of a node's page that have something to show. */
export function tabsOf(site: Site, node: SiteNode, route: Route): Tab[] {
  const { code, versions, sample } = node;
  const rules = site.rulesOf(node.id);
  const charts = site.charts.filter((chart) => chart.node === node.id);
  const isSource = node.kind === "source";
  const loaders = site.nodes.filter((other) =>
    isSource ? other.loads?.latest.some(({ source }) => source === node.id) : other === node && other.loads,
  );
  const tabs: (Tab | false | undefined)[] = [
    node.columns.length > 0 && {
      title: "Columns",
      count: node.columns.length,
      content: () => <Columns node={node} current={route.params.column} />,
    },
    code && { title: "Code", content: () => <NodeCode node={node} code={code} route={route} /> },
    (rules.length > 0 || node.freshness) && {
      title: "Quality",
      count: rules.length || undefined,
      content: () => (
        <>
          <FreshnessCard nodes={[node]} />
          <RuleCards rules={rules} ofOneNode />
          <QuarantineCard nodes={[node]} ofOneNode />
        </>
      ),
    },
    charts.length > 0 && {
      title: "Charts",
      count: charts.length,
      content: () => (
        <>
          <h2 class="unseen">Charts</h2>
          <Charts charts={charts} />
        </>
      ),
    },
    sample && {
      title: "Sample",
      content: () => (
        <div class="card">
          <Values label="Sample rows" table={sample} />
        </div>
      ),
    },
    loaders.length > 0 && {
      title: "Files",
      content: () => <FilesCard nodes={loaders} ofOneNode={!isSource} source={isSource ? node.id : undefined} />,
    },
    versions && { title: "History", content: () => <Versions versions={versions} /> },
    Object.keys(node.config).length > 0 && { title: "Config", content: () => <Config config={node.config} /> },
  ];
  return tabs.flatMap((tab) => tab || []);
}

function NodeCode({ node, code, route }: { node: SiteNode; code: NonNullable<SiteNode["code"]>; route: Route }) {
  const compiled = route.params.show === "compiled" ? code.compiled : undefined;
  const choices = [
    { title: "Source", to: nodeHref(node.id, { tab: "code" }), current: !compiled },
    { title: "Compiled", to: nodeHref(node.id, { tab: "code", show: "compiled" }), current: Boolean(compiled) },
  ];
  return (
    <CodeCard
      title={<span class="mono">{node.file}</span>}
      actions={code.compiled && <Tabs label="Form of the code" look="pills" items={choices} />}
      label={compiled ? "Compiled SQL" : "Source"}
      language={compiled ? "sql" : code.language === "sql" ? "template" : code.language}
      text={compiled ?? code.source}
    />
  );
}

function Versions({ versions }: { readonly versions: readonly Version[] }) {
  const known = new Set(useSite().runs.map(({ id }) => id));
  return (
    <Card title="Latest versions">
      <Table
        label="Versions"
        rows={versions}
        columns={[
          { title: "Version", class: "number", cell: ({ version }) => version },
          {
            title: "When",
            cell: ({ at, run }) => (run && known.has(run) ? <a href={href("runs", run)}>{moment(at)}</a> : moment(at)),
          },
          { title: "Operation", class: "grow optional", cell: ({ operation }) => operation.toLowerCase() },
          { title: "Rows added", class: "number", cell: ({ added }) => maybe(added, grouped) },
          { title: "Updated", class: "number optional", cell: ({ updated }) => maybe(updated, grouped) },
          { title: "Removed", class: "number optional", cell: ({ removed }) => maybe(removed, grouped) },
        ]}
      />
    </Card>
  );
}

function Config({ config }: Pick<SiteNode, "config">) {
  return (
    <div class="card stacked">
      <Table
        label="Config"
        rows={Object.entries(config)}
        columns={[
          { title: "Key", class: "mono high muted", cell: ([key]) => key },
          { title: "Value", class: "grow mono lines", cell: ([, value]) => settingText(value) },
        ]}
      />
    </div>
  );
}

function settingText(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value))
    return value.map(settingText).join(value.some((item) => typeof item === "object") ? "\n\n" : ", ");
  return Object.entries(value)
    .map(([key, inner]) => `${key}: ${typeof inner === "object" ? JSON.stringify(inner) : inner}`)
    .join("\n");
}
