import { statSync } from "node:fs";
import { basename, dirname } from "node:path";
import { invalid } from "../../base/faults.ts";
import { LocalStore } from "../../storage/local.ts";
import { isUrl, percentDecoded, resolveLocation, splitQuery } from "../../storage/location.ts";

/** A file to be landed. */
export interface Origin {
  /** The store that has it, and its path there. A web address is a store of one file, whose path is empty. */
  readonly location: string;
  readonly path: string;
  /** Empty if a web address ends without one. */
  readonly name: string;
  /** Set for a file found in a folder that was given: the folders between the two. */
  readonly folders?: readonly string[];
}

/** The files that one argument stands for. Local paths are relative to the shell. */
export async function originsOf(argument: string): Promise<Origin[]> {
  const location = resolveLocation(argument, process.cwd());
  if (isUrl(location)) return [atUrl(location)];
  const stats = statSync(location, { throwIfNoEntry: false });
  if (stats?.isFile()) return [{ location: dirname(location), path: basename(location), name: basename(location) }];
  if (!stats?.isDirectory()) throw invalid(`There is no file or folder ${argument}.`);
  return (await new LocalStore(location).list()).map(({ path }) => {
    const folders = path.split("/");
    return { location, path, name: folders.pop() as string, folders };
  });
}

function atUrl(url: string): Origin {
  const [base, query] = splitQuery(url);
  const [, folder = base, last = ""] = /^(\w+:\/\/.*)\/([^/]*)$/s.exec(base) ?? [];
  if (!/^https?:/i.test(url)) return { location: folder + (query && `?${query}`), path: last, name: last };
  return { location: url, path: "", name: percentDecoded(last.replace(/#.*/s, "")) };
}
