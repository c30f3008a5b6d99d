import { existsSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { invalid } from "../../base/faults.ts";
import { findCodeFile, importWritten } from "../files/code-files.ts";
import { isFolder } from "../files/find-files.ts";
import { readYaml } from "../files/parse-yaml.ts";
import { placeName } from "../files/read-text.ts";
import { type Scope, ValueRenderer } from "../files/render-values.ts";
import { isMapping, Written } from "../files/written.ts";
import type { Report } from "../report.ts";
import { dbtSettings } from "./dbt-settings.ts";
import { nativeSettings } from "./native-settings.ts";
import { type ProjectFileContents, type Settings, setVars } from "./settings.ts";

export function hasProjectFile(dir: string): boolean {
  return existsSync(join(dir, "dbt_project.yml")) || findCodeFile(dir, "tsmodel.config") !== undefined;
}

function isProject(dir: string): boolean {
  return (
    hasProjectFile(dir) ||
    findCodeFile(dir, "profiles") !== undefined ||
    isFolder(join(dir, "models")) ||
    isFolder(join(dir, "seeds"))
  );
}

/** A package may hold nothing but macros. */
export function isPackage(dir: string): boolean {
  return isProject(dir) || isFolder(join(dir, "macros"));
}

/** The folder that was named; or else the current one, or the nearest above it that has a project file. */
export function findProjectDir(given: string | undefined): string {
  const start = resolve(given ?? ".");
  if (!isFolder(start)) throw invalid(`There is no folder ${start}.`, { hint: "Check --project-dir." });
  if (isProject(start)) return realpathSync(start);
  for (let dir = start; given === undefined && dir !== dirname(dir); dir = dirname(dir))
    if (hasProjectFile(dirname(dir))) return realpathSync(dirname(dir));
  throw invalid(`${start} is not a project: it has no models folder, tsmodel.config.ts or dbt_project.yml.`, {
    hint: "Start one with `tsmodel init`, or name one with --project-dir.",
  });
}

export async function readProjectFile(dir: string, report: Report): Promise<ProjectFileContents> {
  const { projectDir } = report;
  const config = findCodeFile(dir, "tsmodel.config");
  const dbtPath = join(dir, "dbt_project.yml");
  if (existsSync(dbtPath)) {
    if (config === undefined) return { dir, dialect: "dbt", written: readYaml(dbtPath, "dbt", report) };
    report.warn({
      message: "This file is not read, since there is a tsmodel.config.ts beside it.",
      place: { file: placeName(projectDir, dbtPath) },
    });
  }
  const written = config ? await importWritten(config, projectDir) : new Written({}, { file: "tsmodel.config.ts" });
  return { dir, dialect: "native", written };
}

/** `scope.vars` are those given from outside the file. */
export function settingsOf(contents: ProjectFileContents, scope: Scope, report: Report): Settings | undefined {
  const { value } = contents.written.at("vars");
  const own = isMapping(value) ? setVars(value) : {};
  // dbt renders this file before it has read the vars in it, so there a default in the call beats them.
  if (contents.dialect === "dbt")
    return dbtSettings(contents, new ValueRenderer({ ...scope, fallbackVars: own }, report), report);
  return nativeSettings(contents, new ValueRenderer({ ...scope, vars: { ...own, ...scope.vars } }, report), report);
}
