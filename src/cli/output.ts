import picocolors from "picocolors";
import { describePlace, type Fault } from "../base/faults.ts";
import type { ResultTable } from "../index.ts";
import { layOut, printable, resultLines, toJson } from "./table.ts";

export type Colors = ReturnType<typeof picocolors.createColors>;

const LONGEST_EXCERPT = 160;

/** The only way to the terminal. Results go to stdout and everything else to stderr. */
export class Output {
  readonly colors: Colors;
  /** Called before each write, so that a live display can get out of the way. */
  beforeWrite: (() => void) | undefined;

  /** With `machine` set, stdout is for a program, and text meant for people goes to stderr. */
  constructor(private readonly machine: boolean) {
    const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
    const forced = FORCE_COLOR !== undefined && FORCE_COLOR !== "0";
    this.colors = picocolors.createColors(!NO_COLOR && (forced || (this.textStream.isTTY === true && TERM !== "dumb")));
  }

  get textStream(): NodeJS.WriteStream {
    return this.machine ? process.stderr : process.stdout;
  }

  /** Text for people. Pass what comes from users' files or data through `printable` first. */
  line(text = ""): void {
    this.#write(this.textStream, text);
  }

  /** A result in a format that was asked for, such as DOT or CSV. Always on stdout. */
  data(text: string): void {
    this.#write(process.stdout, text);
  }

  json(value: unknown): void {
    this.data(toJson(value, 2));
  }

  /** A remark that is not part of the result. */
  note(text: string): void {
    this.#write(process.stderr, this.colors.dim(printable(text)));
  }

  /** `right` holds the indexes of the columns to align right. */
  table(header: readonly string[], rows: readonly (readonly string[])[], right: readonly number[] = []): void {
    this.line(layOut(header, rows, { right, dim: this.colors.dim }).join("\n"));
  }

  /** Rows from the warehouse. */
  rows(table: ResultTable, indent = ""): void {
    // A terminal that was given no size, as in some CI jobs and containers, says 0.
    const width = (this.textStream.columns || Infinity) - indent.length;
    this.line(
      resultLines(table, { width, dim: this.colors.dim })
        .map((text) => indent + text)
        .join("\n"),
    );
  }

  warning(fault: Fault): void {
    this.#write(process.stderr, this.describe(fault, this.colors.yellow("Warning")));
  }

  error(fault: Fault): void {
    this.#write(process.stderr, this.describe(fault, this.colors.red("Error")));
  }

  errors(faults: readonly Fault[]): void {
    const all = faults.map((fault) => this.describe(fault, this.colors.red("Error")));
    this.#write(process.stderr, [...all, ...(all.length > 1 ? [`${all.length} errors.`] : [])].join("\n\n"));
  }

  /** A fault under a heading: its place, its cause, the line itself, and what to do. */
  describe({ message, place, node, excerpt, hint }: Fault, heading: string): string {
    const { bold, dim, cyan } = this.colors;
    const indent = (text: string) => printable(text).replaceAll("\n", "\n  ");
    const where = `${node === undefined ? "" : ` in ${bold(printable(node))}`}${place ? ` at ${cyan(printable(describePlace(place)))}` : ""}`;
    const lines = [where === "" ? `${heading}: ${indent(message)}` : `${heading}${where}\n  ${indent(message)}`];
    if (excerpt?.trim()) {
      const gutter = String(place?.line ?? "");
      const from = Math.max(0, (place?.column ?? 0) - LONGEST_EXCERPT + 40);
      lines.push(
        `    ${dim(`${gutter} |`)} ${indent(excerpt.slice(from, from + LONGEST_EXCERPT).replaceAll("\t", " "))}`,
      );
      if (place?.column !== undefined)
        lines.push(`    ${dim(`${" ".repeat(gutter.length)} |`)} ${" ".repeat(Math.max(0, place.column - 1 - from))}^`);
    }
    return [...lines, ...(hint ? [`  ${indent(hint)}`] : [])].join("\n");
  }

  #write(stream: NodeJS.WriteStream, text: string): void {
    this.beforeWrite?.();
    stream.write(`${text}\n`);
  }
}
