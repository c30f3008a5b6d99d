import { groupBy } from "../../../base/lists.ts";
import { grouped } from "../../../base/wording.ts";
import type { SiteMacro, SiteNode } from "../../site-data.ts";
import { sentence } from "../model/format.ts";
import { href, type Route } from "../model/route.ts";
import { labelOf, STATUSES, sortOf, useSite } from "../model/site.ts";
import { FilterField, matcher } from "../ui/filter-field.tsx";
import { summary } from "../ui/markdown.tsx";
import { NodeStatus } from "../ui/node-chips.tsx";
import { NodeLink, SortIcon } from "../ui/node-link.tsx";
import { Empty, Page, Tabs } from "../ui/page.tsx";
import { Table } from "../ui/table.tsx";

export function Catalog({ route }: { readonly route: Route }) {
  const { nodes, macros, layers } = useSite();
  const { layer, find = "" } = route.params;
  const showMacros = route.id === "macros";
  const matches = matcher(route);
  const layerOf = (node: SiteNode) => layers.of.get(node.id) ?? 0;
  const found = nodes
    .filter((node) => matches(labelOf(node), node.description, node.file, ...node.tags))
    .sort((a, b) => layerOf(a) - layerOf(b) || (labelOf(a) < labelOf(b) ? -1 : 1));
  const byLayer = groupBy(found, (node) => layers.names[layerOf(node)]);
  const foundMacros = macros.filter(({ name, description }) => matches(name, description));
  const shown = layer === undefined ? found : (byLayer.get(layer) ?? []);

  const tabs = [undefined, ...layers.names].map((name) => ({
    title: name === undefined ? "All" : sentence(name),
    to: href("catalog", "", { layer: name, find }),
    current: !showMacros && name === layer,
    count: name === undefined ? found.length : (byLayer.get(name)?.length ?? 0),
  }));
  if (macros.length > 0)
    tabs.push({
      title: "Macros",
      to: href("catalog", "macros", { find }),
      current: showMacros,
      count: foundMacros.length,
    });
  return (
    <Page
      title="Catalog"
      actions={
        <FilterField label="Filter the catalog" placeholder="Filter by name, tag or description" route={route} />
      }
    >
      <Tabs label="Layers" items={tabs} />
      <div class="card">
        {(showMacros ? foundMacros : shown).length === 0 ? (
          <Empty title="Nothing matches" />
        ) : showMacros ? (
          <MacroTable macros={foundMacros} />
        ) : (
          <NodeTable nodes={shown} />
        )}
      </div>
    </Page>
  );
}

function NodeTable({ nodes }: { readonly nodes: readonly SiteNode[] }) {
  const { layers, rulesOf } = useSite();
  const layerOf = ({ id }: SiteNode) => layers.of.get(id) ?? 0;
  const amount = (title: string, style: string, of: (node: SiteNode) => number | undefined) => ({
    title,
    class: style,
    sortBy: of,
    cell: (node: SiteNode) => of(node) !== undefined && grouped(of(node) ?? 0),
  });
  return (
    <Table
      label="Catalog"
      rows={nodes}
      columns={[
        {
          title: "Name",
          class: "grow",
          sortBy: labelOf,
          cell: ({ id, description }) => (
            <span class="two-lines">
              <NodeLink id={id} />
              <span class="note clip indented">{summary(description)}</span>
            </span>
          ),
        },
        {
          title: "Layer",
          class: "optional",
          sortBy: layerOf,
          cell: (node) => sentence(layers.names[layerOf(node)] ?? ""),
        },
        { title: "Type", class: "optional muted", sortBy: sortOf, cell: sortOf },
        amount("Rows", "number optional", ({ rows }) => rows),
        amount("Columns", "number optional", ({ columns }) => columns.length || undefined),
        amount("Rules", "number optional", ({ id }) => rulesOf(id).length || undefined),
        {
          title: "Status",
          sortBy: ({ status }) => STATUSES.indexOf(status),
          cell: (node) => <NodeStatus node={node} />,
        },
      ]}
    />
  );
}

function MacroTable({ macros }: { readonly macros: readonly SiteMacro[] }) {
  return (
    <Table
      label="Macros"
      rows={macros}
      columns={[
        {
          title: "Name",
          class: "grow",
          sortBy: ({ name }) => name,
          cell: ({ id, name, description }) => (
            <span class="two-lines">
              <a class="node-link" href={href("macro", id)}>
                <SortIcon sort="macro" />
                <span class="clip">{name}</span>
              </a>
              <span class="note clip indented">{summary(description)}</span>
            </span>
          ),
        },
        { title: "Package", class: "optional muted", sortBy: (macro) => macro.package, cell: (macro) => macro.package },
        {
          title: "Used by",
          class: "number",
          sortBy: ({ usedBy }) => usedBy.length,
          cell: ({ usedBy }) => usedBy.length || "",
        },
      ]}
    />
  );
}
