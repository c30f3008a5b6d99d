import { posix } from "node:path";
import { groupsOf } from "../../base/lists.ts";
import { columnKey } from "../../ingest/file-source.ts";
import { extensionOf } from "../../ingest/formats/identify.ts";
import { sourceMatcher } from "../../ingest/list-files.ts";
import type { StoredFile } from "../../storage/store.ts";
import { type DataFolder, literalName } from "./data-folder.ts";
import { nameGiver, snakeCase } from "./names.ts";

export interface HeadedFile extends StoredFile {
  /** Of a workbook that holds several tables. */
  readonly sheet?: string;
  readonly header: readonly string[];
}

/** Files that make one table. */
export interface FileGroup {
  readonly name: string;
  readonly files: readonly HeadedFile[];
  readonly patterns: readonly string[];
  readonly sheet?: string;
  /** More files are to be expected, as against new versions of this one. */
  readonly grows: boolean;
}

/** A date or a counter in a file's name, with what joins it on. */
const NUMBERS = /\d+([-_. T]\d+)*/g;
/** What a browser adds to the name of a second download. */
const COPY_NUMBER = / \(\d\d?\)$/;
/** A folder that divides a table: `2025`, `2025-01` or `day=2025-01-31`. */
const PARTITION = /^[\d_-]+$|^[^=]+=/;

/** Files are one table when their columns agree and they share a folder of their own, or a name but for its numbers. */
export function groupFiles(
  files: readonly HeadedFile[],
  everyPath: readonly string[],
  folder: DataFolder,
): FileGroup[] {
  // Each table gets three models.
  const named = nameGiver(["stg_", "raw_"]);
  const group = (name: string, members: readonly HeadedFile[], pattern?: string): FileGroup => {
    const matches = pattern === undefined ? undefined : sourceMatcher(folder.source({ files: pattern }));
    const own = new Set(members.map(({ path }) => path));
    const isExact = pattern !== undefined && everyPath.every((path) => matches?.(path) === own.has(path));
    const sheet = members[0]?.sheet;
    return {
      name: named(snakeCase(`${name} ${sheet ?? ""}`, "data")),
      sheet,
      files: members,
      patterns: isExact ? [pattern] : [...own].map(literalName),
      grows: isExact,
    };
  };

  const kindOf = ({ path, sheet }: HeadedFile) => [tableFolder(path), extensionOf(path), sheet].join("\0");
  return groupsOf(files, kindOf).flatMap((siblings) => {
    const [{ path: first }] = siblings;
    const home = tableFolder(first);
    const isPartitioned = siblings.some(({ path }) => tableFolder(path) !== dirOf(path));
    const prefix = `${home && `${literalName(home)}/`}${isPartitioned ? "**/" : ""}`;
    if (home !== "" && (siblings.length > 1 || isPartitioned) && agree(siblings))
      return group(posix.basename(home), siblings, `${prefix}*.${extensionOf(first)}`);

    return groupsOf(siblings, ({ path }) => stemOf(path).replace(NUMBERS, "\0").toLowerCase()).flatMap((alike) => {
      const stem = stemOf(alike[0].path);
      // A lone file with a year in its name is most likely the first of a series.
      const isSeries = alike.length > 1 ? agree(alike) : isPartitioned || /(19|20)\d\d/.test(stem);
      if (!isSeries) return alike.map((file) => group(stemOf(file.path).replace(COPY_NUMBER, ""), [file]));
      const name = stem.replace(NUMBERS, " ");
      return group(
        /\p{L}/u.test(name) ? name : posix.basename(home),
        alike,
        `${prefix}${literalName(stem).replace(NUMBERS, "[0-9]*")}.${extensionOf(first)}`,
      );
    });
  });
}

/** Columns come and go over time, but most stay. */
function agree([first, ...others]: readonly HeadedFile[]): boolean {
  const known = new Set(first?.header.map(columnKey));
  return others.every(
    ({ header }) =>
      header.filter((name) => known.has(columnKey(name))).length >= 0.7 * Math.max(known.size, header.length),
  );
}

function dirOf(path: string): string {
  return path.split("/").slice(0, -1).join("/");
}

function tableFolder(path: string): string {
  const folders = path.split("/").slice(0, -1);
  const end = folders.findIndex((name) => PARTITION.test(name));
  return folders.slice(0, end < 0 ? undefined : end).join("/");
}

function stemOf(path: string): string {
  return posix.basename(path).replace(/\.\w+?(\.(gz|gzip|zst|zstd))?$/i, "");
}
