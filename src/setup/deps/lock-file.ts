import { createHash } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { dump } from "js-yaml";
import * as z from "zod";
import { fromJs, toJson } from "../../jinja/index.ts";
import { checkShape } from "../../project/files/check-shape.ts";
import { readYaml } from "../../project/files/parse-yaml.ts";
import { optionalKeys, word } from "../../project/files/shapes.ts";
import type { Report } from "../../project/report.ts";
import type { PackageRequest } from "./package-request.ts";

// The file is dbt's, in name, shape and hash, so that a team can use both tools on one project.
const FILE = "package-lock.yml";

const entrySchema = z.object(
  optionalKeys({
    name: word,
    package: word,
    version: word,
    git: word,
    revision: word,
    subdirectory: word,
    tarball: word,
    local: word,
  }),
);
const lockSchema = z.object(optionalKeys({ packages: z.array(entrySchema), sha1_hash: word }));

export type LockEntry = z.output<typeof entrySchema>;

export interface Lock {
  readonly packages: readonly LockEntry[];
  /** Of the packages.yml that it was made from. */
  readonly hash?: string;
}

export function hasLock(projectDir: string): boolean {
  return existsSync(join(projectDir, FILE));
}

export function readLock(report: Report): Lock {
  if (!hasLock(report.projectDir)) return { packages: [] };
  const written = readYaml(join(report.projectDir, FILE), "native", report);
  const lock = written.isSet ? checkShape(lockSchema, written, { report, unknownKeys: "warn", name: FILE }) : {};
  if (!lock) throw report.error();
  return { packages: lock.packages ?? [], hash: lock.sha1_hash ?? undefined };
}

/** Leaves a file that already says the same, however it is laid out. */
export function writeLock(projectDir: string, lock: Lock, previous: Lock): void {
  const content = ({ packages, hash }: Lock) =>
    dump(
      { packages: packages.toSorted((a, b) => (String(a.name) < String(b.name) ? -1 : 1)), sha1_hash: hash },
      { sortKeys: true, skipInvalid: true, lineWidth: -1 },
    );
  if (content(lock) !== content(previous)) writeFileSync(join(projectDir, FILE), content(lock));
}

export function hashOf(requests: readonly PackageRequest[]): string {
  const lines = requests.map((request) => {
    const defaults =
      "package" in request
        ? { install_prerelease: false }
        : "git" in request
          ? { revision: null, subdirectory: null, "warn-unpinned": null }
          : {};
    const { "install-prerelease": _, ...keys } = request.rendered;
    return toJson(fromJs({ ...defaults, ...keys, unrendered: request.unrendered }), { sortKeys: true });
  });
  return createHash("sha1").update(lines.sort().join("\n")).digest("hex");
}
