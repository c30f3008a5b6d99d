import { invalid } from "../../base/faults.ts";
import { remembered } from "../../base/remembered.ts";
import { callValue, fromJs, str, type Value } from "../../jinja/index.ts";
import type { Package } from "../../project/project.ts";
import type { Relation } from "../../warehouse/sql-text.ts";
import { given } from "../context/arguments.ts";
import type { Environment } from "../context/context.ts";
import { DBT } from "../context/macro-library.ts";
import { TemplateContext } from "../context/template-context.ts";
import { defaultAlias, defaultDatabase, defaultSchema } from "../default-names.ts";
import { nodeJson } from "../json/node-json.ts";
import type { AnyNode } from "../manifest.ts";
import { RecordingPass } from "./recording-pass.ts";

const PARTS = ["database", "schema", "alias"] as const;
type Part = (typeof PARTS)[number];

/** Where a node is built, by the project's `generate_*_name` macros if it has any. */
export function nameRelation(environment: Environment, owner: Package, node: AnyNode): Relation {
  const { project } = environment;
  const { config } = node;
  let described: Value | undefined;
  const generate = (part: Part, custom: string | undefined): string | undefined => {
    const macro = config.enabled ? ownGenerator(environment, owner, part) : undefined;
    if (macro === undefined) return undefined;
    described ??= fromJs(nodeJson(project, node));
    // The first render never waits.
    const name = callValue(macro, [custom ?? null, described]) as Value;
    const text = given(name) ? str(name).trim() : "";
    if (text === "" && part !== "database") throw invalid(`generate_${part}_name gave no name.`);
    return text || undefined;
  };
  // A snapshot's older keys are taken as written.
  const fixed = (key: string) => {
    const value = node.kind === "snapshot" ? config.written[key] : undefined;
    return typeof value === "string" ? value : undefined;
  };
  const database =
    fixed("target_database") ?? generate("database", config.database) ?? config.database ?? defaultDatabase(project);
  return inDatabase(project.target.database, database, {
    schema: fixed("target_schema") ?? generate("schema", config.schema) ?? defaultSchema(project, config.schema),
    name:
      generate("alias", config.alias) ??
      defaultAlias(config.alias, node.name, node.kind === "model" ? node.version : undefined),
  });
}

/** A relation names its database only when that is not the target's own. */
export function inDatabase(own: string, database: string | undefined, relation: Relation): Relation {
  return database === undefined || database.toLowerCase() === own.toLowerCase() ? relation : { database, ...relation };
}

const generated = new WeakMap<Package, readonly Part[]>();

/** The parts of a name for which a macro of the user's takes the place of dbt's. */
function generatedParts({ project, macros }: Environment, owner: Package): readonly Part[] {
  const isOverridden = (name: string) =>
    [owner.name, project.name].some((candidate) => macros.find(candidate, name)) ||
    (project.dispatch.dbt ?? [project.name]).some(
      (candidate) =>
        candidate !== DBT && (macros.find(candidate, `default__${name}`) ?? macros.find(candidate, `duckdb__${name}`)),
    );
  return remembered(generated, owner, () => PARTS.filter((part) => isOverridden(`generate_${part}_name`)));
}

function ownGenerator(environment: Environment, owner: Package, part: Part): Value | undefined {
  if (!generatedParts(environment, owner).includes(part)) return undefined;
  const { project, macros } = environment;
  const name = `generate_${part}_name`;
  // The macro sees the vars and the other macros of the package that defines it.
  const home = macros.find(owner.name, name) ? owner : project.packages[0];
  return new TemplateContext(environment, new RecordingPass(project, home, () => undefined)).lookup(name);
}
