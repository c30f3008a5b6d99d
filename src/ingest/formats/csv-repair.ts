import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { readTail } from "../../base/file-ends.ts";
import { counted } from "../../base/wording.ts";
import type { CsvLayout } from "./csv-layout.ts";
import { type CsvRecord, csvLine, csvRecords, isBlank, LONGEST_RECORD, placeholderHeader } from "./csv-records.ts";
import { withoutFooter } from "./footer.ts";
import { fileError, type OpenOptions, type RawFile, shown } from "./raw-table.ts";

/** A closing code fence, the end-of-file mark of DOS, or the count that a database shell prints last. */
const DEBRIS = /^(```|\cZ|\(\d+ rows?( affected)?\))$/;

/** The records that are rows of the table, in order. */
export function dataRecords(file: RawFile, layout: CsvLayout, options: OpenOptions): AsyncGenerator<CsvRecord[]> {
  const keepBlank = (cells: readonly string[]) => options.keepBlankRows && cells.length === layout.names.length;
  const isDebris = (cells: readonly string[]) =>
    cells.length === 1 ? DEBRIS.test(cells[0] as string) : layout.mayRepeatHeader && isHeader(cells, layout.names);
  const isRow = ({ cells, line, broken }: CsvRecord) =>
    line >= layout.firstLine && (broken || ((!isBlank(cells) || keepBlank(cells)) && !isDebris(cells)));
  return withoutFooter(csvRecords(file.path, layout.dialect, options.signal), isRow, options.layout.footerRows);
}

/** A file that was joined on may bring its byte-order mark, which hides the quotes of its first name. */
function isHeader(cells: readonly string[], names: readonly string[]): boolean {
  return (
    names.every((name, index) => index === 0 || name === cells[index]) &&
    isBlank(cells.slice(names.length)) &&
    cells[0]?.replace(/^\ufeff"(.*)"$|^\ufeff/, "$1") === names[0]
  );
}

/**
 * Writes the rows again as strict CSV, each with one more cell: empty, or the JSON of a row that has too many.
 * Gives the copy and the length of its longest line.
 */
export async function repairCsv(
  file: RawFile,
  layout: CsvLayout,
  options: OpenOptions,
): Promise<{ path: string; longest: number }> {
  const [width, names] = [layout.names.length, layout.names.filter((name) => name !== "")];
  const short: { count: number; first?: CsvRecord; isLast?: boolean } = { count: 0 };
  let [longest, rescued] = [0, 0];
  const mend = (record: CsvRecord) => {
    const { cells, line, broken } = record;
    if (broken)
      throw fileError(
        file,
        `line ${line}`,
        `${broken}.`,
        'Mend the line, or set `escape` or `quote: ""` to match the file. If it was cut short, copy it again.',
      );
    if (layout.mayRepeatHeader && names.every((name) => cells.includes(name)))
      throw fileError(
        file,
        `line ${line}`,
        "this is another header, with other columns or another order: two files seem to have been joined.",
        "Split the file there.",
      );
    short.isLast = cells.length < width;
    if (short.isLast && short.count++ === 0) short.first = record;
    // An empty value over counts too: a stray delimiter pushes an empty last column out, and shifts those before it.
    const extra = cells.slice(width).find((cell) => cell.trim() !== "") ?? cells[layout.longest];
    if (extra !== undefined && !options.rescue)
      throw fileError(
        file,
        `line ${line}`,
        `the row has ${cells.length} values, but there are ${width} columns. The first one over is ${shown(extra)}.`,
        "Put quotes around a value that holds the delimiter, or set `on_bad_value: rescue` to keep such rows in _rescued.",
      );
    if (extra !== undefined) rescued++;
    const own = Array.from({ length: width }, (_, index) => (extra === undefined ? (cells[index] ?? "") : ""));
    const text = csvLine([...own, extra === undefined ? "" : JSON.stringify(cells)]);
    if (text.length > LONGEST_RECORD)
      throw fileError(file, `line ${line}`, "the row is longer than the limit of 32 MB.");
    if (text.length * 3 > longest) longest = Math.max(longest, Buffer.byteLength(text));
    return text;
  };
  async function* lines() {
    yield placeholderHeader(width + 1);
    for await (const records of dataRecords(file, layout, options)) yield records.map(mend).join("");
  }
  const path = await options.scratchFile();
  await pipeline(lines, createWriteStream(path), { signal: options.signal });

  if (rescued > 0) options.warn(`${file.name}: ${counted(rescued, "row")} had too many values, and went to _rescued.`);
  if (short.first) {
    const where = `line ${short.first.line}`;
    if (
      short.count === 1 &&
      short.isLast &&
      !options.layout.footerRows &&
      !/[\r\n]/.test(readTail(file.path, 1).toString())
    )
      throw fileError(
        file,
        where,
        `the file ends after ${short.first.cells.length} of this row's ${width} values: it seems to be cut short.`,
        "Copy it again. If it is whole, end it with a line break, or set `footer_rows: 1` to leave that row out.",
      );
    options.warn(
      `${file.name}: ${short.count} ${short.count === 1 ? "row has" : "rows have"} fewer values than the header has columns, first on ${where}. The missing ones are null.`,
    );
  }
  return { path, longest };
}
