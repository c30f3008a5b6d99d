import { listed } from "../base/wording.ts";
import type { StoredFile } from "../storage/store.ts";
import { COMPRESSED, folderValues } from "./list-files.ts";

interface Known {
  readonly path: string;
  readonly size: number;
  readonly hash: string;
}

/** One file has one key, whether or not it is compressed, and however a file system stores its accents. */
function keyOf(path: string): string {
  return path.normalize("NFC").replace(COMPRESSED, "");
}

function nameOf(path: string): string {
  return keyOf(path.slice(path.lastIndexOf("/") + 1));
}

/** Of `a.csv` and `a.csv.gz` side by side, keeps the one that is loaded already, or else the plain one. */
export function withoutTwins(
  listed: readonly StoredFile[],
  loaded: ReadonlyMap<string, Known>,
  warn: (message: string) => void,
): readonly StoredFile[] {
  const kept = new Map<string, StoredFile>();
  for (const file of listed) {
    const key = keyOf(file.path);
    const twin = kept.get(key);
    // Both are read if an earlier load took both.
    if (twin && loaded.has(twin.path) && loaded.has(file.path)) kept.set(`/${file.path}`, file);
    else if (twin) {
      const [keep, leave] = loaded.has(file.path) ? [file, twin] : [twin, file];
      warn(`${leave.path} was left out, since by its name it is a copy of ${keep.path}. Rename it if it is not.`);
      kept.set(key, keep);
    } else kept.set(key, file);
  }
  return kept.size === listed.length ? listed : [...kept.values()];
}

interface FormerSelf<T> {
  readonly entry: T;
  /** It was in another folder, so only equal content shows that it is the same file. */
  readonly moved: boolean;
}

/**
 * For files at paths that were never loaded: the loaded file, now gone, that each may be. That is one which was
 * since compressed, or whose path gained or lost folders, as on a move into `archive/`. Each is claimed once.
 */
export function formerSelves<T extends Known>(
  unknown: readonly StoredFile[],
  gone: readonly T[],
): Map<string, FormerSelf<T>> {
  const byName = new Map<string, Set<T>>();
  for (const entry of unknown.length > 0 ? gone : [])
    byName.set(nameOf(entry.path), (byName.get(nameOf(entry.path)) ?? new Set<T>()).add(entry));
  const found = new Map<string, FormerSelf<T>>();
  for (const moved of [false, true]) {
    for (const { path, size } of unknown.filter(({ path }) => !found.has(path))) {
      const namesakes = byName.get(nameOf(path)) ?? new Set();
      for (const entry of namesakes) {
        if (moved ? !isMove(entry.path, path, entry.size === size) : keyOf(entry.path) !== keyOf(path)) continue;
        found.set(path, { entry, moved });
        namesakes.delete(entry);
        break;
      }
    }
  }
  return found;
}

/** Another `key=value` folder, or another folder at the same depth, makes it another day's or channel's file. */
function isMove(from: string, to: string, sameSize: boolean): boolean {
  if (!sameSize && COMPRESSED.test(from) === COMPRESSED.test(to)) return false;
  const [short = [], long = []] = [from, to].map((path) => keyOf(path).split("/")).sort((a, b) => a.length - b.length);
  let at = 0;
  for (const part of long) {
    if (part === short[at]) at++;
    else if (part.includes("=")) return false;
  }
  return at === short.length;
}

/** `orders (1).csv` is a file of its own, so it is loaded, but its rows will be there twice. */
export function warnOfCopies(fresh: readonly Known[], others: readonly Known[], warn: (message: string) => void): void {
  const hashes = new Set(fresh.map(({ hash }) => hash));
  const contentOf = ({ path, hash }: Known) => JSON.stringify([hash, ...folderValues(path)]);
  const first = new Map(others.filter(({ hash }) => hashes.has(hash)).map((file) => [contentOf(file), file.path]));
  const copies = fresh.flatMap((file) => {
    const original = first.get(contentOf(file));
    if (original === undefined) first.set(contentOf(file), file.path);
    return original === undefined || file.size === 0 ? [] : `${file.path} (as ${original})`;
  });
  if (copies.length > 0) warn(`Some files have the same content as others, and are read too: ${listed(copies, 3)}.`);
}
