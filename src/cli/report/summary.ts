import { isTest } from "../../base/node-kinds.ts";
import { counted, grouped } from "../../base/wording.ts";
import type { NodeResult, NodeStatus, PlannedNode, RunResult } from "../../index.ts";
import type { Output } from "../output.ts";
import { printable } from "../table.ts";
import { labelOf, ruleCounts } from "./result-line.ts";
import { duration } from "./units.ts";

const WORDS: Readonly<Record<NodeStatus, string>> = {
  success: "built",
  reused: "reused",
  pass: "passed",
  warn: "warned",
  fail: "failed",
  error: "failed",
  skipped: "skipped",
};

/** What went wrong, with rows to show for it, and then the totals. */
export function printSummary(out: Output, run: RunResult): void {
  const { red, yellow, green, dim } = out.colors;
  // A model's failure is explained by its tests', so those come first.
  const troubled = run.results.filter(({ faults }) => faults.length > 0);
  for (const result of [...troubled.filter(isTest), ...troubled.filter((result) => !isTest(result))]) {
    const heading = result.status === "warn" ? yellow("Warning") : red(result.status === "fail" ? "Failure" : "Error");
    for (const fault of result.faults) out.line(`\n${out.describe(fault, heading)}`);
    if (result.sample?.rows.length) out.rows(result.sample, "    ");
    if (result.failedRowsIn)
      out.line(dim(`  All of them: tsmodel query ${shellQuoted(`from ${printable(result.failedRowsIn)}`)}`));
  }
  const total = (key: "rows" | "flagged" | "quarantined" | "dropped") =>
    run.results.reduce((sum, result) => sum + (result[key] ?? 0), 0);
  const models = run.results.filter((result) => !isTest(result) && result.kind !== "operation");
  const rules = ruleCounts({ flagged: total("flagged"), quarantined: total("quarantined"), dropped: total("dropped") });
  const written = models.some(({ rows }) => rows !== undefined)
    ? [[`${counted(total("rows"), "row")} written`, ...rules].join(", ")]
    : [];
  const tests = run.results.filter(isTest);
  const parts = [
    ...(models.length > 0 ? [tally(models)] : []),
    ...(tests.length > 0 ? [`tests: ${tally(tests)}`] : []),
    ...written,
  ];
  const verdict = { success: green("Done"), failed: red("Failed"), interrupted: yellow("Interrupted") }[run.status];
  out.line(`\n${verdict} in ${duration(run.seconds)}${parts.length > 0 ? `: ${parts.join("; ")}` : ""}.`);
  const parents = models.filter(({ missingParent }) => missingParent).length;
  if (parents > 0) out.line(dim(`${counted(parents, "parent")} did not exist yet, and came first.`));
}

export function printPlan(out: Output, nodes: readonly PlannedNode[]): void {
  const stored = nodes.filter((node) => !isTest(node));
  const shown = stored.length > 0 ? stored : nodes;
  const width = shown.reduce((widest, node) => Math.max(widest, labelOf(node).length), 0);
  for (const node of shown)
    out.line(`${node.action.padEnd(6)} ${labelOf(node).padEnd(width)}  ${printable(node.reason)}`);
  const count = (action: PlannedNode["action"]) => grouped(shown.filter((node) => node.action === action).length);
  const tests =
    shown === stored && nodes.length > stored.length ? `, with ${counted(nodes.length - stored.length, "test")}` : "";
  out.line(
    `\nDry run: ${count("run")} would run, ${count("maybe")} might, ${count("reuse")} would be reused${tests}. Nothing was changed.`,
  );
}

function tally(results: readonly NodeResult[]): string {
  return [...new Set(Object.values(WORDS))]
    .map((word) => [results.filter(({ status }) => WORDS[status] === word).length, word] as const)
    .flatMap(([count, word]) => (count > 0 ? [`${grouped(count)} ${word}`] : []))
    .join(", ");
}

function shellQuoted(text: string): string {
  return /^[\w. ]*$/.test(text) ? `"${text}"` : `'${text.replaceAll("'", "'\\''")}'`;
}
