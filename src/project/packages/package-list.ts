import { existsSync } from "node:fs";
import { join } from "node:path";
import { readYaml } from "../files/parse-yaml.ts";
import type { Written } from "../files/written.ts";
import type { Report } from "../report.ts";

/** The entries of a package's packages.yml or dependencies.yml, not yet rendered. */
export function listedPackages(dir: string, report: Report): Written[] {
  return ["packages.yml", "dependencies.yml"].flatMap((name) => {
    const path = join(dir, name);
    const document = existsSync(path) ? report.attempt(() => readYaml(path, "dbt", report)) : undefined;
    if (!document) return [];
    const [list, projects] = [document.at("packages"), document.at("projects")];
    if (projects.isSet)
      report.warn({ message: "References to other dbt projects are not supported.", place: projects.place });
    if (list.isSet && !Array.isArray(list.value))
      report.fault({ message: '"packages" must be a list.', place: list.place });
    return list.items();
  });
}
