import { existsSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { escapePath, globSync } from "tinyglobby";
import type { ProjectFile } from "../project.ts";
import { placeName, readText } from "./read-text.ts";

export interface FoundFile extends ProjectFile {
  /** In lower case, with no dot: `sql`, `yml`, `model.ts`. */
  readonly extension: string;
}

/** Editors' backups, lock files and autosaves start with one of `.#~`. */
const WANTED = /^([^.#~].*?)\.(model\.[cm]?[jt]s|sql|ya?ml|md|csv|tsv|py)$/i;

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

/** Lists a package's files by search path, in a fixed order. A folder is read once, however often it is asked for. */
export function fileFinder(
  packageDir: string,
  projectDir: string,
  skipped: readonly string[] = [],
): (paths: readonly string[]) => FoundFile[] {
  const isIgnored = ignoreRules(packageDir, projectDir);
  const listed = new Map<string, FoundFile[]>();

  const list = (root: string): FoundFile[] => {
    if (!isFolder(root)) return [];
    const prefix = placeName(projectDir, root);
    const inner = skipped
      .filter((folder) => folder !== root && isInside(root, folder))
      .map((folder) => `${escapePath(placeName(root, folder))}/**`);
    return globSync("**/*", { cwd: root, ignore: ["**/node_modules/**", ...inner], expandDirectories: false })
      .sort()
      .flatMap((within) => {
        const folders = within.split("/");
        const [, name, extension] = WANTED.exec(folders.pop() ?? "") ?? [];
        const path = join(root, within);
        if (name === undefined || extension === undefined || isIgnored(path)) return [];
        return {
          name,
          extension: extension.toLowerCase(),
          folders,
          path,
          file: prefix ? `${prefix}/${within}` : within,
        };
      });
  };

  return (paths) => {
    const found = new Map<string, FoundFile>();
    for (const root of paths.map((path) => resolve(packageDir, path))) {
      if (!listed.has(root)) listed.set(root, list(root));
      for (const file of listed.get(root) ?? []) if (!found.has(file.path)) found.set(file.path, file);
    }
    return [...found.values()];
  };
}

function ignoreRules(packageDir: string, projectDir: string): (path: string) => boolean {
  const paths = [".dbtignore", ".tsmodelignore"].map((name) => join(packageDir, name)).filter(existsSync);
  if (paths.length === 0) return () => false;
  const ignore = createRequire(import.meta.url)("ignore") as typeof import("ignore");
  const rules = ignore({ ignorecase: false }).add(
    paths.map((path) => readText(path, placeName(projectDir, path))).join("\n"),
  );
  return (path) => isInside(packageDir, path) && rules.ignores(placeName(packageDir, path));
}
