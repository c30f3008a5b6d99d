import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { nextStamp, projectStamp } from "../build/watch-project.ts";
import type { Project } from "../project/project.ts";
import { readSeal } from "../warehouse/file-seal.ts";
import type { Target } from "../warehouse/target.ts";

/** A run writes these once it has let go of the warehouse, so they tell when there is news and it can be read. */
const RUN_ARTIFACTS = ["run_results.json", "sources.json"];

/** Gives a stamp that changes with the project's files, and at the end of each command that writes. */
export function siteStamper({ dir, targetDir, target }: Project): () => Promise<string> {
  let closedAt: number | undefined;
  return async () => {
    // A command such as restore leaves no artifact, so the database itself is watched, while no writer has it.
    const file = closedFile(target);
    if (file !== undefined) closedAt = changedAt(file);
    const runs = RUN_ARTIFACTS.map((name) => changedAt(join(targetDir, name)));
    return [await projectStamp(dir), closedAt, ...runs].join(" ");
  };
}

/** The file that holds the state, unless a writer may have it open. A long run's log comes and goes; a small catalog's stays. */
function closedFile(target: Target): string | undefined {
  if (target.type === "duckdb") return readSeal(target.path) === "broken" ? undefined : target.path;
  return target.type === "ducklake" && !existsSync(`${target.catalog}.wal`) ? target.catalog : undefined;
}

function changedAt(file: string): number | undefined {
  // A PostgreSQL catalog's address is no file, and may not even be a legal path.
  return existsSync(file) ? statSync(file, { throwIfNoEntry: false })?.ctimeMs : undefined;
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
