import { readHead } from "../../base/file-ends.ts";
import { type CsvRecord, CsvSplitter, type Dialect, isBlank } from "./csv-records.ts";
import { filled, findHeader, HEADER_ROWS, isComment, warnOfHeader } from "./find-header.ts";
import { extensionOf } from "./identify.ts";
import { fileError, type OpenOptions, type RawFile } from "./raw-table.ts";

export interface CsvLayout {
  readonly dialect: Dialect;
  readonly names: readonly string[];
  /** The line that the first row of data may be on. */
  readonly firstLine: number;
  /** The header is just the first line, or there is none and the first row is. */
  readonly startsAtTop: boolean;
  /** The most values that a row may have. It is past the header's where most rows end in spare separators. */
  readonly longest: number;
  /** A row equal to the header is the start of another file that was joined on. */
  readonly mayRepeatHeader: boolean;
}

const DELIMITERS = [",", ";", "\t", "|"];
/** For a file of one column, whose values may hold any of the usual delimiters. */
const NO_DELIMITER = "\x1f";

/** Works out the delimiter and the header from the start of a UTF-8 file. Gives nothing if it has no rows at all. */
export function csvLayout(file: RawFile, options: OpenOptions): CsvLayout | undefined {
  for (let length = 1 << 16; ; length *= 16) {
    const head = readHead(file.path, length);
    const whole = head.length < length;
    const text = head.toString().replace(/^\ufeff/, "");
    const best = candidates(file, text, options)
      .map((dialect) => judge(dialect, new CsvSplitter(dialect).push(text, whole), options))
      .reduce((a, b) => (b.score > a.score ? b : a));
    if (whole || best.records.length > Math.max(best.index, 0) + 5 || length > 1 << 24)
      return toLayout(file, best, options);
  }
}

function candidates(file: RawFile, text: string, { layout }: OpenOptions): Dialect[] {
  const stated = layout.delimiter ?? /^"?sep=(.)"?[\r\n]/i.exec(text)?.[1];
  const tabs = (layout.format ?? extensionOf(file.name)) === "tsv";
  const seen = (tabs ? ["\t", ...DELIMITERS] : DELIMITERS).filter((delimiter) => text.includes(delimiter));
  const quote = layout.quote ?? '"';
  return (stated ? [stated] : [...new Set(seen), NO_DELIMITER]).map((delimiter) => ({
    delimiter,
    quote,
    escape: layout.escape ?? quote,
  }));
}

function judge(dialect: Dialect, all: readonly CsvRecord[], { layout, expected }: OpenOptions) {
  const records = all.filter(({ line }) => line > (layout.skipRows ?? 0)).slice(0, HEADER_ROWS);
  const rows = records.map(({ cells }) => cells);
  const found = findHeader(
    layout.skipRows === undefined ? rows : rows.filter((row) => !isBlank(row)).slice(0, 1),
    expected,
  );
  const top = records.findIndex(({ cells }) => !isBlank(cells) && !/^sep=/i.test(cells[0] ?? ""));
  const index = layout.skipRows !== undefined || layout.header === false ? top : found.index;
  const width = rows[index]?.length ?? 0;
  const counted = records.filter(({ cells }) => !isBlank(cells) && !isComment(cells));
  const even = counted.filter(({ cells, broken }) => cells.length === width && !broken).length / (counted.length || 1);
  const split = layout.header === false ? width === expected.length : width > 1;
  // In order: the declared names, splitting the header at all, rows as wide as the header, and more columns.
  const score =
    found.matched * 100 + (split ? 10 : 0) + even * 5 + Math.min(width, 999) / 1000 - (records[index]?.broken ? 20 : 0);
  return { dialect, records, index, score, matched: found.matched };
}

function toLayout(file: RawFile, best: ReturnType<typeof judge>, options: OpenOptions): CsvLayout | undefined {
  const { dialect, records, index } = best;
  const header = records[index];
  if (!header) return undefined;
  if (header.broken)
    throw fileError(
      file,
      `line ${header.line}`,
      `${header.broken}.`,
      'Mend the line, or set `quote: ""` if the file uses no quotes.',
    );
  if (header.cells.some((cell) => cell.includes("\0")))
    throw fileError(
      file,
      undefined,
      "this is not text: it has zero bytes in its header.",
      "Set `format` or `encoding`, or add it to `exclude`.",
    );
  // DuckDB takes the first line break for the file's kind, also in quotes, and may then find no rows at all.
  const startsAtTop = header.line === 1 && !header.cells.some((cell) => /[\r\n]/.test(cell));
  if (options.layout.header === false) {
    const longest = usualLength(records.slice(index), options.expected.length);
    return { dialect, names: options.expected, firstLine: header.line, startsAtTop, longest, mayRepeatHeader: false };
  }

  warnOfHeader(
    file,
    records.slice(0, index + 1).map(({ cells }) => cells),
    { headerAt: `line ${header.line}`, matched: best.matched },
    options,
  );
  const next = records[index + 1];
  const rule = !options.keepBlankRows && next && isRule(next.cells) ? next : undefined;
  return {
    dialect,
    names: header.cells,
    firstLine: (rule ?? header).line + 1,
    startsAtTop: startsAtTop && !rule,
    longest: usualLength(records.slice(index + 1), header.cells.length),
    mayRepeatHeader: new Set(filled(header.cells)).size > 1 && !options.keepBlankRows,
  };
}

/** The dashes that database shells print below a header. */
function isRule(cells: readonly string[]): boolean {
  return cells.every((cell) => /^\s*-[-+]+\s*$|^-$/.test(cell)) && cells.some((cell) => cell.includes("---"));
}

/** The number of values that more than half of the rows have, or `width` if that is more or there is none. */
function usualLength(records: readonly CsvRecord[], width: number): number {
  const lengths = records.filter(({ cells }) => !isBlank(cells)).map(({ cells }) => cells.length);
  const middle = lengths.toSorted((a, b) => a - b)[lengths.length >> 1] ?? 0;
  return lengths.filter((length) => length === middle).length * 2 > lengths.length ? Math.max(middle, width) : width;
}
