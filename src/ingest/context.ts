import { join } from "node:path";
import type { Project } from "../project/project.ts";
import type { CacheContext } from "../storage/cache.ts";
import { inStore } from "../storage/open-store.ts";
import type { Store } from "../storage/store.ts";
import type { FileSource } from "./file-source.ts";

export interface IngestContext extends CacheContext {
  readonly warn: (message: string) => void;
}

/** For one command. It gives each warning once, however many models and tests read the file. */
export function projectContext(
  { targetDir, target, secrets, env }: Pick<Project, "targetDir" | "target" | "secrets" | "env">,
  warn: IngestContext["warn"],
  signal?: AbortSignal,
): IngestContext {
  const given = new Set<string>();
  const warnOnce = (message: string) => {
    if (!given.has(message)) warn(message);
    given.add(message);
  };
  return {
    cacheDir: join(targetDir, "cache"),
    extensionDir: target.extensionDir,
    secrets,
    env,
    signal,
    warn: warnOnce,
  };
}

export function withStore<T>(
  source: FileSource,
  context: IngestContext,
  work: (store: Store) => Promise<T>,
): Promise<T> {
  return inStore(source.location, source.storage, context, work);
}
