import { Waypoints } from "lucide-preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { groupBy } from "../../../base/lists.ts";
import { counted, grouped } from "../../../base/wording.ts";
import type { SiteColumn, SiteNode } from "../../site-data.ts";
import { percent, typeName } from "../model/format.ts";
import { href } from "../model/route.ts";
import { statusOfRule, useSite } from "../model/site.ts";
import { Markdown } from "../ui/markdown.tsx";
import { NodeLink } from "../ui/node-link.tsx";
import { Card } from "../ui/page.tsx";
import { maybe } from "../ui/rules.tsx";
import { RULE_WORDS, StatusIcon } from "../ui/status.tsx";
import { Meter, Table } from "../ui/table.tsx";

/** A node's columns. `current` is the one that a link led to. */
export function Columns({ node, current }: { readonly node: SiteNode; readonly current?: string }) {
  const rules = groupBy(useSite().rulesOf(node.id), ({ column }) => column?.toLowerCase());
  const card = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    card.current?.querySelector("tr[aria-current]")?.scrollIntoView({ block: "center" });
  }, [current]);

  const profiled = node.columns.some(({ profile }) => profile);
  const nulls = ({ profile }: SiteColumn) => (profile && node.rows ? profile.nulls / node.rows : undefined);
  const about = ({ name, type, description }: SiteColumn) => (
    <div class="column">
      <div>
        <b class="mono">{name}</b> <span class="type">{typeName(type)}</span>
      </div>
      {description && <Markdown text={description} />}
      {rules.has(name.toLowerCase()) && (
        <div class="chips">
          {rules.get(name.toLowerCase())?.map((rule) => (
            <a key={rule.id} class="chip" href={href("quality", rule.id)}>
              <StatusIcon status={statusOfRule(rule)} words={RULE_WORDS} />
              {rule.label}
            </a>
          ))}
        </div>
      )}
    </div>
  );
  return (
    <>
      <div class="card" ref={card}>
        <Table
          label="Columns"
          rows={node.columns}
          first={200}
          isCurrent={({ name }) => name === current}
          columns={[
            { title: "Column", class: "grow lines", sortBy: ({ name }) => name, cell: about },
            profiled && {
              title: "Nulls",
              class: "number",
              sortBy: nulls,
              cell: (column) => (
                <span class="inline" title={column.profile && counted(column.profile.nulls, "row")}>
                  {maybe(nulls(column), percent)}
                  <Meter share={nulls(column) ?? 0} tone="optional" />
                </span>
              ),
            },
            profiled && {
              title: "Distinct",
              class: "number optional",
              sortBy: ({ profile }) => profile?.distinct,
              cell: ({ profile }) => profile && `${profile.estimated ? "≈ " : ""}${grouped(profile.distinct)}`,
            },
            node.columns.some(({ profile }) => profile?.range) && {
              title: "Range",
              class: "optional",
              cell: ({ profile }) => (
                <span class="two-lines range">
                  {profile?.range?.map((end, index) => (
                    <span key={index} class="clip mono" title={end}>
                      <span class="muted">{index === 0 ? "min" : "max"}</span> {end}
                    </span>
                  ))}
                </span>
              ),
            },
            {
              title: "Trace",
              cell: ({ name }) => (
                <a
                  class="icon-button"
                  aria-label={`Trace ${name}`}
                  title="Trace it through the graph"
                  href={href("lineage", "", { node: node.id, column: name })}
                >
                  <Waypoints />
                </a>
              ),
            },
          ]}
        />
      </div>
      {node.filters && (
        <Card title="What decides its rows" note="The parents' columns that it filters, joins, groups or sorts by.">
          <Table
            label="What decides its rows"
            rows={[...groupBy(node.filters, (filter) => filter.node)]}
            columns={[
              { title: "Parent", cell: ([id]) => <NodeLink id={id} /> },
              {
                title: "Columns",
                class: "grow mono lines",
                cell: ([, own]) => own.map(({ column }) => column).join(", "),
              },
            ]}
          />
        </Card>
      )}
    </>
  );
}
