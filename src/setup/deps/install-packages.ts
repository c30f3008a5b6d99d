import {
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { join, relative, resolve } from "node:path";
import { type Fault, invalid } from "../../base/faults.ts";
import { isInside } from "../../project/files/find-files.ts";
import { type Layout, loadLayout } from "../../project/load-layout.ts";
import type { ProjectOptions } from "../../project/project.ts";
import { hashOf, type LockEntry, readLock, writeLock } from "./lock-file.ts";
import { readRequests } from "./package-request.ts";
import { type Fetched, resolvePackages } from "./resolve-packages.ts";

export interface DepsOptions extends ProjectOptions {
  /** Take the newest versions that packages.yml allows, whatever the lock file says. */
  readonly upgrade?: boolean;
  readonly signal?: AbortSignal;
}

export interface DepsResult {
  /** `source` is a hub name, a URL or a folder; `version` a release or a commit. */
  readonly packages: readonly { readonly name: string; readonly source: string; readonly version?: string }[];
  /** Packages that an earlier run installed, and that are no longer listed. */
  readonly removed: readonly string[];
  readonly warnings: readonly Fault[];
}

export async function installPackages(options: DepsOptions): Promise<DepsResult> {
  const { layout, scope: given, report } = await loadLayout(options);
  const scope = { ...given, vars: { ...layout.vars, ...given.vars } };
  let staging: string | undefined;
  try {
    const requests = readRequests(layout.dir, scope, report);
    const previous = readLock(report);
    if (requests.length === 0 && previous.packages.length === 0)
      return { packages: [], removed: [], warnings: report.warnings };
    const hash = hashOf(requests);
    // A release can be checked against what is asked now. A commit cannot, so it holds only while the list is unchanged.
    const locked = options.upgrade ? [] : previous.packages.filter((entry) => entry.package || previous.hash === hash);

    const folder = packagesFolder(layout);
    // Everything is fetched before anything is replaced, so a failure leaves the installed packages as they were.
    staging = mkdtempSync(join(folder, ".download-"));
    const fetched = await resolvePackages(requests, {
      projectDir: layout.dir,
      staging,
      scope,
      locked,
      signal: options.signal,
    });
    checkNames(fetched, layout.name);
    for (const one of fetched) putInPlace(one, folder);

    const others = readdirSync(folder).filter(
      (name) => !name.startsWith(".") && !fetched.some((one) => one.name === name),
    );
    const removed = others.filter((name) =>
      previous.packages.some((entry) => entry.name === name && (!entry.local || isLink(join(folder, name)))),
    );
    for (const name of removed) rmSync(join(folder, name), { recursive: true, force: true });
    for (const name of others.filter((other) => !removed.includes(other)))
      report.warn({
        message: `${layout.packagesPath}/${name} is not in packages.yml, and was left as it is.`,
        hint: "It is loaded with the project until you remove it.",
      });
    writeLock(layout.dir, { packages: fetched.map(({ entry }) => entry), hash }, previous);

    const packages = fetched.map(({ name, entry }) => ({
      name,
      source: scope.secrets.redact(sourceOf(entry)),
      version: entry.version ?? entry.revision ?? undefined,
    }));
    return { packages, removed, warnings: report.warnings };
  } catch (error) {
    throw scope.secrets.redactError(error);
  } finally {
    if (staging) rmSync(staging, { recursive: true, force: true });
  }
}

function packagesFolder({ dir, packagesPath, paths }: Layout): string {
  mkdirSync(resolve(dir, packagesPath), { recursive: true });
  const folder = realpathSync(resolve(dir, packagesPath));
  if ([".", ...Object.values(paths).flat()].some((path) => isInside(folder, resolve(dir, path))))
    throw invalid(`The packages folder, ${packagesPath}, holds the project's own files.`, {
      hint: "Give packages a folder to themselves.",
    });
  return folder;
}

function checkNames(fetched: readonly Fetched[], projectName: string): void {
  const names = [projectName, ...fetched.map(({ name }) => name)];
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice === undefined) return;
  const sources = fetched.filter(({ name }) => name === twice).map(({ entry }) => sourceOf(entry));
  throw invalid(
    `Two packages are named "${twice}": ${[...(twice === projectName ? ["this project"] : []), ...sources].join(" and ")}.`,
    {
      hint: "List each package from one place only.",
    },
  );
}

function sourceOf(entry: LockEntry): string {
  return entry.package ?? entry.git ?? entry.tarball ?? entry.local ?? "";
}

function isLink(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
}

function putInPlace({ name, dir, entry }: Fetched, folder: string): void {
  const place = join(folder, name);
  // A local package may be kept in the packages folder itself, and is then the user's only copy.
  if (entry.local && existsSync(place) && !isLink(place) && isInside(place, dir)) return;
  rmSync(place, { recursive: true, force: true });
  if (!entry.local) renameSync(dir, place);
  // A link, so that edits show at once. Windows makes junctions without special rights, but only to absolute paths.
  else symlinkSync(process.platform === "win32" ? dir : relative(folder, dir), place, "junction");
}
