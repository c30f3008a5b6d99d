import { rm } from "node:fs/promises";
import { type Fault, failed, invalid, TsmodelError } from "../../base/faults.ts";
import { localCopies } from "../../storage/cache.ts";
import { openStore } from "../../storage/open-store.ts";
import type { Store } from "../../storage/store.ts";
import { transferAll } from "../../storage/transfer.ts";
import { type IngestContext, withStore } from "../context.ts";
import { deltaFolder } from "../delta-source.ts";
import type { FileSource } from "../file-source.ts";
import { compressionOf } from "../formats/decompress.ts";
import { identify } from "../formats/identify.ts";
import { hashFile } from "../hash-file.ts";
import { Scratch } from "../scratch.ts";
import type { Landing } from "./plan-landing.ts";

/** What became of one file. */
export interface LandedFile {
  /** Its path or URL, without credentials. */
  readonly from: string;
  /** Within the source's location, as `_source_file` will give it. */
  readonly path: string;
  /** `unchanged`: the same content was already there. `planned`: this was a dry run. */
  readonly status: "landed" | "replaced" | "unchanged" | "planned" | "error";
  readonly size?: number;
  readonly faults: readonly Fault[];
}

/** How far one file has come. */
export interface LandProgress {
  readonly path: string;
  readonly step: "read" | "write";
  readonly bytes: number;
  /** Absent if a web server does not say. */
  readonly size?: number;
}

export interface Copying {
  /** Replace a file that is there with other content. */
  readonly overwrite?: boolean;
  /** Only say where each file would go. */
  readonly dryRun?: boolean;
  readonly onProgress?: (progress: LandProgress) => void;
  /** Told of each file as it ends. */
  readonly onFile?: (file: LandedFile) => void;
}

interface Job extends Copying {
  readonly source: FileSource;
  readonly store: Store;
  readonly scratch: Scratch;
  readonly context: IngestContext;
}

/** Copies files into a source's location, each whole or not at all. One that fails does not hold up the rest. */
export function landFiles(
  source: FileSource,
  landings: readonly Landing[],
  copying: Copying,
  context: IngestContext,
): Promise<{ location: string; files: LandedFile[] }> {
  return withStore(source, context, async (store) => {
    if (store.kind === "http" || (await deltaFolder(store, source)) !== undefined)
      throw invalid(
        `Files cannot be landed in source ${source.label}: it is ${store.kind === "http" ? "on a web server" : "a Delta table"}.`,
      );
    const job = { ...copying, source, store, context, scratch: new Scratch(context.cacheDir) };
    try {
      const files = await transferAll(landings, async (landing) => {
        const file = await landOne(landing, job);
        job.onFile?.(file);
        return file;
      });
      return { location: context.secrets.redact(store.describe("")), files };
    } finally {
      await job.scratch.dispose();
    }
  });
}

async function landOne({ origin, path }: Landing, job: Job): Promise<LandedFile> {
  const { context, onProgress } = job;
  // The source's own credentials are for its own store, and must not go to another host.
  const from = await openStore(origin.location, undefined, context);
  const outcome = { from: context.secrets.redact(from.describe(origin.path)), path, faults: [] };
  const copy = await job.scratch.file();
  try {
    if (job.dryRun) return { ...outcome, status: "planned" };
    const file = await from.stat(origin.path);
    if (!file) throw failed(`There is no file at ${outcome.from}.`);
    let size = 0;
    // Only a copy of our own is sure not to change between being checked and being stored.
    await from.download(file, copy, (bytes) => {
      size = bytes;
      onProgress?.({ path, step: "read", bytes, ...(file.size > 0 && { size: file.size }) });
    });
    const raw = { name: path, path: copy };
    if (compressionOf(raw) === undefined) identify(raw, job.source.layout.format);
    return { ...outcome, size, status: await place(copy, size, path, job) };
  } catch (error) {
    if (!(error instanceof TsmodelError)) throw error;
    return { ...outcome, status: "error", faults: error.faults.map((fault) => context.secrets.redactFault(fault)) };
  } finally {
    from.close();
    await rm(copy, { force: true });
  }
}

async function place(copy: string, size: number, path: string, job: Job): Promise<LandedFile["status"]> {
  const { store, context } = job;
  const hash = await hashFile(copy, size, context.signal);
  const how = { move: true, onProgress: (bytes: number) => job.onProgress?.({ path, step: "write", bytes, size }) };
  const before = await store.stat(path);
  if (!before && (await store.upload(path, copy, { ...how, ifAbsent: true }))) return "landed";

  // With nothing there before, another writer has just got in first.
  const there = before ?? (await store.stat(path));
  if (there?.size === size) {
    const { paths, release } = await localCopies(store, [there], context);
    if ((await hashFile(paths[0] as string, size, context.signal).finally(release)) === hash) return "unchanged";
  }
  if (!job.overwrite || !before)
    throw failed(`${store.describe(path)} is already there, with other content.`, {
      hint: "Use --overwrite to replace it, or --name to keep both.",
    });
  await store.upload(path, copy, how);
  return "replaced";
}
