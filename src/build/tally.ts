import { describeFault } from "../base/faults.ts";
import type { OperationNode } from "../compile/manifest.ts";
import { type RunnableNode, summaryOf } from "./nodes.ts";
import { isFailure, type NodeResult, type Outcome } from "./results.ts";
import type { Workspace } from "./workspace.ts";

/** The results of a run so far. Each is made safe to show, and announced, as it comes in. */
export class Tally {
  readonly all: NodeResult[] = [];
  readonly #unsound = new Set<string>();
  failed = false;

  constructor(private readonly workspace: Workspace) {}

  add(node: RunnableNode | OperationNode, outcome: Outcome, startedAt = new Date(), seconds = 0): void {
    const { secrets } = this.workspace.manifest.project;
    const faults = (outcome.faults ?? []).map((fault) => secrets.redactFault(fault));
    const message = outcome.message ?? (faults.length > 0 ? faults.map(describeFault).join("\n") : undefined);
    const sample = outcome.sample && {
      ...outcome.sample,
      rows: outcome.sample.rows.map((row) =>
        row.map((cell) => (typeof cell === "string" ? secrets.redact(cell) : cell)),
      ),
    };
    const result = Object.assign(summaryOf(node), outcome, { faults, message, sample, startedAt, seconds });
    this.all.push(result);
    if (isFailure(result)) this.failed = true;
    if (isFailure(result) || result.status === "skipped") this.#unsound.add(node.id);
    this.workspace.emit({ type: "finish", result });
  }

  wasNotBuilt(id: string): boolean {
    return this.#unsound.has(id);
  }
}
