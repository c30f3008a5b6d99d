import { Secrets } from "../base/secrets.ts";
import { loadEnv } from "./env-var.ts";
import type { Scope } from "./files/render-values.ts";
import { inheritLines, isMapping, Written } from "./files/written.ts";
import type { ProjectOptions } from "./project.ts";
import { Report } from "./report.ts";
import { findProjectDir, readProjectFile, settingsOf } from "./settings/project-file.ts";
import { type Settings, setVars } from "./settings/settings.ts";

/** A package's name and folders. */
export type Layout = Pick<Settings, "dir" | "name" | "paths" | "targetPath" | "packagesPath" | "cleanTargets" | "vars">;

const LAYOUT_KEY = /^(name|vars|paths|clean|clean-targets|.*-paths?)$/;

/** For commands that must work before a project can load: with no target, no packages and no models read. */
export async function loadLayout(options: ProjectOptions): Promise<{ layout: Layout; scope: Scope; report: Report }> {
  const dir = findProjectDir(options.projectDir);
  const secrets = new Secrets();
  const report = new Report(dir);
  const scope = { env: await loadEnv(dir, options.env, secrets), secrets, vars: setVars(options.vars) };
  return { layout: await readLayout(dir, scope, report), scope, report };
}

export async function readLayout(dir: string, scope: Scope, report: Report): Promise<Layout> {
  const contents = await readProjectFile(dir, report);
  const { value, place } = contents.written;
  const kept = isMapping(value)
    ? inheritLines(Object.fromEntries(Object.entries(value).filter(([key]) => LAYOUT_KEY.test(key))), value)
    : value;
  const settings = settingsOf({ ...contents, written: new Written(kept, place) }, scope, report);
  if (!settings || report.faults.length > 0) throw scope.secrets.redactError(report.error());
  return settings;
}
