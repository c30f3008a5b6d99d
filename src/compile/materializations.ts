import type { NodeConfig } from "../project/node-config.ts";
import type { Project } from "../project/project.ts";
import { DBT, spellingsOf } from "./context/macro-library.ts";
import { templatesOf } from "./templates.ts";

/** The materializations of models that src/build carries out. */
export const BUILT_IN: readonly string[] = ["view", "table", "ephemeral", "incremental", "external"];

/** The template that builds a materialization. As in dbt, only the project itself can override a built-in one. */
export function findMaterialization(
  project: Project,
  materialized: string,
): { readonly owner: string; readonly name: string } | undefined {
  const { macros } = templatesOf(project);
  const builtIn = BUILT_IN.includes(materialized) || materialized === "snapshot";
  const all = project.packages.map(({ name }) => name);
  const packagesMay = project.flags.require_explicit_package_overrides_for_builtin_materializations === false;
  const owners = builtIn ? (packagesMay ? all : [project.name]) : [...all, DBT];
  for (const adapter of ["duckdb", "default"]) {
    // dbt-duckdb has its own of these, and one written for the adapter beats the project's default.
    if (adapter === "default" && project.kind === "dbt" && ["table", "incremental", "external"].includes(materialized))
      break;
    const name = `materialization_${materialized}_${adapter}`;
    const owner = owners.find((candidate) => macros.find(candidate, name));
    if (owner !== undefined) return { owner, name };
  }
  return undefined;
}

const MERGE_OPTIONS = [
  "merge_clauses",
  "merge_update_condition",
  "merge_insert_condition",
  "merge_update_set_expressions",
  "merge_on_using_columns",
];

/** The macros through which dbt reaches the SQL of each of its strategies. */
const STRATEGY_MACROS: Readonly<Record<string, readonly string[]>> = {
  default: ["get_incremental_default_sql", "get_incremental_delete_insert_sql", "get_delete_insert_merge_sql"],
  "delete+insert": ["get_incremental_delete_insert_sql", "get_delete_insert_merge_sql"],
  merge: ["get_incremental_merge_sql", "get_merge_sql"],
  append: ["get_incremental_append_sql"],
};

/** The packages whose macros stand in for those of the `dbt` namespace. */
export function overridersOfDbt(project: Project): string[] {
  return [...new Set([project.name, ...(project.dispatch.dbt ?? [])])].filter((name) => name !== DBT);
}

/**
 * Whether a dbt project's incremental model gets its statement from a `get_incremental_<strategy>_sql` macro: the
 * project's own, or one that does what dbt-duckdb's does where tsmodel's strategy of that name would not.
 */
export function hasTemplateStrategy(project: Project, config: NodeConfig): boolean {
  if (project.kind !== "dbt") return false;
  const strategy = String(config.written.incremental_strategy ?? "default");
  if (strategy === "microbatch" || strategy === "insert_only") return false;
  const steps = Object.hasOwn(STRATEGY_MACROS, strategy) ? STRATEGY_MACROS[strategy] : undefined;
  if (!steps) return true;
  const { macros } = templatesOf(project);
  const spellings = steps.flatMap(spellingsOf);
  if (overridersOfDbt(project).some((owner) => spellings.some((name) => macros.find(owner, name)))) return true;
  if (strategy !== "merge") return config.incremental_predicates.some((sql) => /DBT_INCREMENTAL_TARGET/i.test(sql));
  // dbt's merge never matches a null key, and takes a batch that repeats one.
  const asInDbt = !project.behaviour.nativeIncrementals && config.dedupe_by === undefined;
  return asInDbt || MERGE_OPTIONS.some((key) => config.written[key]);
}
