import { looseKey } from "../file-source.ts";
import { isBlank } from "./csv-records.ts";
import { type OpenOptions, type RawFile, shown } from "./raw-table.ts";

/** How far down a header is looked for. */
export const HEADER_ROWS = 100;

interface Header {
  readonly index: number;
  /** How many of the expected names it has. */
  readonly matched: number;
}

export const NUMERIC = /^[\s(+\-−$€£]*\d[\d\s.,:/'-]*(e[+-]?\d+)?[%)]?\s*$/i;

/** Which of a table's first rows names its columns: the one with the most expected names, else the first below any title. */
export function findHeader(rows: readonly (readonly string[])[], expected: readonly string[]): Header {
  const wanted = new Set(expected.map(looseKey));
  const counts: number[] = [];
  for (const row of wanted.size > 0 ? rows : []) {
    counts.push(new Set(row.map(looseKey).filter((key) => wanted.has(key))).size);
    if (counts.at(-1) === wanted.size) break;
  }
  const matched = Math.max(0, ...counts);
  if (matched === 0) return { index: belowTitles(rows), matched };
  // Of two exports joined into one file, the later may have a column more. The rows between them are data.
  const best = counts.indexOf(matched);
  const earlier = counts.findIndex((count, index) => index < best - 1 && isRival(count, matched));
  return { index: earlier < 0 ? best : earlier, matched };
}

/** Whether a row or sheet with `count` of the declared names may be as much the table as the one with `most`. */
export function isRival(count: number, most: number): boolean {
  return count > 1 && count * 2 > most;
}

/** Tells of a doubtful choice of header. `rows` end with it, and it has `matched` of the declared names. */
export function warnOfHeader(
  file: RawFile,
  rows: readonly (readonly string[])[],
  { headerAt, matched }: { readonly headerAt: string; readonly matched: number },
  { warn, layout }: OpenOptions,
): void {
  const names = filled(rows.at(-1) ?? []);
  const values = names.filter((name) => NUMERIC.test(name) && !/^(19|20)\d\d$/.test(name));
  if (
    matched === 0 &&
    values.length * 3 >= names.length &&
    values.length > 0 &&
    (layout.header ?? layout.skipRows) === undefined
  )
    warn(
      `${file.name}: took ${headerAt}, ${shown(names.join(", "))}, for the header, though it looks like data. Set \`header: false\`, or confirm it with \`skip_rows\`.`,
    );
  const above = rows.slice(0, -1).filter((cells) => !isBlank(cells) && !isComment(cells));
  // Declared names leave no doubt about the header, but full rows with numbers above it may be data.
  const isData = (cells: readonly string[]) =>
    names.length > 2 && filled(cells).length >= names.length && cells.some((cell) => NUMERIC.test(cell));
  const title = matched === 0 ? above[0] : above.find(isData);
  if (title)
    warn(
      `${file.name}: took ${shown(title.join(" ").trim())} for a title, and ${headerAt} for the header. Set \`skip_rows\` to confirm or change that.`,
    );
}

export function isComment(cells: readonly string[]): boolean {
  return /^(#|\/\/|```|"?sep=)/.test(cells[0] ?? "");
}

function belowTitles(rows: readonly (readonly string[])[]): number {
  const first = rows.findIndex((row) => !isBlank(row));
  const width = Math.max(0, ...rows.filter((row) => !isComment(row)).map((row) => filled(row).length));
  const isTitle = (row: readonly string[]) => {
    const count = filled(row).length;
    if (isComment(row)) return count < width || /^(```|sep=)/.test(row[0] ?? "");
    // `,value` is how a data frame with an unnamed index starts.
    return count * 2 <= width && !(row[0] === "" && count === width - 1);
  };
  const index = rows.findIndex((row) => !isTitle(row));
  const above = rows.slice(0, Math.max(0, index));
  if (index < 0) return first;
  if (above.every((row) => isBlank(row) || isComment(row))) return index;

  // Taking a header for a title would lose it and a row of data, so what follows must have the look of a header.
  const names = filled(rows[index] ?? []);
  const headerLike =
    new Set(names).size === names.length && names.every((name) => !NUMERIC.test(name) || /^(19|20)\d\d$/.test(name));
  const setApart =
    isBlank(above.at(-1) ?? []) || width > 2 || (rows[index + 1] ?? []).some((cell) => NUMERIC.test(cell));
  return headerLike && setApart ? index : rows.findIndex((row) => !isBlank(row) && !(isComment(row) && isTitle(row)));
}

export function filled(cells: readonly string[]): string[] {
  return cells.filter((cell) => cell.trim() !== "");
}
