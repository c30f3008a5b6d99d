import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { describePlace, type Fault, invalid, TsmodelError } from "../../base/faults.ts";
import { isFolder, isInside } from "../../project/files/find-files.ts";
import { placeName } from "../../project/files/read-text.ts";
import type { Scope } from "../../project/files/render-values.ts";
import { readLayout } from "../../project/load-layout.ts";
import { Report } from "../../project/report.ts";
import { hasProjectFile, isPackage } from "../../project/settings/project-file.ts";
import { unpack } from "./download.ts";
import { checkOut } from "./git.ts";
import { chooseRelease, type HubRequest, hubListing, type Listing } from "./hub.ts";
import type { LockEntry } from "./lock-file.ts";
import { type PackageRequest, readRequests } from "./package-request.ts";

/** A package whose files are at hand, ready to be put in place. */
export interface Fetched {
  readonly name: string;
  readonly dir: string;
  readonly entry: LockEntry;
  readonly requests: readonly PackageRequest[];
}

interface Resolving {
  readonly projectDir: string;
  /** An empty folder for downloads. */
  readonly staging: string;
  readonly scope: Scope;
  /** The entries of the lock file that still hold. */
  readonly locked: readonly LockEntry[];
  readonly signal?: AbortSignal;
}

type Group = readonly [PackageRequest, ...PackageRequest[]];

/** Each round adds one level of packages, or revises a choice in the light of them. */
const MOST_ROUNDS = 50;

/** One version of every package that the requests lead to. */
export async function resolvePackages(roots: readonly PackageRequest[], resolving: Resolving): Promise<Fetched[]> {
  const fetcher = new Fetcher(resolving);
  let chosen: Fetched[] = [];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const groups = new Map<string, Group>();
    for (const request of [...roots, ...chosen.flatMap(({ requests }) => requests)]) {
      const key = identity(request, resolving.projectDir);
      groups.set(key, [...(groups.get(key) ?? []), request] as unknown as Group);
    }
    // Settled, so that no download is still writing when a failure clears the staging folder.
    const results = await Promise.allSettled([...groups].map(([key, group]) => fetcher.fetch(key, group)));
    const faults: Fault[] = [];
    for (const [index, result] of results.entries()) {
      if (result.status === "fulfilled") continue;
      if (!(result.reason instanceof TsmodelError)) throw result.reason;
      const place = [...groups.values()][index]?.[0].place;
      faults.push(...result.reason.faults.map((fault) => ({ place, ...fault })));
    }
    if (faults.length > 0)
      throw new TsmodelError(
        results.some((result) => result.status === "rejected" && result.reason.kind === "invalid")
          ? "invalid"
          : "failed",
        faults,
      );
    const next = results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
    if (next.length === chosen.length && next.every((one) => chosen.includes(one))) return next;
    chosen = next;
  }
  throw invalid("The packages' versions do not settle: each choice rules out another.", {
    hint: "Pin them in packages.yml.",
  });
}

function identity(request: PackageRequest, projectDir: string): string {
  if ("package" in request) return `hub ${request.package}`;
  if ("git" in request) return `git ${request.git.replace(/(\.git)?\/*$/, "")} ${request.subdirectory ?? ""}`;
  return "tarball" in request ? `tarball ${request.tarball}` : localFolder(request, projectDir);
}

/** dbt takes every local path from the root project, even one that a package lists. */
function localFolder({ local, from }: { local: string; from: string }, projectDir: string): string {
  const found = [resolve(from, local), resolve(projectDir, local)].find(existsSync);
  return found === undefined ? resolve(from, local) : realpathSync(found);
}

/** Fetches each version of a package once. */
class Fetcher {
  readonly #listings = new Map<string, Listing>();
  readonly #fetched = new Map<string, Fetched>();
  #folders = 0;

  constructor(private readonly resolving: Resolving) {}

  async fetch(key: string, group: Group): Promise<Fetched> {
    const { projectDir, staging, locked, scope, signal } = this.resolving;
    const [request] = group;
    if ("package" in request) {
      const listing = this.#listings.get(key) ?? (await hubListing(request.package, scope.env, signal));
      this.#listings.set(key, listing);
      const pin = locked.find((entry) => entry.package === request.package)?.version ?? undefined;
      const version = chooseRelease(listing, group as readonly HubRequest[], pin);
      const url = listing[version]?.downloads.tarball ?? "";
      return this.#once(`${key} ${version}`, request.package, async (folder) => [
        await unpack(url, folder, signal),
        { package: request.package, version },
      ]);
    }
    if ("tarball" in request) {
      const tarball = String(request.unrendered.tarball);
      return this.#once(key, tarball, async (folder) => [await unpack(request.tarball, folder, signal), { tarball }]);
    }
    if ("git" in request) {
      const git = String(request.unrendered.git);
      const subdirectory = request.subdirectory ?? undefined;
      const pin = locked.find(
        (entry) => entry.git === git && (entry.subdirectory ?? undefined) === subdirectory,
      )?.revision;
      const revision = pin ?? agreedRevision(git, group);
      return this.#once(`${key} ${revision}`, git, async (folder) => {
        const dir = resolve(folder, subdirectory ?? ".");
        if (!isInside(folder, dir)) throw invalid("subdirectory must lie inside the repository.");
        return [
          dir,
          { git, revision: await checkOut(request.git, revision, folder, request.from, signal), subdirectory },
        ];
      });
    }
    if (isInside(staging, request.from))
      throw invalid(
        `A downloaded package lists the local folder ${request.local}, which only the project itself may do.`,
      );
    if (!isFolder(key)) throw invalid(`There is no folder ${request.local}.`);
    const local = request.from === projectDir ? String(request.unrendered.local) : placeName(projectDir, key);
    return this.#once(key, local, async () => [key, { local }]);
  }

  async #once(
    key: string,
    label: string,
    obtain: (folder: string) => Promise<[dir: string, entry: LockEntry]>,
  ): Promise<Fetched> {
    const known = this.#fetched.get(key);
    if (known) return known;
    const { staging, scope, projectDir } = this.resolving;
    const [dir, entry] = await obtain(join(staging, String(this.#folders++)));
    // A download has no folder name of its own to go by.
    if (!(entry.local ? isPackage(dir) : hasProjectFile(dir)))
      throw invalid(`${label} is not a package: it has no dbt_project.yml or tsmodel.config.ts.`);
    const report = new Report(projectDir);
    const { name } = await readLayout(dir, scope, report);
    const requests = readRequests(dir, scope, report).map((request) =>
      entry.local ? request : { ...request, place: { ...request.place, file: `${name}/packages.yml` } },
    );
    const fetched = { name, dir, entry: { ...entry, name }, requests };
    this.#fetched.set(key, fetched);
    return fetched;
  }
}

function agreedRevision(git: string, group: Group): string {
  const pinned = group.flatMap((request) =>
    "git" in request && request.revision ? { revision: request.revision, place: request.place } : [],
  );
  if (new Set(pinned.map(({ revision }) => revision)).size > 1)
    throw invalid(
      `${git} is wanted at ${pinned.map(({ revision, place }) => `${revision} (${describePlace(place)})`).join(" and ")}.`,
    );
  return pinned[0]?.revision ?? "HEAD";
}
