import { createReadStream, readFileSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { readHead } from "../../base/file-ends.ts";
import type { CsvLayout } from "./csv-layout.ts";
import { type Dialect, LONGEST_RECORD } from "./csv-records.ts";

const STEP = 1 << 20;

/**
 * Whether a file may hold something that DuckDB reads wrongly without a word. It is a search of the bytes, and parses
 * no row. A false alarm only costs the time of writing the file again.
 */
export async function mayMislead(path: string, layout: CsvLayout, signal?: AbortSignal): Promise<boolean> {
  const isTooLong = longRowTest(layout);
  const headerAgain = layout.mayRepeatHeader ? headerPattern(layout) : undefined;
  let [isFirst, hasQuotes] = [true, false];
  for await (const text of wholeLines(path, signal)) {
    if (isTooLong(text) || headerAgain?.test(isFirst ? text.slice(text.search(/[\r\n]/)) : text)) return true;
    isFirst = false;
    hasQuotes ||= text.includes(layout.dialect.quote);
  }
  return hasQuotes && mayEndInQuotes(path, layout.dialect);
}

/** DuckDB drops empty values past the last column, so `7,Smith, Ann,` under `id,name,note` gives Ann as the note. */
function longRowTest({ dialect, longest }: CsvLayout): (lines: string) => boolean {
  const [delimiter, quote] = [bytesOf(dialect.delimiter), bytesOf(dialect.quote || "\0")];
  const bare = delimiter.length === 4 ? `[^${delimiter}\\r\\n]*` : `(?:(?!${delimiter}).)*`;
  const endsEmpty = new RegExp(`${delimiter}(?:${quote}${quote})?[\\r\\n]`);
  const cell = `(?: ?(?:${quote}[^${quote}]*${quote})+ *|(?! ?${quote})${bare})`;
  const tooLong = new RegExp(`^(?:${cell}${delimiter}){${longest}}`, "m");
  return (lines) => endsEmpty.test(lines) && tooLong.test(lines);
}

/** Finds the header's longest name as a value, whichever place it has in its row. */
function headerPattern({ names, dialect }: CsvLayout): RegExp {
  const name = bytesOf(names.reduce((a, b) => (b.length > a.length ? b : a)));
  const edge = `[\\r\\n\\xbf${bytesOf(dialect.delimiter + dialect.quote)}]`;
  return new RegExp(`${name}(?<=(?:^|${edge})${name})${edge}`);
}

/** A pattern for the UTF-8 bytes of some text. */
function bytesOf(text: string): string {
  return Buffer.from(text).toString("hex").replace(/../g, "\\x$&");
}

/** A file's bytes as Latin-1, in pieces that end where a line does. */
async function* wholeLines(path: string, signal?: AbortSignal): AsyncGenerator<string> {
  if (statSync(path).size <= STEP) return yield `${readFileSync(path, "latin1")}\n`;
  let rest = "";
  for await (const more of createReadStream(path, { encoding: "latin1", highWaterMark: STEP / 4, signal })) {
    const end = more.lastIndexOf("\n") + 1 || more.lastIndexOf("\r") + 1;
    if (end === 0 && rest.length < LONGEST_RECORD) rest += more;
    else {
      yield rest + more.slice(0, end);
      rest = more.slice(end);
    }
  }
  yield `${rest}\n`;
}

/**
 * When it reads several files, DuckDB silently drops whatever follows a quote that is never closed. Such a quote is
 * in the file's last run of an odd number of quotes, and stands at the start of a value.
 */
async function mayEndInQuotes(path: string, { delimiter, quote }: Dialect): Promise<boolean> {
  if (quote === "") return false;
  const mark = quote.charCodeAt(0);
  const opens = (byte: number | undefined) =>
    byte === undefined || byte === 0xbf || `\r\n ${delimiter}`.includes(String.fromCharCode(byte));
  let run = 0;
  for await (const bytes of backwards(path)) {
    for (let at = bytes.length - 1; at >= 0; at--) {
      if (run === 0) at = bytes.lastIndexOf(mark, at);
      if (at < 0) break;
      if (bytes[at] === mark) run++;
      else if (run % 2 === 1) return opens(bytes[at]);
      else run = 0;
    }
  }
  return run % 2 === 1;
}

async function* backwards(path: string): AsyncGenerator<Buffer> {
  const { size } = statSync(path);
  if (size <= STEP) return yield readHead(path, size);
  const [handle, buffer] = [await open(path), Buffer.allocUnsafe(STEP)];
  try {
    for (let end = size; end > 0; end -= STEP) {
      const { bytesRead } = await handle.read(buffer, 0, Math.min(STEP, end), Math.max(0, end - STEP));
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}
