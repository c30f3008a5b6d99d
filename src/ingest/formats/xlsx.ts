import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { messageOf, TsmodelError } from "../../base/faults.ts";
import { didYouMean } from "../../base/suggest.ts";
import { columnKey } from "../file-source.ts";
import { csvScan, STRICT } from "./csv.ts";
import { csvLine, placeholderHeader } from "./csv-records.ts";
import { findHeader, HEADER_ROWS, isRival, warnOfHeader } from "./find-header.ts";
import { withoutFooter } from "./footer.ts";
import { emptyTable, fileError, type OpenOptions, type RawFile, type RawTable, shown } from "./raw-table.ts";
import { Archive } from "./xlsx-archive.ts";
import { NUMBER_MARK } from "./xlsx-cells.ts";
import { readWorkbook, type Sheet, type SheetRow, sheetRows, type Workbook } from "./xlsx-workbook.ts";

interface Peek {
  readonly sheet: Sheet;
  readonly rows: readonly SheetRow[];
  readonly header: number;
  readonly matched: number;
  readonly width: number;
}

/** Opens one sheet of a workbook, by writing it as CSV whose last column holds each row's number. */
export async function openXlsx(file: RawFile, options: OpenOptions): Promise<RawTable> {
  let archive: Archive | undefined;
  try {
    archive = await Archive.open(file.path);
    const book = await readWorkbook(archive);
    const peek = await chooseSheet(file, book, options);
    return peek ? await openSheet(file, book, peek, options) : emptyTable(file);
  } catch (error) {
    options.signal?.throwIfAborted();
    if (error instanceof TsmodelError) throw error;
    throw fileError(
      file,
      undefined,
      `this cannot be read as an xlsx workbook: ${messageOf(error).replace(/\.$/, "")}.`,
    );
  } finally {
    archive?.close();
  }
}

async function chooseSheet(file: RawFile, book: Workbook, options: OpenOptions): Promise<Peek | undefined> {
  const wanted = options.layout.sheet;
  const names = (sheets: readonly Sheet[]) => sheets.map(({ name }) => shown(name)).join(", ");
  const sheets = book.sheets.filter(({ name, hidden }) =>
    wanted === undefined ? !hidden : columnKey(name) === columnKey(wanted),
  );
  if (wanted !== undefined && sheets.length === 0)
    throw fileError(
      file,
      undefined,
      `it has no sheet ${shown(wanted)}, only ${names(book.sheets)}.`,
      didYouMean(
        wanted,
        book.sheets.map(({ name }) => name),
      ),
    );

  const peeks: Peek[] = [];
  for (const sheet of sheets) peeks.push(await peekAt(book, sheet, options));
  const filled = peeks.filter(({ rows }) => rows.length > 0);
  const most = Math.max(0, ...filled.map(({ matched }) => matched));
  const tables = filled.filter(({ matched, width, rows }) =>
    most > 0 ? matched === most : width > 1 && rows.length > 1,
  );
  const fitting = tables.length > 0 ? tables : filled;
  // Reading only the first of twelve monthly sheets would lose rows without a word.
  if (fitting.length > 1)
    throw fileError(
      file,
      undefined,
      `sheets ${names(fitting.map(({ sheet }) => sheet))} could each be the table.`,
      "Name one with `sheet`.",
    );
  const rivals = filled.filter((peek) => peek !== fitting[0] && isRival(peek.matched, most)).map(({ sheet }) => sheet);
  if (rivals.length > 0)
    options.warn(
      `${file.name}: read sheet ${names(fitting.map(({ sheet }) => sheet))} and not ${names(rivals)}, which has most of the columns too. Set \`sheet\` to confirm or change that.`,
    );
  return fitting[0];
}

async function peekAt(book: Workbook, sheet: Sheet, { layout, expected }: OpenOptions): Promise<Peek> {
  const rows: SheetRow[] = [];
  for await (const some of sheetRows(book, sheet)) {
    if (rows.push(...some.filter(({ number }) => number > (layout.skipRows ?? 0))) >= HEADER_ROWS) break;
  }
  const fixed = layout.skipRows !== undefined || layout.header === false;
  const { index, matched } = findHeader(
    rows.slice(0, fixed ? 1 : HEADER_ROWS).map(({ cells }) => unmarked(cells)),
    expected,
  );
  return {
    sheet,
    rows,
    header: Math.max(0, index),
    matched,
    width: Math.max(0, ...rows.map(({ cells }) => cells.length)),
  };
}

async function openSheet(file: RawFile, book: Workbook, peek: Peek, options: OpenOptions): Promise<RawTable> {
  const { layout, expected, probe } = options;
  const header = peek.rows[peek.header] as SheetRow;
  const names = layout.header === false ? expected : unmarked(header.cells);
  if (layout.header !== false)
    warnOfHeader(
      file,
      peek.rows.slice(0, peek.header + 1).map(({ cells }) => unmarked(cells)),
      { headerAt: `row ${header.number}`, matched: peek.matched },
      options,
    );

  const path = await options.scratchFile();
  const first = header.number + (layout.header === false ? 0 : 1);
  let seen = { widest: Math.max(peek.width, names.length), longest: 0, last: [] as string[] };
  let width: number;
  do {
    // A row far down may be wider than those at the top, and then all are written again.
    width = seen.widest;
    seen = await writeCsv(sheetRows(book, peek.sheet), path, { first, width }, options);
  } while (seen.widest > width);

  const scan = (paths: readonly string[]) => csvScan(paths, STRICT, width + 1, { longest: seen.longest });
  return {
    file,
    path,
    scan,
    ...(layout.footerRows === undefined && { lastRow: unmarked(seen.last) }),
    fields: Array.from({ length: width }, (_, index) => {
      const isNumber = `starts_with(c${index}, chr(1))`;
      return { name: names[index] ?? "", sql: `if(${isNumber}, substr(c${index}, 2), c${index})`, isNumber };
    }),
    locate: async (row) =>
      `sheet ${shown(peek.sheet.name)}, row ${await probe.value(`select c${width} from (${scan([path])}) limit 1 offset ${row - 1}`)}`,
  };
}

async function writeCsv(
  rows: AsyncIterable<SheetRow[]>,
  path: string,
  { first, width }: { first: number; width: number },
  { layout, signal }: OpenOptions,
) {
  const seen = { widest: width, longest: 0, last: [] as string[] };
  const line = ({ number, cells }: SheetRow) => {
    const text = csvLine([...Array.from({ length: width }, (_, index) => cells[index] ?? ""), String(number)]);
    Object.assign(seen, {
      widest: Math.max(seen.widest, cells.length),
      longest: Math.max(seen.longest, text.length * 3),
      last: cells,
    });
    return text;
  };
  async function* lines() {
    yield placeholderHeader(width + 1);
    for await (const some of withoutFooter(rows, ({ number }) => number >= first, layout.footerRows))
      yield some.map(line).join("");
  }
  await pipeline(lines, createWriteStream(path), { signal });
  return seen;
}

function unmarked(cells: readonly string[]): string[] {
  return cells.map((cell) => (cell.startsWith(NUMBER_MARK) ? cell.slice(1) : cell));
}
