import { counted, grouped } from "../../base/wording.ts";
import type { NodeResult, NodeStatus, NodeSummary } from "../../index.ts";
import type { Colors } from "../output.ts";
import { printable } from "../table.ts";
import { duration } from "./units.ts";

const STATUS: Readonly<Record<NodeStatus, readonly [word: string, color: "green" | "dim" | "yellow" | "red"]>> = {
  success: ["ok", "green"],
  reused: ["reused", "dim"],
  pass: ["pass", "green"],
  warn: ["WARN", "yellow"],
  skipped: ["skip", "yellow"],
  fail: ["FAIL", "red"],
  error: ["ERROR", "red"],
};

export function labelOf({ relation, name }: NodeSummary): string {
  return printable(relation ?? name);
}

/** `3 flagged, 1 quarantined`, leaving out what is zero. */
export function ruleCounts(counts: Pick<NodeResult, "flagged" | "quarantined" | "dropped">): string[] {
  return (["flagged", "quarantined", "dropped"] as const).flatMap((key) =>
    counts[key] ? [`${grouped(counts[key])} ${key}`] : [],
  );
}

export function resultLine(result: NodeResult, labelWidth: number, colors: Colors): string {
  const { status, kind, materialized, rows, files, published, message, faults } = result;
  const [word, color] = STATUS[status];
  const details = [
    ...(rows === undefined ? [] : [`${counted(rows, "row")}${files ? ` from ${counted(files, "file")}` : ""}`]),
    ...ruleCounts(result),
    ...(message !== undefined && (faults.length === 0 || status !== "error") ? [printable(message)] : []),
    ...(published ? [`published${published.version === undefined ? "" : ` v${published.version}`}`] : []),
    ...(result.missingParent ? ["missing parent"] : []),
  ];
  const type = (kind === "model" ? materialized : kind.replace("_", " ")).padEnd(11);
  const time = (status === "skipped" ? "" : duration(result.seconds)).padStart(7);
  return `${colors[color](word.padEnd(6))} ${labelOf(result).padEnd(labelWidth)}  ${colors.dim(`${type} ${time}`)}  ${details.join(", ")}`.trimEnd();
}
