import { existsSync, lstatSync, readdirSync, realpathSync, rmdirSync, unlinkSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { invalid, TsmodelError } from "../base/faults.ts";
import { readHead } from "../base/file-ends.ts";
import { isInside } from "../project/files/find-files.ts";
import { placeName } from "../project/files/read-text.ts";
import { type Layout, loadLayout } from "../project/load-layout.ts";
import type { ProjectOptions } from "../project/project.ts";
import { hasLock, readLock } from "./deps/lock-file.ts";

/** Paths are relative to the project. */
export interface CleanResult {
  /** The folders that held something, with the number of files removed from each. */
  readonly cleaned: readonly { readonly folder: string; readonly files: number }[];
  /** Files that tsmodel could not make again. */
  readonly kept: readonly string[];
}

/** What tsmodel and dbt write. Anything else may be someone's data, whatever folder it is in. */
const ARTIFACT =
  /\.(sql|html|msgpack|gpickle)$|^dbt\.log(\.\d+)?$|^(manifest|catalog|run_results|sources|graph_summary|semantic_manifest|perf_info)\.json$/;

export async function cleanProject(options: ProjectOptions): Promise<CleanResult> {
  const { layout, report } = await loadLayout(options);
  const { dir } = layout;
  const folders = layout.cleanTargets
    .map((written) => ({ written, path: resolve(dir, written) }))
    .filter(({ path }) => existsSync(path));
  const faults = folders.flatMap(({ written, path }) => refusal(written, realpathSync(path), layout)?.faults ?? []);
  if (faults.length > 0) throw new TsmodelError("invalid", faults);

  // Downloads and scratch files can be had again, whatever they are called.
  const packages = resolve(dir, layout.packagesPath);
  const disposable = [resolve(dir, layout.targetPath, "cache"), ...(hasLock(dir) ? [packages] : [])];
  // A local package may be kept in the packages folder itself, and is then the user's only copy.
  const locals = (report.attempt(() => readLock(report))?.packages ?? [])
    .flatMap(({ local }) => (local ? resolve(dir, local) : []))
    .filter((folder) => isInside(packages, folder));
  const kept: string[] = [];
  const sweep = (path: string): number => {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) {
      const removed = readdirSync(path).reduce((sum, name) => sum + sweep(join(path, name)), 0);
      if (readdirSync(path).length === 0) rmdirSync(path);
      return removed;
    }
    if (!stats) return 0;
    const holdsIt = (folder: string) => isInside(folder, dirname(path));
    const isDisposable = disposable.some(holdsIt) && !locals.some(holdsIt);
    // A link is never followed, and a database is known by its content, since it can have any name.
    const canGo = stats.isSymbolicLink()
      ? isDisposable
      : (isDisposable || (ARTIFACT.test(basename(path)) && !isInside(packages, path))) &&
        stats.isFile() &&
        !isDatabase(path);
    if (canGo) unlinkSync(path);
    else kept.push(placeName(dir, path));
    return canGo ? 1 : 0;
  };
  const cleaned = folders
    .map(({ path }) => ({ folder: placeName(dir, path), files: sweep(path) }))
    .filter(({ files }) => files > 0);
  return { cleaned, kept: [...new Set(kept)] };
}

function refusal(written: string, path: string, { dir, paths }: Layout): TsmodelError | undefined {
  const refuse = (why: string) =>
    invalid(`Nothing was cleaned: "${written}" ${why}.`, { hint: "Take it out of the folders to clean." });
  if (!isInside(dir, path)) return refuse("is outside the project");
  if (path === dir) return refuse("is the project itself");
  const own = [...Object.values(paths).flat(), ".git", "node_modules"].map((folder) => resolve(dir, folder));
  const overlap = own.find((folder) => folder !== dir && (isInside(path, folder) || isInside(folder, path)));
  return overlap === undefined
    ? undefined
    : refuse(`overlaps ${placeName(dir, overlap)}, which holds the project's own files`);
}

function isDatabase(path: string): boolean {
  return /[.-]wal$/.test(path) || /^(.{8}DUCK|SQLite format 3)/s.test(readHead(path, 16).toString("latin1"));
}
