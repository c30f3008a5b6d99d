import type { ComponentChildren } from "preact";
import { counted, grouped } from "../../../base/wording.ts";
import type { Status } from "../../site-data.ts";
import { duration } from "../model/format.ts";
import { href } from "../model/route.ts";
import { isBuildable, type Site, STATUSES, statusOfRule, useSite } from "../model/site.ts";
import { Markdown } from "../ui/markdown.tsx";
import { NodeLink } from "../ui/node-link.tsx";
import { Card, Page, Stat, When } from "../ui/page.tsx";
import { QualityStats } from "../ui/quality-stats.tsx";
import { describeResult, RuleLink } from "../ui/rules.tsx";
import { countStatuses, describeCounts, FRESHNESS_WORDS, RUN_WORDS, StatusIcon } from "../ui/status.tsx";
import { Table } from "../ui/table.tsx";
import { Headlines, LayerTable, MostBroken, RecentRuns } from "./overview-cards.tsx";

interface Concern {
  readonly status: Status;
  readonly node?: string;
  readonly what: ComponentChildren;
}

export function Overview() {
  const site = useSite();
  const concerns = concernsOf(site);
  const built = site.nodes.filter(isBuildable);
  return (
    <Page title="Overview">
      <Verdict concerns={concerns} />
      <div class="stats">
        <Stat
          label="Tables and views"
          value={grouped(built.length)}
          note={describeCounts(countStatuses(built.map(({ status }) => status)))}
          to={href("catalog")}
        />
        <QualityStats />
      </div>
      {concerns.length > 0 && (
        <Card title="Needs attention">
          <div class="stacked">
            <Table
              label="Needs attention"
              rows={concerns}
              first={8}
              columns={[
                {
                  title: "Where",
                  cell: ({ status, node }) => (
                    <span class="inline">
                      <StatusIcon status={status} />
                      {node ? <NodeLink id={node} /> : "The project"}
                    </span>
                  ),
                },
                { title: "What", class: "grow lines", cell: ({ what }) => what },
              ]}
            />
          </div>
        </Card>
      )}
      <div class="halves">
        <LayerTable />
        <Headlines />
        <MostBroken />
        <RecentRuns />
      </div>
      {site.project.overview && (
        <Card title="About this project">
          <Markdown text={site.project.overview} />
        </Card>
      )}
    </Page>
  );
}

function concernsOf({ nodes, rules, problems }: Site): Concern[] {
  const concerns: Concern[] = problems.map(({ level, node, place, message }) => ({
    status: level,
    node,
    what: place ? `${place}: ${message}` : message,
  }));
  for (const { id, status, kind, lastRun } of nodes) {
    if (status !== "error" && status !== "warn") continue;
    const what = kind === "source" ? `Its data is ${FRESHNESS_WORDS[status].toLowerCase()}.` : lastRun?.message;
    if (what) concerns.push({ status, node: id, what });
  }
  for (const rule of rules) {
    const status = statusOfRule(rule);
    // A soft rule is there to be broken now and then; it is news only when it stops a model.
    if (status !== "error" && (status !== "warn" || rule.kind === "expectation")) continue;
    const result = rule.results.at(-1);
    const what = [<RuleLink key="rule" rule={rule} />, `: ${result?.message ?? describeResult(result)}`];
    concerns.push({ status, node: rule.node, what });
  }
  return concerns.sort((a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status));
}

function Verdict({ concerns }: { readonly concerns: readonly Concern[] }) {
  const { latestRun: run, nodes } = useSite();
  const { error = 0, warn = 0 } = countStatuses(concerns.map(({ status }) => status));
  const unbuilt = nodes.filter((node) => isBuildable(node) && ["none", "skipped"].includes(node.status)).length;
  const builtElsewhere = nodes.some((node) => isBuildable(node) && node.status === "success");
  const verdict = (): [Status, string] => {
    if (error) return ["error", `${counted(error, "problem needs", "problems need")} attention`];
    if (!run) return ["none", builtElsewhere ? "No run is recorded" : "Nothing has run yet"];
    if (run.status === "error") return ["error", "The last run failed"];
    if (run.status === "none" || run.status === "skipped") return ["warn", "The last run did not finish"];
    if (warn) return ["warn", `No failures, ${counted(warn, "warning")}`];
    return ["success", unbuilt ? `No failures, ${counted(unbuilt, "model")} still to build` : "All is well"];
  };
  const [status, headline] = verdict();
  return (
    <div class={`verdict ${status}`}>
      <StatusIcon status={status} words={RUN_WORDS} />
      <div>
        <h2>{headline}</h2>
        {run ? (
          <p>
            <code>{run.command}</code> ran <When at={run.startedAt} />
            {run.seconds !== undefined && ` and took ${duration(run.seconds)}`}.
          </p>
        ) : (
          <p>
            {builtElsewhere
              ? "Another tool built these tables."
              : "Columns, types and lineage come from checking the project."}{" "}
            Run <code>tsmodel build</code> for the rest.
          </p>
        )}
      </div>
      {run && (
        <a class="button" href={href("runs", run.id)}>
          See the run
        </a>
      )}
    </div>
  );
}
