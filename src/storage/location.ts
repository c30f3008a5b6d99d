import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { invalid, messageOf } from "../base/faults.ts";

export function isUrl(location: string): boolean {
  return /^[a-z][a-z0-9+.-]+:\/\//i.test(location);
}

/** An absolute folder or a URL, from what a user wrote in a project at `baseDir`. */
export function resolveLocation(location: string, baseDir: string): string {
  if (/^file:\/\//i.test(location)) return resolve(pathOfFileUrl(location));
  return isUrl(location) ? location : resolve(baseDir, location);
}

function pathOfFileUrl(url: string): string {
  try {
    return fileURLToPath(url);
  } catch (error) {
    throw invalid(`${url} is not the URL of a folder: ${messageOf(error)}.`, {
      hint: "Write file:///folder with three slashes, or just the path.",
    });
  }
}

/** A folder or file inside a location. A URL keeps its query, where a SAS token lives. */
export function joinLocation(location: string, ...parts: readonly string[]): string {
  if (!isUrl(location)) return join(location, ...parts);
  const [base, query] = splitQuery(location);
  const inner = parts.filter((part) => part !== "").flatMap((part) => part.split("/"));
  const spelled = /^https?:/i.test(location) ? inner.map(encodeURIComponent) : inner;
  return [base.replace(/\/+$/, ""), ...spelled].join("/") + (query ? `?${query}` : "");
}

/** In an S3 key a question mark is an ordinary character. */
export function splitQuery(url: string): [base: string, query: string] {
  const at = /^s3/i.test(url) ? -1 : url.indexOf("?");
  return at < 0 ? [url, ""] : [url.slice(0, at), url.slice(at + 1)];
}

/** Text in which a percent sign starts no escape is taken as it is. */
export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** A local path as DuckDB's readers must be given it: they take every path for a pattern. */
export function literalPattern(path: string): string {
  return path.replace(/[[*?]/g, "[$&]");
}
