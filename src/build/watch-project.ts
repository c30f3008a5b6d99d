import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { glob } from "tinyglobby";
import { digest } from "../base/hash.ts";

/** In the target folder. Commands such as `restore` leave no artifact, and write this so that a watcher hears of them. */
export const LAST_COMMAND = "cache/last-command";

const POLL_MS = 400;

/**
 * A digest of the names, sizes and times of the files that define a project.
 * It only lists and stats: opening the warehouse's file from Node would drop this process's lock on it.
 */
export async function projectStamp(dir: string): Promise<string> {
  const paths = await glob(["**/*.{sql,yml,yaml,ts,mts,cts,js,mjs,cjs,md,py}", "{seeds,tests}/**/*.csv", ".env"], {
    cwd: dir,
    absolute: true,
    caseSensitiveMatch: false,
    ignore: ["**/node_modules", "target", "logs", "**/site-packages"],
  });
  const stamps = paths.sort().map((path) => {
    const stat = statSync(path, { throwIfNoEntry: false });
    return [path, stat?.size, stat?.mtimeMs];
  });
  return digest(stamps);
}

/** Waits until `stamp` gives something other than `since` and has stopped changing, as a file being copied does. Gives the new stamp. */
export async function nextStamp(stamp: () => Promise<string>, since: string, signal?: AbortSignal): Promise<string> {
  for (let last = since; ; ) {
    await sleep(POLL_MS, undefined, { signal });
    const now = await stamp();
    if (now !== since && now === last) return now;
    last = now;
  }
}
