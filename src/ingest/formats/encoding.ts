import { isAscii, isUtf8 } from "node:buffer";
import { createReadStream, createWriteStream, readFileSync, statSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { judgeBytes } from "../../base/code-page.ts";
import { readHead } from "../../base/file-ends.ts";
import { fileError, type OpenOptions, type RawFile, shown } from "./raw-table.ts";

const CHUNK = 1 << 20;
const MARKS = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
  ["efbbbf", "utf-8"],
] as const;
const SET_ENCODING =
  "Set `encoding`, for example to windows-1250, windows-1251, cp850, macintosh, gbk, shift_jis or euc-kr, or save it as UTF-8.";
/** The first bytes of all characters but Latin letters, Cyrillic letters and punctuation, which NFC never changes. */
const MAY_COMBINE = /[\xcc-\xcf\xd2-\xe1\xe3-\xf4]|\xe2(?:[\x83-\xbf]|\x80[\x80\x81])/;
/** What the accents and quotes of UTF-8 look like when read as Windows-1252. */
const GARBLED = /Ã[¡-º¼-¿]|â€[œ™“”˜]/;

/** The file itself if it is UTF-8, else a copy that is. No more than a megabyte of it is in memory at once. */
export async function asUtf8(file: RawFile, options: OpenOptions): Promise<RawFile> {
  const head = readHead(file.path, 4096);
  const start = head.subarray(0, 4).toString("hex");
  const known = MARKS.find(([mark]) => start.startsWith(mark))?.[1] ?? options.layout.encoding ?? unmarkedUtf16(head);
  if (known !== undefined && !/^utf-?8$/i.test(known)) {
    // One odd export must not make its UTF-8 neighbours unreadable, and a code page is next to never valid UTF-8.
    const sevenBit = /^(utf|ucs)|2022/i.test(known);
    const survey = sevenBit ? undefined : await surveyBytes(file.path, options.signal);
    return survey && !survey.invalid && survey.hasUtf8 ? file : transcode(file, known, options);
  }
  const { invalid, hasUtf8, composed } = await surveyBytes(file.path, options.signal);
  if (!invalid) return { ...file, composed };

  const text = invalid.bytes.toString("latin1");
  const { looksLike, firstInvalid } = judgeBytes(text);
  const mixed = known !== undefined || hasUtf8 || looksLike === "mixed";
  if (mixed || looksLike === "other") {
    const line = `line ${await lineAt(file.path, invalid.offset + firstInvalid)}`;
    const around = text.slice(Math.max(0, firstInvalid - 20), firstInvalid + 20);
    const cause = `${shown(Buffer.from(around, "latin1").toString())} is not UTF-8, and the file does not look like Windows-1252.`;
    throw fileError(
      file,
      line,
      cause,
      mixed ? `It may mix two encodings: mend that line. Otherwise: ${SET_ENCODING}` : SET_ENCODING,
    );
  }
  options.warn(`${file.name} is not UTF-8 and was read as Windows-1252. Set \`encoding\` to confirm or change that.`);
  return transcode(file, "windows-1252", options, GARBLED);
}

/** A file in pieces, none of which ends inside a UTF-8 character. */
async function* pieces(path: string, signal?: AbortSignal): AsyncGenerator<Buffer> {
  if (statSync(path).size <= CHUNK) return yield readFileSync(path);
  let carried: Buffer = Buffer.alloc(0);
  for await (const chunk of createReadStream(path, { highWaterMark: CHUNK, signal })) {
    const bytes: Buffer = carried.length > 0 ? Buffer.concat([carried, chunk]) : chunk;
    const lead = [1, 2, 3].find((back) => (bytes[bytes.length - back] ?? 0) >= 0xc0) ?? 0;
    carried = bytes.subarray(bytes.length - lead);
    yield bytes.subarray(0, bytes.length - lead);
  }
  yield carried;
}

/** Reads as far as the first piece that is not UTF-8. */
async function surveyBytes(path: string, signal?: AbortSignal) {
  let [offset, hasUtf8, composed] = [0, false, true];
  for await (const bytes of pieces(path, signal)) {
    if (!isAscii(bytes)) {
      if (!isUtf8(bytes)) return { invalid: { bytes, offset }, hasUtf8 };
      hasUtf8 = true;
      composed &&= isComposed(bytes);
    }
    offset += bytes.length;
  }
  return { hasUtf8, composed };
}

/** A piece that starts with a mark or a Hangul vowel might join the end of the piece before it. */
function isComposed(utf8: Buffer): boolean {
  if (!MAY_COMBINE.test(utf8.toString("latin1"))) return true;
  const text = utf8.toString();
  return !/^[\p{M}\u1160-\u11ff]/u.test(text) && text.normalize("NFC") === text;
}

export async function lineAt(path: string, offset: number): Promise<number> {
  let line = 1;
  for await (const bytes of createReadStream(path, { end: Math.max(0, offset - 1) })) {
    for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) line++;
  }
  return line;
}

/** In UTF-16, every other byte of mostly Latin text is zero. */
function unmarkedUtf16(head: Buffer): string | undefined {
  if (head.length < 4 || !head.includes(0)) return undefined;
  const zeros = (parity: number) =>
    head.filter((byte, index) => byte === 0 && index % 2 === parity).length / head.length;
  if (zeros(1) > 0.3 && zeros(0) < 0.05) return "utf-16le";
  return zeros(0) > 0.3 && zeros(1) < 0.05 ? "utf-16be" : undefined;
}

async function transcode(
  file: RawFile,
  encoding: string,
  { scratchFile, signal }: OpenOptions,
  garbled?: RegExp,
): Promise<RawFile> {
  const { default: iconv } = await import("iconv-lite");
  if (!iconv.encodingExists(encoding))
    throw fileError(file, undefined, `there is no encoding named "${encoding}".`, SET_ENCODING);
  const decoder = iconv.getDecoder(encoding);
  const unicode = /^(utf|ucs)/i.test(encoding);
  const path = await scratchFile();
  let offset = 0;
  const checked = async (text: string) => {
    const unreadable = unicode ? -1 : text.indexOf("\ufffd");
    const bad = unreadable < 0 && garbled ? text.search(garbled) : unreadable;
    if (bad < 0) return text;
    const line = (await lineAt(file.path, offset)) + text.slice(0, bad).split("\n").length - 1;
    const cause =
      unreadable < 0
        ? `this line is UTF-8, but others are ${encoding}.`
        : `there are bytes here that are not ${encoding}.`;
    throw fileError(file, `line ${line}`, cause, SET_ENCODING);
  };
  async function* decode(input: AsyncIterable<Buffer>) {
    for await (const bytes of input) {
      yield await checked(decoder.write(bytes));
      offset += bytes.length;
    }
    yield await checked(decoder.end() ?? "");
  }
  await pipeline(createReadStream(file.path, { highWaterMark: CHUNK / 4 }), decode, createWriteStream(path), {
    signal,
  });
  return { name: file.name, path, composed: /1252$|^latin-?1$|8859-15?$/i.test(encoding) };
}
