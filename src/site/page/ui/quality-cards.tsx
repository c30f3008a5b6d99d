import { counted, grouped } from "../../../base/wording.ts";
import type { SiteNode } from "../../site-data.ts";
import { bytes, period } from "../model/format.ts";
import { useSite } from "../model/site.ts";
import { NodeLink } from "./node-link.tsx";
import { Card, When } from "./page.tsx";
import { FRESHNESS_WORDS, StatusBadge } from "./status.tsx";
import { Meter, Table } from "./table.tsx";

// Each card covers the nodes that it is given, be that the project or one model, and is left out when it has nothing to show.

interface Props {
  readonly nodes: readonly SiteNode[];
  /** On a node's own page, where its name would only repeat. */
  readonly ofOneNode?: boolean;
}

export function QuarantineCard({ nodes, ofOneNode }: Props) {
  const { byId } = useSite();
  const reasons = nodes
    .flatMap(({ id, quarantine }) => quarantine?.reasons.map((reason) => ({ id, ...reason })) ?? [])
    .sort((a, b) => b.rows - a.rows);
  const most = reasons[0]?.rows;
  if (most === undefined) return null;
  return (
    <Card title="Quarantined rows by reason" note="A row that broke several rules counts under each.">
      <Table
        label="Quarantined rows by reason"
        rows={reasons}
        first={10}
        columns={[
          {
            title: "Reason",
            cell: ({ id, name }) => (
              <span class="two-lines">
                {name}
                {!ofOneNode && <span class="note phone-only">{byId.get(id)?.name}</span>}
              </span>
            ),
          },
          !ofOneNode && {
            title: "Model",
            class: "optional",
            cell: ({ id }) => <NodeLink id={id} params={{ tab: "quality" }} />,
          },
          { title: "Rows", class: "number", cell: ({ rows }) => grouped(rows) },
          {
            title: "Beside the commonest reason",
            heading: "",
            class: "grow optional",
            cell: ({ rows }) => <Meter share={rows / most} tone="warn" />,
          },
        ]}
      />
    </Card>
  );
}

export function FreshnessCard({ nodes }: Props) {
  const sources = nodes.flatMap(({ id, freshness }) => (freshness ? { id, ...freshness } : []));
  if (sources.length === 0) return null;
  const limit = (seconds?: number) => (seconds === undefined ? "–" : period(seconds));
  const when = (at?: string) => (at === undefined ? "–" : <When at={at} />);
  return (
    <Card
      title="Freshness"
      note={
        <>
          As <code>tsmodel source freshness</code> last found it.
        </>
      }
    >
      <Table
        label="Freshness"
        rows={sources}
        columns={[
          { title: "Source", class: "grow", cell: ({ id }) => <NodeLink id={id} /> },
          { title: "Status", cell: ({ status }) => <StatusBadge status={status} words={FRESHNESS_WORDS} /> },
          { title: "Newest data", class: "optional", cell: ({ newestAt }) => when(newestAt) },
          { title: "Late after", class: "optional", cell: ({ warnAfterSeconds }) => limit(warnAfterSeconds) },
          { title: "Stale after", class: "optional", cell: ({ errorAfterSeconds }) => limit(errorAfterSeconds) },
          { title: "Checked", class: "optional", cell: ({ checkedAt }) => when(checkedAt) },
        ]}
      />
    </Card>
  );
}

/** With `source`, only the files that came from it. */
export function FilesCard({ nodes, ofOneNode, source }: Props & { readonly source?: string }) {
  const files = nodes
    .flatMap(({ id, loads }) => loads?.latest.map((file) => ({ id, ...file })) ?? [])
    .filter((file) => source === undefined || file.source === source)
    .sort((a, b) => b.at.localeCompare(a.at));
  if (files.length === 0) return null;
  const cut = nodes.some(({ loads }) => loads && loads.files > loads.latest.length);
  return (
    <Card
      title="Loaded files"
      note={cut && `The latest ${counted(files.length, "file")}; _tsmodel.loaded_files has them all.`}
    >
      <Table
        label="Loaded files"
        rows={files}
        first={10}
        columns={[
          { title: "File", class: "grow mono lines", sortBy: ({ path }) => path, cell: ({ path }) => path },
          !ofOneNode && { title: "Into", class: "optional", cell: ({ id }) => <NodeLink id={id} /> },
          { title: "Rows", class: "number", sortBy: ({ rows }) => rows, cell: ({ rows }) => grouped(rows) },
          { title: "Size", class: "number optional", sortBy: (file) => file.bytes, cell: (file) => bytes(file.bytes) },
          { title: "Loaded", class: "optional", sortBy: ({ at }) => at, cell: ({ at }) => <When at={at} /> },
        ]}
      />
    </Card>
  );
}
