import { isTest } from "../../base/node-kinds.ts";
import { counted } from "../../base/wording.ts";
import type { NodeSummary, RunEvent } from "../../index.ts";
import type { Output } from "../output.ts";
import { printable } from "../table.ts";
import { FRAME_MS, type LiveLines, liveLines } from "./live-lines.ts";
import { labelOf, resultLine } from "./result-line.ts";
import { duration } from "./units.ts";

const FRAMES = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const BAR_CELLS = 20;
const WIDEST_LABEL = 48;

/** Draws a run as it goes: a line for each result and, on a terminal, what is running now beneath them. */
export class Progress {
  readonly #running = new Map<string, { node: NodeSummary; since: number; percent?: number }>();
  #labelWidth = 0;
  #total = 0;
  #done = 0;

  private constructor(
    private readonly out: Output,
    private readonly showAllTests: boolean,
    private readonly live: LiveLines | undefined,
  ) {}

  /** Without `showAllTests`, only tests that need attention get a line. */
  static async create(out: Output, showAllTests: boolean): Promise<Progress> {
    return new Progress(out, showAllTests, await liveLines(out));
  }

  handle(event: RunEvent): void {
    if (event.type === "plan") this.#begin(event);
    if (event.type === "start") this.#running.set(event.node.id, { node: event.node, since: Date.now() });
    if (event.type === "progress") Object.assign(this.#running.get(event.id) ?? {}, { percent: event.percent });
    if (event.type !== "finish") return;
    const { result } = event;
    this.#running.delete(result.id);
    if (result.kind !== "operation") this.#done++;
    if (!this.showAllTests && isTest(result) && (result.status === "pass" || result.status === "skipped")) return;
    this.out.line(resultLine(result, this.#labelWidth, this.out.colors));
  }

  stop(): void {
    this.live?.stop();
    this.#running.clear();
  }

  #begin({ project, target, nodes }: Extract<RunEvent, { type: "plan" }>): void {
    const shown = nodes.filter((node) => this.showAllTests || !isTest(node));
    this.#labelWidth = Math.min(
      WIDEST_LABEL,
      shown.reduce((widest, node) => Math.max(widest, labelOf(node).length), 0),
    );
    [this.#total, this.#done] = [nodes.length, 0];
    const counts = (["seed", "snapshot", "model", "test", "unit_test"] as const).flatMap((kind) => {
      const count = nodes.filter((node) => node.kind === kind).length;
      return count > 0 ? [counted(count, kind.replace("_", " "))] : [];
    });
    this.out.line(
      `${this.out.colors.bold(printable(project))} on target ${printable(target)}: ${counts.join(", ") || "nothing to do"}\n`,
    );
    this.live?.start(() => this.#underWay());
  }

  #underWay(): string[] {
    const { cyan, dim } = this.out.colors;
    const now = Date.now();
    const spinner = cyan((FRAMES[Math.floor(now / FRAME_MS) % FRAMES.length] ?? "").padEnd(6));
    const lines = [...this.#running.values()].map(({ node, since, percent }) => {
      const filled = Math.round(((percent ?? 0) / 100) * BAR_CELLS);
      const bar =
        percent === undefined
          ? ""
          : `  ${cyan("━".repeat(filled))}${dim("─".repeat(BAR_CELLS - filled))} ${Math.floor(percent)}%`;
      return `${spinner} ${labelOf(node).padEnd(this.#labelWidth)}  ${dim(duration((now - since) / 1000).padStart(19))}${bar}`;
    });
    return [...lines, dim(`${this.#done} of ${this.#total} done`)];
  }
}
