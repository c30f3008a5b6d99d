import type { Fault } from "../../base/faults.ts";
import type { Project } from "../../project/project.ts";
import type { Environment } from "../context/context.ts";
import { overridersOfDbt } from "../materializations.ts";

/** dbt's own materializations call these, so overriding one changes what dbt builds. tsmodel's never call them. */
const NEVER_CALLED =
  /^(?:default__|duckdb__)?(create_table_as|create_view_as|get_create_(?:table|view)_as_sql|get_incremental_microbatch_sql|snapshot_(?:merge_sql|hash_arguments|get_time|staging_table|(?:timestamp|check)_strategy)|build_snapshot_table|create_csv_table|load_csv_rows|reset_csv_table|get_test_sql|should_full_refresh|collect_freshness|materialization_(?:seed|test|unit)_(?:default|duckdb))$/;

export function ignoredOverrides({ project, macros }: Environment): Fault[] {
  return overridersOfDbt(project).flatMap((owner) =>
    macros.names(owner).flatMap((name) => {
      const definition = NEVER_CALLED.test(name) ? macros.find(owner, name) : undefined;
      if (!definition) return [];
      return {
        message: `${name} overrides a step inside dbt that tsmodel does its own way, so only templates that call it will use it.`,
        place: { file: definition.file, line: definition.line },
        hint: "To change how a model is built, write a materialization.",
      };
    }),
  );
}

/** dbt's switches that change what a run does, and whether tsmodel has a flag of the same name. */
const SWITCHES = {
  full_refresh: true,
  defer: true,
  state: true,
  favor_state: true,
  fail_fast: true,
  store_failures: true,
  indirect_selection: true,
  event_time_start: true,
  event_time_end: true,
  defer_state: false,
  empty: false,
  sample: false,
  warn_error: false,
};

/** dbt also takes these from the environment or from `flags`. tsmodel takes them from the command alone. */
export function ignoredSwitches({ kind, env, flags }: Project): Fault[] {
  if (kind !== "dbt") return [];
  return Object.entries(SWITCHES).flatMap(([name, hasFlag]) => {
    const variable = `DBT_${name.toUpperCase()}`;
    const isOn = (value: unknown) => Boolean(value) && !/^(false|0|no|off|eager)$/i.test(String(value));
    const hint = hasFlag ? `Pass --${name.replaceAll("_", "-")}.` : undefined;
    if (isOn(env[variable])) return { message: `The environment variable ${variable} is not supported.`, hint };
    return isOn(flags[name])
      ? { message: `flags.${name} is not supported.`, place: { file: "dbt_project.yml" }, hint }
      : [];
  });
}
