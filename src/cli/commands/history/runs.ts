import { grouped } from "../../../base/wording.ts";
import type { PastRun, PastRunDetails } from "../../../index.ts";
import { defineCommand } from "../../command.ts";
import { rowLimit } from "../../common-flags.ts";
import type { Output } from "../../output.ts";
import { clockTime, duration } from "../../report/units.ts";

const figure = (count: number | null) => (count ? grouped(count) : "");

function printRuns(out: Output, runs: readonly PastRun[]): void {
  const header = [
    "run",
    "started (UTC)",
    "command",
    "status",
    "by",
    "commit",
    "time",
    "built",
    "failed",
    "files",
    "rows",
    "flagged",
    "quarantined",
  ];
  const rows = runs.map((run) => [
    ...[run.runId.slice(0, 8), clockTime(run.startedAt), run.command, run.status],
    ...[
      `${run.user ?? ""}@${run.host}`,
      run.commit?.slice(0, 7) ?? "",
      run.seconds === null ? "" : duration(run.seconds),
    ],
    ...[run.built, run.failed, run.files, run.rows, run.flagged, run.quarantined].map(figure),
  ]);
  out.table(header, rows, [6, 7, 8, 9, 10, 11, 12]);
}

function printDetails(out: Output, run: PastRunDetails): void {
  const section = (header: string[], rows: string[][], right: number[]) => {
    if (rows.length === 0) return;
    out.line();
    out.table(header, rows, right);
  };
  printRuns(out, [run]);
  const nodes = run.nodes.filter(({ status }) => status !== "pass");
  section(
    ["node", "status", "time", "rows", "flagged", "quarantined", "message"],
    nodes.map((node) => [
      node.name,
      node.status,
      duration(node.seconds),
      ...[node.rows, node.flagged, node.quarantined].map(figure),
      node.message ?? "",
    ]),
    [2, 3, 4, 5],
  );
  section(
    ["loaded into", "source", "file", "rows"],
    run.loadedFiles.map(({ relation, source, path, rows }) => [relation, source, path, grouped(rows)]),
    [3],
  );
  const broken = run.expectations.filter((rule) => rule.broken > 0);
  section(
    ["model", "expectation", "action", "broken", "of"],
    broken.map((rule) => [rule.model, rule.name, rule.action, grouped(rule.broken), grouped(rule.checked)]),
    [3, 4],
  );
}

export const runs = defineCommand({
  usage: "runs [run]",
  summary: "Show past runs: who, when, which commit, and what was loaded, flagged and failed",
  positionals: { run: { type: "string", describe: "A run's id, the start of one, or last" } },
  flags: { limit: { type: "number", default: 20, describe: "The most runs to list; 0 for all" } },
  examples: [
    ["tsmodel runs", "List the latest runs"],
    ["tsmodel runs last", "The models, files and expectations of the latest"],
  ],
  async run({ run, limit }, { api, options, out, format }) {
    const found =
      run === undefined
        ? await api.listRuns({ ...options, limit: rowLimit(limit) ?? Number.MAX_SAFE_INTEGER })
        : await api.describeRun(run, options);
    if (format === "json") out.json(found);
    else if (!Array.isArray(found)) printDetails(out, found);
    else if (found.length === 0) out.line("Nothing has run on this target yet.");
    else printRuns(out, found);
    return 0;
  },
});
