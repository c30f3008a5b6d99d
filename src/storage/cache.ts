import { createHash, randomUUID } from "node:crypto";
import { existsSync, linkSync, mkdirSync, readdirSync, rmSync, statSync, utimesSync } from "node:fs";
import { copyFile, mkdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { invalid } from "../base/faults.ts";
import type { StorageContext, Store, StoredFile } from "./store.ts";
import { transferAll } from "./transfer.ts";

const DEFAULT_CACHE_MB = 4096;
/** No run holds its scratch folder this long: one that is older was left by a process that died. */
const ABANDONED_MS = 48 * 3_600_000;

export interface CacheContext extends StorageContext {
  readonly cacheDir: string;
  /** The target's folder of DuckDB extensions, for files that take one to read. */
  readonly extensionDir?: string;
}

interface LocalCopies {
  /** In the order of the files asked for. */
  readonly paths: readonly string[];
  release(): Promise<void>;
}

/** A new empty folder under the cache, for files that live as long as one piece of work. The caller removes it. */
export async function scratchFolder(cacheDir: string): Promise<string> {
  const dir = join(cacheDir, "scratch", randomUUID());
  await mkdir(dir, { recursive: true });
  return dir;
}

/**
 * Paths at which DuckDB can read these files: their own if local, else copies from the cache, downloaded as needed.
 * Each caller holds hard links of its own, so trimming the cache never takes a file from a reader in any process.
 */
export async function localCopies(
  store: Store,
  files: readonly StoredFile[],
  context: CacheContext,
): Promise<LocalCopies> {
  if (store.kind === "local" || files.length === 0)
    return { paths: files.map(({ path }) => store.localPath(path) as string), release: async () => {} };
  const limitBytes = cacheLimit(context.env);
  const entries = join(context.cacheDir, "files");
  mkdirSync(entries, { recursive: true });
  const held = await scratchFolder(context.cacheDir);
  const release = async () => {
    await rm(held, { recursive: true, force: true });
    trim(context.cacheDir, limitBytes);
  };
  const copy = async (file: StoredFile, index: number) => {
    const key = createHash("sha256").update(`${store.describe(file.path)}\n${file.size}\n${file.stamp}`);
    const [entry, path] = [join(entries, key.digest("hex")), join(held, String(index))];
    if (await borrow(entry, path)) return path;
    await store.download(file, path);
    await keep(path, entry);
    return path;
  };
  try {
    return { paths: await transferAll(files, copy), release };
  } catch (error) {
    await release();
    throw error;
  }
}

async function borrow(entry: string, path: string): Promise<boolean> {
  if (!existsSync(entry)) return false;
  try {
    await linkOrCopy(entry, path);
    utimesSync(entry, new Date(), new Date());
    return true;
  } catch {
    // Another process has just trimmed it.
    await rm(path, { force: true });
    return false;
  }
}

async function keep(path: string, entry: string): Promise<void> {
  await linkOrCopy(path, `${path}.entry`);
  await rename(`${path}.entry`, entry);
}

async function linkOrCopy(from: string, to: string): Promise<void> {
  try {
    linkSync(from, to);
  } catch {
    await copyFile(from, to);
  }
}

function cacheLimit(env: StorageContext["env"]): number {
  const megabytes = Number(env.TSMODEL_CACHE_MB || DEFAULT_CACHE_MB);
  if (!(megabytes >= 0))
    throw invalid(`TSMODEL_CACHE_MB must be a number of megabytes, not "${env.TSMODEL_CACHE_MB}".`);
  return megabytes * 2 ** 20;
}

/** Drops the files that were used longest ago, until the rest fit. */
function trim(cacheDir: string, limitBytes: number): void {
  let total = 0;
  for (const { path, size } of newestFirst(join(cacheDir, "files"))) {
    total += size;
    if (total > limitBytes) rmSync(path, { force: true });
  }
  for (const { path, usedMs } of newestFirst(join(cacheDir, "scratch"))) {
    if (Date.now() - usedMs > ABANDONED_MS) rmSync(path, { recursive: true, force: true });
  }
}

function newestFirst(dir: string): { path: string; size: number; usedMs: number }[] {
  return (existsSync(dir) ? readdirSync(dir) : [])
    .flatMap((name) => {
      const stats = statSync(join(dir, name), { throwIfNoEntry: false });
      return stats ? [{ path: join(dir, name), size: stats.size, usedMs: stats.mtimeMs }] : [];
    })
    .sort((a, b) => b.usedMs - a.usedMs);
}
