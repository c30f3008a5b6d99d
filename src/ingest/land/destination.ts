import picomatch from "picomatch";
import { invalid } from "../../base/faults.ts";
import type { FileSource } from "../file-source.ts";
import { extensionOf } from "../formats/identify.ts";
import { sourceMatcher, WILDCARD } from "../list-files.ts";

const DAY_FOLDER = "ingestion_date=";

export function dayFolder(day: string): string {
  const date = new Date(`${day}T00:00:00Z`);
  if (Number.isNaN(date.getTime()) || date.toISOString().slice(0, 10) !== day)
    throw invalid(`An ingestion date is a day such as 2026-01-31, not "${day}".`);
  return DAY_FOLDER + day;
}

export function isPlainName(name: string): boolean {
  return !/^\.{0,2}$|[/\\\p{Cc}]/u.test(name);
}

interface Wish {
  readonly name: string;
  /** Each takes the place of a folder with a wildcard in the source's pattern. */
  readonly folders: readonly string[];
  /** For a pattern with an `ingestion_date=*` folder that `folders` does not fill. */
  readonly today: string;
  /** It may take the name of the source's one file. */
  readonly mayRename: boolean;
}

/** A function that gives the path at which a source would read a file, if there is one. */
export function destinations(source: FileSource): (wish: Wish) => string | undefined {
  const reads = sourceMatcher(source);
  const [only = "", ...others] = source.files;
  const fixed = others.length === 0 && !WILDCARD.test(only) ? only : undefined;
  return (wish) => {
    if (fixed !== undefined && wish.mayRename && wish.folders.length === 0)
      return ["", extensionOf(fixed)].includes(extensionOf(wish.name)) ? fixed : undefined;
    return source.files.map((pattern) => underPattern(pattern, wish)).find((path) => path && reads(path));
  };
}

function underPattern(pattern: string, { name, folders, today }: Wish): string | undefined {
  const spare = [...folders];
  const path: string[] = [];
  for (const part of pattern.split("/").slice(0, pattern.endsWith("**") ? undefined : -1)) {
    const at = spare.findIndex((folder) => picomatch.isMatch(folder, part, { nocase: true }));
    if (part === "**") path.push(...spare.splice(0));
    else if (!WILDCARD.test(part)) path.push(part);
    else if (at >= 0) path.push(...spare.splice(at, 1));
    else if (part.toLowerCase() === `${DAY_FOLDER}*`) path.push(dayFolder(today));
    else return undefined;
    // A copied folder may already have the pattern's own folders in it.
    if (at >= 0 && !WILDCARD.test(part)) spare.splice(at, 1);
  }
  return [...path, ...spare, name].join("/");
}
