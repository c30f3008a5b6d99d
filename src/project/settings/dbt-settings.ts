import * as z from "zod";
import { checkShape } from "../files/check-shape.ts";
import type { ValueRenderer } from "../files/render-values.ts";
import { flag, mapping, oneOrMany, optionalKeys, quoting, unused } from "../files/shapes.ts";
import { isMapping } from "../files/written.ts";
import type { Report } from "../report.ts";
import {
  behaviourOf,
  isHookKey,
  type ProjectFileContents,
  projectName,
  type Settings,
  templatesOf,
} from "./settings.ts";

const texts = oneOrMany(z.string());

/** `flags: { tsmodel: ... }`, which dbt passes over, spells the behaviour keys in YAML's style. */
const BEHAVIOUR_KEYS = new Map(
  Object.keys(behaviourOf("dbt")).map((key) => [key.replace(/[A-Z]/g, "_$&").toLowerCase(), key]),
);
const behaviourSchema = z.strictObject(
  Object.fromEntries([...BEHAVIOUR_KEYS.keys()].map((key) => [key, flag.optional()])),
);

const projectSchema = z.strictObject({
  name: projectName,
  ...optionalKeys({
    profile: z.string(),
    "model-paths": texts,
    "source-paths": texts,
    "seed-paths": texts,
    "data-paths": texts,
    "snapshot-paths": texts,
    "test-paths": texts,
    "macro-paths": texts,
    "analysis-paths": texts,
    "docs-paths": texts,
    "function-paths": texts,
    "target-path": z.string(),
    "packages-install-path": z.string(),
    "clean-targets": texts,
    "on-run-start": texts,
    "on-run-end": texts,
    vars: mapping,
    flags: mapping,
    dispatch: z.array(z.strictObject({ macro_namespace: z.string(), search_order: z.array(z.string()) })),
    models: mapping,
    seeds: mapping,
    snapshots: mapping,
    tests: mapping,
    data_tests: mapping,
    unit_tests: mapping,
    sources: mapping,
    exposures: mapping,
    analyses: mapping,
    version: unused,
    "config-version": unused,
    "require-dbt-version": unused,
    "asset-paths": unused,
    "log-path": unused,
    "query-comment": unused,
    "restrict-access": unused,
    "dbt-cloud": unused,
    quoting,
    metrics: unused,
    "semantic-models": unused,
    "saved-queries": unused,
    functions: unused,
  }),
});

const NOT_RENDERED = new Set<unknown>(["vars", "query-comment"]);

export function dbtSettings(
  { dir, written }: ProjectFileContents,
  renderer: ValueRenderer,
  report: Report,
): Settings | undefined {
  const rendered = renderer.tree(written, (key, _, path) =>
    isHookKey(key) || (path.length === 0 && NOT_RENDERED.has(key)) ? "skip" : undefined,
  );
  const project =
    rendered && checkShape(projectSchema, rendered, { report, unknownKeys: "warn", name: "dbt_project.yml" });
  if (!rendered || !project) return undefined;

  const ours = rendered.at("flags", "tsmodel");
  const behaviour = ours.isSet
    ? checkShape(behaviourSchema, ours, { report, unknownKeys: "fault", name: "tsmodel" })
    : undefined;
  const paths = {
    models: project["model-paths"] ?? project["source-paths"] ?? ["models"],
    seeds: project["seed-paths"] ?? project["data-paths"] ?? ["seeds"],
    snapshots: project["snapshot-paths"] ?? ["snapshots"],
    tests: project["test-paths"] ?? ["tests"],
    macros: project["macro-paths"] ?? ["macros"],
    analyses: project["analysis-paths"] ?? ["analyses"],
  };
  const targetPath = project["target-path"] ?? "target";
  return {
    dir,
    dialect: "dbt",
    name: project.name,
    paths: { ...paths, docs: project["docs-paths"] ?? Object.values(paths).flat() },
    targetPath,
    packagesPath: project["packages-install-path"] ?? "dbt_packages",
    cleanTargets: project["clean-targets"] ?? [targetPath],
    vars: project.vars ?? {},
    defaults: {
      models: rendered.at("models"),
      seeds: rendered.at("seeds"),
      snapshots: rendered.at("snapshots"),
      tests: rendered.at(isMapping(project.data_tests) ? "data_tests" : "tests"),
      unit_tests: rendered.at("unit_tests"),
      sources: rendered.at("sources"),
      exposures: rendered.at("exposures"),
      analyses: rendered.at("analyses"),
    },
    onRunStart: templatesOf(rendered.at("on-run-start")),
    onRunEnd: templatesOf(rendered.at("on-run-end")),
    dispatch: Object.fromEntries((project.dispatch ?? []).map((entry) => [entry.macro_namespace, entry.search_order])),
    behaviour: Object.fromEntries(
      Object.entries(behaviour ?? {}).map(([key, value]) => [BEHAVIOUR_KEYS.get(key), value]),
    ),
    flags: project.flags ?? {},
    quoting: project.quoting ?? {},
  };
}
