import picomatch from "picomatch";
import { percentDecoded } from "../storage/location.ts";
import { byPath, type Store, type StoredFile } from "../storage/store.ts";
import { columnKey, type FileSource } from "./file-source.ts";

/** Hidden files, Office's lock files, unfinished downloads, and what Spark, Windows and zip tools leave beside data. */
const LITTER =
  /(^|\/)(\.|~\$|(__MACOSX|_temporary|_delta_log)\/|(_SUCCESS|_(common_)?metadata|_(started|committed)_\d+|Thumbs\.db|desktop\.ini)$)|\.(crdownload|partial|part|tmp)$|_\$folder\$$/i;
export const WILDCARD = /[*?[{]/;
export const COMPRESSED = /\.(gz|gzip|zst|zstd)$/i;

/** The files that a source's patterns take in, sorted by path. */
export async function listFiles(store: Store, source: FileSource): Promise<StoredFile[]> {
  const found = new Map<string, StoredFile>();
  const wanted = sourceMatcher(source);
  const depths = new Map<string, number>();
  for (const pattern of source.files) {
    // A name without wildcards needs no right to list, and is all that a web server can answer.
    const plain = store.kind === "http" || !WILDCARD.test(pattern);
    const file = plain ? await store.stat(pattern) : undefined;
    if (file) found.set(file.path, file);
    else if (store.kind !== "http" || WILDCARD.test(pattern)) {
      const folder = fixedFolder(pattern);
      const below = pattern.includes("**")
        ? Number.POSITIVE_INFINITY
        : pattern.slice(folder.length).replace(/^\//, "").split("/").length;
      depths.set(folder, Math.max(below, depths.get(folder) ?? 0));
    }
  }
  for (const [folder, depth] of depths) for (const file of await store.list(folder, depth)) found.set(file.path, file);
  return [...found.values()].filter(({ path }) => wanted(path)).sort(byPath);
}

export function sourceMatcher(source: FileSource): (path: string) => boolean {
  const included = patternMatcher(source.files);
  const excluded = excludeMatcher(source);
  const folders = source.files.map(fixedFolder);
  const litter = (path: string) =>
    LITTER.test(path) &&
    !source.files.includes(path) &&
    !folders.some((folder) => folder !== "" && path.startsWith(folder) && !LITTER.test(path.slice(folder.length)));
  return (path) => included(path) && !litter(path) && !excluded(path);
}

/** A pattern with no folder in it excludes that name at any depth. */
function excludeMatcher({ exclude }: FileSource): (path: string) => boolean {
  return patternMatcher(exclude.map((pattern) => (pattern.includes("/") ? pattern : `**/${pattern}`)));
}

/** The folders of a pattern that come before its first wildcard. */
export function fixedFolder(pattern: string): string {
  const folders = pattern.split("/").slice(0, -1);
  const wild = folders.findIndex((part) => WILDCARD.test(part));
  return (wild < 0 ? folders : folders.slice(0, wild)).join("/");
}

/** The `key=value` folders of a path, by `columnKey`. Hive and Spark escape both sides, and have a word for null. */
export function folderValues(path: string): Map<string, string | null> {
  const values = new Map<string, string | null>();
  for (const folder of path.split("/").slice(0, -1)) {
    const at = folder.indexOf("=");
    if (at <= 0) continue;
    const value = percentDecoded(folder.slice(at + 1));
    values.set(
      columnKey(percentDecoded(folder.slice(0, at))),
      value === "" || value === "__HIVE_DEFAULT_PARTITION__" ? null : value,
    );
  }
  return values;
}

function patternMatcher(patterns: readonly string[]): (path: string) => boolean {
  if (patterns.length === 0) return () => false;
  // Round brackets are common in names, as in "orders (1).csv", and would be read as a group.
  const escaped = patterns.map((pattern) => pattern.normalize("NFC").replace(/[()|]/g, "\\$&"));
  const matches = picomatch(escaped, { nocase: true, dot: true, nonegate: true, windows: false });
  return (stored) => {
    const path = stored.normalize("NFC");
    return matches(path) || patterns.includes(path) || (COMPRESSED.test(path) && matches(path.replace(COMPRESSED, "")));
  };
}
