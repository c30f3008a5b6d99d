import { basename } from "node:path";
import * as z from "zod";
import { checkShape } from "../files/check-shape.ts";
import type { ValueRenderer } from "../files/render-values.ts";
import { mapping, oneOrMany } from "../files/shapes.ts";
import type { Report } from "../report.ts";
import {
  behaviourOf,
  isHookKey,
  type ProjectFileContents,
  projectName,
  type Settings,
  setVars,
  templatesOf,
} from "./settings.ts";

const texts = oneOrMany(z.string().min(1)).optional();
const path = z.string().min(1).optional();
const defaults = mapping.optional();

const configSchema = z.strictObject({
  name: projectName.optional(),
  vars: mapping.optional(),
  paths: z
    .strictObject({
      models: texts,
      seeds: texts,
      snapshots: texts,
      tests: texts,
      macros: texts,
      analyses: texts,
      target: path,
      packages: path,
    })
    .optional(),
  models: defaults,
  seeds: defaults,
  snapshots: defaults,
  tests: defaults,
  unitTests: defaults,
  sources: defaults,
  exposures: defaults,
  onRunStart: texts,
  onRunEnd: texts,
  dispatch: z.record(z.string(), z.array(z.string())).optional(),
  behaviour: z
    .strictObject(Object.fromEntries(Object.keys(behaviourOf("native")).map((key) => [key, z.boolean().optional()])))
    .optional(),
  clean: texts,
});

/** The name of a project that gives none. */
export function nameOfFolder(dir: string): string {
  const name = basename(dir)
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/\W+/g, "_")
    .replace(/^_+|_+$/g, "")
    .toLowerCase();
  // The first two are macro namespaces, which a project of that name would hide.
  return name === "" ? "project" : /^(dbt|tsmodel)$|^\d/.test(name) ? `project_${name}` : name;
}

export function nativeSettings(
  { dir, written }: ProjectFileContents,
  renderer: ValueRenderer,
  report: Report,
): Settings | undefined {
  const rendered = renderer.tree(written, (key, _, path) =>
    isHookKey(key) || (path.length === 0 && key === "vars") ? "skip" : undefined,
  );
  const config =
    rendered && checkShape(configSchema, rendered, { report, unknownKeys: "fault", name: "export default" });
  if (!rendered || !config) return undefined;

  const { target = "target", packages = "dbt_packages", ...given } = config.paths ?? {};
  const paths = {
    models: given.models ?? ["models"],
    seeds: given.seeds ?? ["seeds"],
    snapshots: given.snapshots ?? ["snapshots"],
    tests: given.tests ?? ["tests"],
    macros: given.macros ?? ["macros"],
    analyses: given.analyses ?? ["analyses"],
  };
  return {
    dir,
    dialect: "native",
    name: config.name ?? nameOfFolder(dir),
    paths: { ...paths, docs: Object.values(paths).flat() },
    targetPath: target,
    packagesPath: packages,
    cleanTargets: config.clean ?? [target],
    vars: setVars(config.vars),
    defaults: {
      models: rendered.at("models"),
      seeds: rendered.at("seeds"),
      snapshots: rendered.at("snapshots"),
      tests: rendered.at("tests"),
      unit_tests: rendered.at("unitTests"),
      sources: rendered.at("sources"),
      exposures: rendered.at("exposures"),
    },
    onRunStart: templatesOf(rendered.at("onRunStart")),
    onRunEnd: templatesOf(rendered.at("onRunEnd")),
    dispatch: config.dispatch ?? {},
    behaviour: config.behaviour ?? {},
    flags: {},
    quoting: {},
  };
}
