import { readHead, readTail } from "../../base/file-ends.ts";
import type { FileFormat } from "../file-source.ts";
import { COMPRESSED } from "../list-files.ts";
import { fileError, type RawFile } from "./raw-table.ts";

type Family = "csv" | "json" | "parquet" | "xlsx";

const FAMILIES: Readonly<Record<string, Family>> = {
  csv: "csv",
  tsv: "csv",
  tab: "csv",
  psv: "csv",
  json: "json",
  jsonl: "json",
  ndjson: "json",
  parquet: "parquet",
  pq: "parquet",
  xlsx: "xlsx",
  xlsm: "xlsx",
};

/** What is often saved under a data file's name. The patterns see bytes as Latin-1. */
const IMPOSTORS: readonly (readonly [RegExp, string, string])[] = [
  [/^version https:\/\/git-lfs/, "a Git LFS pointer", "Fetch the real file with `git lfs pull`."],
  [/^\s*(<\?xml[^>]*>\s*)?<Error>/i, "an XML error page from a server", "Its download failed: fetch it again."],
  [/^(ï»¿)?\s*<(!doctype html|html[\s>])/i, "a web page", "Its download may have failed: fetch it again."],
  [/^(ï»¿)?\s*<\?xml/i, "an XML document", "Convert it to CSV, JSON or Parquet."],
  [/^%PDF-/, "a PDF document", "Export the data as CSV or xlsx."],
  [/^\xd0\xcf.\xe0\xa1\xb1/s, "an old .xls workbook, or one with a password", "Save it as xlsx with no password."],
  [/^(BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!)/, "an archive other than gzip or zstd", "Unpack it first."],
  [/^SQLite format 3|^.{8}DUCK\W/s, "a database file", "Attach it to the target instead."],
];

export function extensionOf(name: string): string {
  return /\.(\w+)$/.exec(name.replace(COMPRESSED, ""))?.[1]?.toLowerCase() ?? "";
}

export function isDataFile(name: string): boolean {
  return Object.hasOwn(FAMILIES, extensionOf(name));
}

/** How to read an uncompressed file. Throws for one that is not what its name or `format` says. */
export function identify(file: RawFile, format: FileFormat | undefined): Family {
  const head = readHead(file.path, 512).toString("latin1");
  const extension = format ?? extensionOf(file.name);
  const named = Object.hasOwn(FAMILIES, extension) ? FAMILIES[extension] : undefined;
  const notA = (seems: string, hint: string) =>
    fileError(
      file,
      undefined,
      `this is not ${named ? `a ${extension} file` : "a data file"}: it seems to be ${seems}.`,
      hint,
    );

  const impostor = IMPOSTORS.find(([pattern]) => pattern.test(head));
  if (impostor) throw notA(impostor[1], impostor[2]);
  if (head.startsWith("PAR1") && (named === "parquet" || head.charCodeAt(4) === 0x15)) {
    if (head.length >= 12 && readTail(file.path, 4).toString("latin1") === "PAR1") return "parquet";
    throw fileError(file, undefined, "this Parquet file is cut short: it seems to be half copied.", "Copy it again.");
  }
  if (head.startsWith("PK\x03\x04")) return "xlsx";
  if (named === "parquet" || named === "xlsx")
    throw head === ""
      ? notA("empty", "Copy it again.")
      : notA(head.includes("\0") ? "some other binary file" : "text", "Fetch it again, or set `format`.");
  return named ?? (/^(ï»¿)?\s*(\{|\[\s*[{\]])/.test(head) ? "json" : "csv");
}
