import { statSync } from "node:fs";
import { join } from "node:path";
import { LAST_COMMAND, nextStamp, projectStamp } from "../build/watch-project.ts";

/** A run writes these once it has let go of the warehouse, so they tell when there is news and it can be read. */
const RUN_ARTIFACTS = ["run_results.json", "sources.json", LAST_COMMAND];

/** Changes with the project's files and at the end of each command that writes. */
export async function siteStamp(dir: string, targetDir: string): Promise<string> {
  const runs = RUN_ARTIFACTS.map((name) => statSync(join(targetDir, name), { throwIfNoEntry: false })?.mtimeMs);
  return [await projectStamp(dir), ...runs].join(" ");
}

/** Calls `refresh` after each change since the stamp `since`, never twice at once, until `signal` aborts. */
export async function followChanges(
  stamp: () => Promise<string>,
  since: string,
  signal: AbortSignal,
  refresh: () => Promise<void>,
): Promise<void> {
  try {
    // Each stamp is taken before the files are read, so a change during a refresh brings another.
    for (let last = since; ; await refresh()) last = await nextStamp(stamp, last, signal);
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}
