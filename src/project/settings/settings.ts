import * as z from "zod";
import type { Dialect } from "../files/parse-yaml.ts";
import type { Written } from "../files/written.ts";
import type { Behaviour, ConfigSection, Quoting, Template, Values } from "../project.ts";

/** A package's tsmodel.config.ts or dbt_project.yml, as it was written. */
export interface ProjectFileContents {
  /** Absolute. */
  readonly dir: string;
  readonly dialect: Dialect;
  readonly written: Written;
}

type SearchPath = "models" | "seeds" | "snapshots" | "tests" | "macros" | "analyses" | "docs";

/** What either kind of project file says, in one form. Paths are as written. */
export interface Settings {
  readonly dir: string;
  readonly dialect: Dialect;
  readonly name: string;
  readonly paths: Readonly<Record<SearchPath, readonly string[]>>;
  readonly targetPath: string;
  readonly packagesPath: string;
  readonly cleanTargets: readonly string[];
  readonly vars: Values;
  readonly defaults: Readonly<Partial<Record<ConfigSection, Written>>>;
  readonly onRunStart: readonly Template[];
  readonly onRunEnd: readonly Template[];
  readonly dispatch: Readonly<Record<string, readonly string[]>>;
  readonly behaviour: Partial<Behaviour>;
  readonly flags: Values;
  readonly quoting: Quoting;
}

export const projectName = z.string().regex(/^[^\d\W]\w*$/, "Use letters, digits and underscores, and no digit first");

/** In TypeScript `{ raw: env.RAW }` leaves the var unset where the variable is, so that a weaker value or a default holds. */
export function setVars(vars: Values = {}): Values {
  return Object.fromEntries(Object.entries(vars).filter(([, value]) => value !== undefined));
}

export function behaviourOf(dialect: Dialect): Behaviour {
  const on = dialect === "native";
  return {
    plainSchemas: on,
    buildParents: on,
    audit: on,
    reuse: on,
    nativeIncrementals: on,
    strictSelectors: on,
    safeSeedTypes: on,
  };
}

/** `on-run-start` or `on-run-end`: one template, or a list of them. */
export function templatesOf(written: Written): Template[] {
  return (Array.isArray(written.value) ? written.items() : [written]).flatMap(({ value, place }) =>
    typeof value === "string" ? { text: value, place } : [],
  );
}

/** Hooks are rendered in the context of the node that they run for. */
export function isHookKey(key: string | number): boolean {
  return typeof key === "string" && /^\+?\s*((pre|post)[-_]hook|on-run-(start|end)|onRun(Start|End))$/.test(key);
}
