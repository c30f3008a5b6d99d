import { counted, grouped } from "../../../base/wording.ts";
import type { SiteRun, Step } from "../../site-data.ts";
import { duration, moment, percent } from "../model/format.ts";
import { changed, href, type Route } from "../model/route.ts";
import { useSite } from "../model/site.ts";
import { slowestChain } from "../model/slowest-chain.ts";
import { NodeLink } from "../ui/node-link.tsx";
import { Card, Empty, Page, Stat, Tabs } from "../ui/page.tsx";
import { type Counts, describeCounts, RULE_WORDS, RUN_WORDS, StatusBadge, StatusIcon } from "../ui/status.tsx";
import { Table } from "../ui/table.tsx";

export function Runs({ route }: { readonly route: Route }) {
  const { runs, latestRun } = useSite();
  const run = runs.find(({ id }) => id === route.id) ?? latestRun;
  if (!run) {
    return (
      <Page title="Runs">
        <div class="card">
          <Empty title="Nothing has run yet">
            Each <code>tsmodel build</code>, <code>run</code> or <code>test</code> is listed here, with its timeline.
          </Empty>
        </div>
      </Page>
    );
  }
  const total = (counts: Counts) => grouped(Object.values(counts).reduce((sum, amount) => sum + amount, 0));
  return (
    <Page
      title={run === latestRun ? "Latest run" : `Run ${run.id.slice(0, 8)}`}
      note={
        <div class="chips">
          <StatusBadge status={run.status} words={RUN_WORDS} />
          <code>{run.command}</code>
          {[moment(run.startedAt), run.user && `by ${run.user}`, run.commit && `at ${run.commit.slice(0, 7)}`]
            .filter(Boolean)
            .join(" ")}
        </div>
      }
    >
      <div class="stats">
        <Stat label="Time" value={run.seconds === undefined ? "–" : duration(run.seconds)} />
        <Stat label="Models" value={total(run.built)} note={describeCounts(run.built)} />
        <Stat label="Tests" value={total(run.tested)} note={describeCounts(run.tested, RULE_WORDS)} />
        {run.steps && (
          <Stat label="Rows written" value={grouped(run.steps.reduce((sum, { rows = 0 }) => sum + rows, 0))} />
        )}
      </div>
      <Timeline key={run.id} run={run} route={route} />
      <Card title="History">
        <Table
          label="History"
          rows={runs}
          first={15}
          isCurrent={(other) => other === run}
          columns={[
            {
              title: "Started",
              cell: ({ id, status, startedAt }) => (
                <span class="inline">
                  <StatusIcon status={status} words={RUN_WORDS} />
                  <a href={href("runs", id)}>{moment(startedAt)}</a>
                </span>
              ),
            },
            { title: "Command", class: "grow mono", cell: ({ command }) => <span class="clip">{command}</span> },
            { title: "Models", class: "optional", cell: ({ built }) => describeCounts(built) },
            { title: "Tests", class: "optional", cell: ({ tested }) => describeCounts(tested, RULE_WORDS) },
            { title: "By", class: "optional", cell: ({ user }) => user },
            { title: "Commit", class: "optional mono", cell: ({ commit }) => commit?.slice(0, 7) },
            { title: "Time", class: "number", cell: ({ seconds }) => seconds !== undefined && duration(seconds) },
          ]}
        />
      </Card>
    </Page>
  );
}

function Timeline({ run, route }: { readonly run: SiteRun; readonly route: Route }) {
  const { nodes } = useSite();
  const { steps } = run;
  if (!steps?.length) {
    return (
      <Card title="Timeline">
        <Empty title={steps ? "This run built no model" : "Only the latest runs keep their timeline here"} />
      </Card>
    );
  }
  const chain = new Set(slowestChain(nodes, steps));
  const chainSeconds = [...chain].reduce((sum, { seconds }) => sum + seconds, 0);
  const length = steps.reduce((end, { start, seconds }) => Math.max(end, start + seconds), run.seconds ?? 0) || 1;
  const tick = tickFor(length);
  const axis = (
    <span class="axis" aria-hidden="true">
      {Array.from({ length: Math.floor((0.92 * length) / tick) + 1 }, (_, index) => (
        <span key={index} style={{ left: `${(100 * index * tick) / length}%` }}>
          {index === 0 ? "0" : duration(index * tick).replace(/\.0(?= )| 0 (s|min)$/, "")}
        </span>
      ))}
    </span>
  );
  const bar = (step: Step) => (
    <>
      <span class="track" style={{ backgroundSize: `${(100 * tick) / length}% 100%` }}>
        <span
          class={`${step.status}${chain.has(step) ? " chain" : ""}`}
          title={`Began after ${duration(step.start)}${chain.has(step) ? ", on the slowest chain" : ""}`}
          style={{ left: `${(100 * step.start) / length}%`, width: `${(100 * step.seconds) / length}%` }}
        />
      </span>
      {step.status === "error" && step.message && <pre class="message error optional">{step.message}</pre>}
    </>
  );
  const choices = [
    { show: "", title: "All", rows: steps },
    { show: "chain", title: "Slowest chain", rows: [...chain] },
    { show: "failed", title: "Failed", rows: steps.filter(({ status }) => status === "error") },
  ].filter(({ rows }) => rows.length > 0);
  const current = choices.find(({ show }) => show === route.params.show) ?? choices[0];
  const tabs = choices.map(({ show, title }) => ({
    title,
    to: changed(route, { show }),
    current: show === current?.show,
  }));
  const share = percent(Math.min(1, chainSeconds / length));
  return (
    <Card
      title="Timeline"
      note={
        chain.size > 0 && (
          <>
            <span class="swatch" /> The slowest chain has {counted(chain.size, "model")} and took{" "}
            {duration(chainSeconds)}, {share} of the run.
          </>
        )
      }
      actions={<Tabs label="Steps shown" look="pills" items={tabs} />}
    >
      <div class="timeline">
        <Table
          label="Timeline"
          rows={current?.rows ?? steps}
          first={60}
          columns={[
            {
              title: "Model",
              cell: ({ node, status }) => (
                <span class="inline">
                  <StatusIcon status={status} />
                  <NodeLink id={node} />
                </span>
              ),
            },
            { title: "When", heading: axis, class: "grow", cell: bar },
            {
              title: "Time",
              class: "number",
              sortBy: ({ seconds }) => seconds,
              cell: ({ seconds }) => duration(seconds),
            },
            {
              title: "Rows",
              class: "number optional",
              sortBy: ({ rows }) => rows,
              cell: ({ rows }) => rows !== undefined && grouped(rows),
            },
          ]}
        />
      </div>
    </Card>
  );
}

const TICKS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800];

/** A round number of seconds that cuts a run into six parts at most. */
function tickFor(seconds: number): number {
  return TICKS.find((tick) => seconds / tick <= 6) ?? 3600 * Math.ceil(seconds / 6 / 3600);
}
