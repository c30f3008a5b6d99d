import { createRequire } from "node:module";
import { counted, listed } from "../base/wording.ts";
import type { Cell, ResultTable } from "../index.ts";

const WIDEST_CELL = 60;
const NUMERIC = /^(U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?|FLOAT|DOUBLE|DECIMAL\(.*\))$/;

/** Text from data or files, with nothing left in it that a terminal would act on. Line ends and tabs stay. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

/** JSON in which a number that JSON cannot hold is text: a very large integer, NaN, an infinity. */
export function toJson(value: unknown, indent?: number): string {
  const isUnfit = (item: unknown) => typeof item === "bigint" || (typeof item === "number" && !Number.isFinite(item));
  return JSON.stringify(value, (_key, item: unknown) => (isUnfit(item) ? String(item) : item), indent);
}

export function shownCell(cell: Cell): string {
  return cell === null ? "NULL" : cellText(cell);
}

function cellText(cell: Cell): string {
  return typeof cell === "object" && cell !== null ? toJson(cell) : String(cell);
}

interface TableStyle {
  /** Indexes of the columns to align right. */
  readonly right?: readonly number[];
  /** Drops columns from the right to fit. */
  readonly width?: number;
  readonly dim?: (text: string) => string;
}

/** Lines of aligned columns under a header. */
export function layOut(
  header: readonly string[],
  rows: readonly (readonly string[])[],
  { right = [], width = Infinity, dim = String }: TableStyle = {},
): string[] {
  // Only a cell that would push other columns away is cut short.
  const longest = header.length === 1 ? Infinity : WIDEST_CELL;
  const cells = [header, ...rows].map((row) => row.map((text) => shorten(text, longest)));
  const all = header.map((_, index) =>
    cells.reduce((widest, row) => Math.max(widest, stringWidth(row[index] ?? "")), 0),
  );
  let used = 0;
  const widths = all.filter((size, index) => {
    used += size + 2;
    return index === 0 || used - 2 <= width;
  });
  const line = (row: readonly string[]) =>
    widths
      .map((size, index) => {
        const text = row[index] ?? "";
        const padding = " ".repeat(size - stringWidth(text));
        return right.includes(index) ? padding + text : text + padding;
      })
      .join("  ")
      .trimEnd();
  const [names = "", ...body] = cells.map(line);
  const hidden = cells[0]?.slice(widths.length) ?? [];
  const note = hidden.length > 0 ? [dim(`… and ${counted(hidden.length, "more column")}: ${listed(hidden)}`)] : [];
  return [names, dim(widths.map((size) => "─".repeat(Math.min(size, WIDEST_CELL * 2))).join("  ")), ...body, ...note];
}

export function resultLines({ columns, rows }: ResultTable, style: TableStyle = {}): string[] {
  const right = columns.flatMap(({ type }, index) => (NUMERIC.test(type) ? [index] : []));
  return layOut(
    columns.map(({ name }) => name),
    rows.map((row) => row.map(shownCell)),
    { ...style, right },
  );
}

/** Text that a spreadsheet would run as a formula gets an apostrophe before it. */
export function csvLines({ columns, rows }: ResultTable): string[] {
  const field = (text: string, isText: boolean) => {
    const safe = isText && /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
    return /[",\r\n]|^$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const isText = columns.map(({ type }) => /^(VARCHAR|ENUM|JSON|BLOB)/.test(type));
  const lines = rows.map((row) =>
    row.map((cell, index) => (cell === null ? "" : field(cellText(cell), isText[index] ?? false))).join(","),
  );
  return [columns.map(({ name }) => field(name, true)).join(","), ...lines];
}

let measure: typeof import("string-width").default | undefined;

/** The library takes longer to load than `--help` does to print, so plain text goes without it. */
function stringWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  measure ??= (createRequire(import.meta.url)("string-width") as typeof import("string-width")).default;
  return measure(text);
}

function shorten(text: string, longest: number): string {
  const characters = [...printable(text).replaceAll("\n", "\\n").replaceAll("\t", "\\t")];
  return characters.length > longest ? `${characters.slice(0, longest - 1).join("")}…` : characters.join("");
}
