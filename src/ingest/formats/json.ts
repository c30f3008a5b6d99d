import { createReadStream, createWriteStream, statSync } from "node:fs";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream/promises";
import { readHead, readTail } from "../../base/file-ends.ts";
import { SqlError } from "../../warehouse/sql-error.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import { looseKey } from "../file-source.ts";
import {
  emptyTable,
  type Field,
  fileError,
  type OpenOptions,
  pathList,
  type RawFile,
  type RawTable,
  shown,
} from "./raw-table.ts";

type Framing = "array" | "newline_delimited" | "unstructured";

const CUT_SHORT = "Mend it. If it was cut short, copy it again.";
const MOST_KEYS = 2000;
const LARGEST_DOCUMENT = 2 ** 30;
/** A byte-order mark, and comment lines above the data. */
const PREAMBLE = /^(ï»¿)?(\s*(\/\/|#)[^\r\n]*)*/;
/** A member's number with more digits than a DOUBLE keeps, which is all that DuckDB's JSON parser would give. */
const LONG_NUMBER = String.raw`([^\\:,\[{\s]"\s*:\s*)(-?[\d.]{17,}(?:[eE][+-]?\d+)?)(\s*[,}])`;
/** Text, a number, or what lies between them. */
const TOKEN = String.raw`"(?:[^"\\]|\\.)*"|[^"\d-]+|[-+\d.eE]+`;
/** The document with every long number as text, those in arrays too. It is slow. */
const ALL_DIGITS = `array_to_string(list_transform(regexp_extract_all(json, ${quoteValue(TOKEN)}),
  lambda token: if(len(token) >= 17 and regexp_matches(token, '^-?\\d'), '"' || token || '"', token)), '')`;

/** Opens a UTF-8 file of JSON objects: an array of them, one on each line, or an array inside a wrapper. */
export async function openJson(original: RawFile, options: OpenOptions): Promise<RawTable> {
  const file = await withoutPreamble(original, options);
  const head = readHead(file.path, 1 << 16)
    .toString()
    .trimStart();
  if (head === "") return emptyTable(file);
  if (!/^[[{]/.test(head))
    throw fileError(
      file,
      undefined,
      `this is not JSON: it starts with ${shown(head.slice(0, 30))}.`,
      "Mend it, or set `format`.",
    );
  const framing: Framing = head.startsWith("[")
    ? "array"
    : /^\{[^\r\n]*\}[ \t]*\r?\n\s*(\{|$)/.test(head)
      ? "newline_delimited"
      : "unstructured";
  // DuckDB takes an array that stops after a comma for a whole one.
  if (framing === "array" && !/(^|\])\s*$/.test(readTail(file.path, 4096).toString()))
    throw fileError(file, undefined, "this is not valid JSON: its array is never closed.", CUT_SHORT);
  try {
    return await openRecords(file, framing, options.layout.records?.replace(/^\$\.?/, "").split("."), options);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    throw await malformed(file, framing, error.reason);
  }
}

async function openRecords(
  file: RawFile,
  framing: Framing,
  within: readonly string[] | undefined,
  options: OpenOptions,
): Promise<RawTable> {
  const { probe, expected } = options;
  const documents = reader(file, framing);
  const records = (json: string) =>
    within ? `unnest(json_extract(json_extract(${json}, ${quoteValue(pointer(...within))}), '$[*]'))` : json;
  const all = `(select ${records("json")} as json, regexp_matches(json, ${quoteValue(LONG_NUMBER)}) as long from ${documents([file.path])})`;
  const keys = await probe.query<{ key: string | null; long: boolean }>(
    `with shapes as (select if(json_type(json) = 'OBJECT', json_keys(json), [null]) as keys, bool_or(long) as long from ${all} group by 1)
     select key, bool_or(long) as long from (select unnest(keys) as key, generate_subscripts(keys, 1) as place, long from shapes)
     group by key order by min(place), key limit ${MOST_KEYS + 1}`,
  );
  if (keys.length > MOST_KEYS)
    throw fileError(file, undefined, `its objects have more than the limit of ${MOST_KEYS} different keys.`);
  if (keys.some(({ key }) => key === null))
    throw fileError(
      file,
      undefined,
      "some of its records are not objects.",
      'Each row must look like {"column": value}.',
    );
  const names = keys.map(({ key }) => key as string);

  const lists = async (path: readonly string[]) =>
    probe.value<boolean>(
      `select bool_and(json_type(json, ${quoteValue(pointer(...path))}) is not distinct from 'ARRAY') from ${documents([file.path])}`,
    );
  if (within && !(await lists(within)))
    throw fileError(file, undefined, `there is no array at ${shown(within.join("."))}, where \`records\` points.`);
  const wanted = new Set(expected.map(looseKey));
  if (!within && wanted.size > 0 && names.length <= 50 && !names.some((name) => wanted.has(looseKey(name)))) {
    const arrays: string[] = [];
    for (const name of names) if (await lists([name])) arrays.push(name);
    if (arrays.length === 1) return openRecords(file, framing, arrays, options);
  }
  if (names.length === 0) return emptyTable(file);

  const long = keys.some((key) => key.long);
  const paths = quoteValue(names.map((name) => pointer(name)));
  const exact = long
    ? `, ${records(`regexp_replace(json, ${quoteValue(LONG_NUMBER)}, '\\1"\\2"\\3', 'g')`)} as exact`
    : "";
  const lookups = `json_extract_string(json, ${paths}) as texts, json_type(json, ${paths}) as kinds, json_extract(json, ${paths}) as jsons`;
  const [quoted, exactJsons] = options.nestedDecimals
    ? [`, ${records(ALL_DIGITS)} as quoted`, `, json_extract(quoted, ${paths}) as exact_jsons`]
    : ["", ""];
  return {
    file,
    path: file.path,
    fields: names.map((name, index) => fieldAt(name, index + 1, long, options.nestedDecimals)),
    scan: (files) =>
      `select _file, ${lookups}${exactJsons}${long ? `, json_extract_string(exact, ${paths}) as digits` : ""}
       from (select file_index::integer as _file, ${records("json")} as json${quoted}${exact} from ${documents(files)})`,
    locate: async (row) =>
      framing === "newline_delimited" && !within ? lineWhere(file, (_, count) => count === row) : `record ${row}`,
  };
}

function fieldAt(name: string, place: number, long: boolean, exactJson = false): Field {
  const sql = long ? `if(kinds[${place}] = 'DOUBLE', digits[${place}], texts[${place}])` : `texts[${place}]`;
  return {
    name,
    sql,
    isNumber: `(kinds[${place}] <> 'VARCHAR')`,
    json: `jsons[${place}]`,
    ...(exactJson && { exactJson: `exact_jsons[${place}]` }),
  };
}

function reader(file: RawFile, framing: Framing): (paths: readonly string[]) => string {
  const size = framing === "unstructured" ? statSync(file.path).size : 0;
  if (size > LARGEST_DOCUMENT)
    throw fileError(
      file,
      undefined,
      "a single JSON document may be 1 GB at most.",
      "Save it as an array or as JSON Lines, which have no such limit.",
    );
  const largest = 2 ** Math.max(24, Math.ceil(Math.log2(size + 1)));
  const settings = `format = '${framing}', maximum_object_size = ${largest}, hive_partitioning = false, compression = 'uncompressed'`;
  return (paths) => `read_json_objects(${pathList(paths)}, ${settings})`;
}

function pointer(...keys: readonly string[]): string {
  return keys.map((key) => `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

/** The copy keeps the preamble's line breaks, so that line numbers hold. */
async function withoutPreamble(file: RawFile, { scratchFile, signal }: OpenOptions): Promise<RawFile> {
  const preamble = PREAMBLE.exec(readHead(file.path, 4096).toString("latin1"))?.[0] ?? "";
  if (preamble === "") return file;
  const path = await scratchFile();
  const output = createWriteStream(path);
  output.write(preamble.replace(/[^\n]/g, ""));
  await pipeline(createReadStream(file.path, { start: preamble.length }), output, { signal });
  return { name: file.name, path };
}

async function malformed(file: RawFile, framing: Framing, reason: string): Promise<Error> {
  if (reason.includes("maximum_object_size"))
    return fileError(file, undefined, "a record is longer than the limit of 16 MB.", CUT_SHORT);
  const record = /in record\/value (\d+)/.exec(reason)?.[1];
  const where =
    framing === "newline_delimited"
      ? await lineWhere(file, (line) => !isJson(line))
      : record && `near record ${record}`;
  const cause = (
    /Malformed JSON.*?\d: ([^.]*)/.exec(reason)?.[1] ??
    reason.replace(/^[\w ]+Error: /, "").split("\n")[0] ??
    ""
  ).replaceAll(file.path, file.name);
  return fileError(file, where, `this is not valid JSON: ${cause}.`, CUT_SHORT);
}

/** `count` is of the lines that are not blank. */
async function lineWhere(file: RawFile, test: (line: string, count: number) => boolean): Promise<string> {
  const input = createReadStream(file.path);
  let [number, count] = [0, 0];
  try {
    for await (const line of createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY })) {
      number++;
      if (line.trim() !== "" && test(line, ++count)) return `line ${number}`;
    }
    return "";
  } finally {
    input.destroy();
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
