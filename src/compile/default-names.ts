import type { Project } from "../project/project.ts";

/** What the name of an ephemeral model's CTE starts with. */
export const CTE_PREFIX = "__dbt__cte__";

/** A node's schema in a project with no `generate_schema_name` of its own. */
export function defaultSchema({ target, behaviour }: Project, custom: string | undefined): string {
  if (custom === undefined) return target.schema;
  return behaviour.plainSchemas ? custom.trim() : `${target.schema}_${custom.trim()}`;
}

export function defaultAlias(custom: string | undefined, name: string, version: string | undefined): string {
  if (custom) return custom.trim();
  return version === undefined ? name : `${name}_v${version.replaceAll(".", "_")}`;
}

/** The target's own database, unless a dbt profile's `database` names an attached one. */
export function defaultDatabase({ targetContext }: Project): string {
  return String(targetContext.database);
}
