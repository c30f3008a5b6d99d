import { availableParallelism } from "node:os";
import { invalid, type Place } from "../../base/faults.ts";
import type { Secrets } from "../../base/secrets.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Target } from "../../warehouse/target.ts";
import type { Env, ProjectOptions, Values } from "../project.ts";
import type { Report } from "../report.ts";

/** What choosing a target takes. */
export interface Choosing {
  readonly dir: string;
  readonly options: ProjectOptions;
  readonly env: Env;
  readonly secrets: Secrets;
  readonly report: Report;
}

export interface ChosenTarget {
  readonly target: Target;
  readonly vars: Values;
  /** What templates see of the profile, besides what every target has. */
  readonly context: Values;
}

export function targetDefaults(name: string, projectDir: string) {
  return {
    name,
    schema: "main",
    // Small models spend their time waiting on each other's round trips, so even two cores gain from four.
    threads: Math.min(8, Math.max(4, availableParallelism())),
    timezone: "UTC",
    settings: {},
    extensions: [],
    attach: [],
    secrets: [],
    lockTimeoutSeconds: 10,
    searchPath: projectDir,
  };
}

export function noSuchTarget(name: string, known: readonly string[], place: Place) {
  const hint = [didYouMean(name, known), `The targets are ${known.join(", ")}.`].filter(Boolean).join(" ");
  return invalid(`There is no target "${name}".`, { place, hint });
}

const CREDENTIAL = /secret|token|password|connection_string|(^|_)key$|^key_id$|external_id/i;
/** These only name a secret, or a folder of them. */
const NAMES_A_SECRET = /^(meta_secret|secret_directory|default_secret_storage)$/i;

/** Registers whatever in a target is a credential. */
export function registerSecrets(target: Target, secrets: Secrets): void {
  const options = [target.settings, ...target.secrets, ...target.attach.map(({ options }) => options)];
  for (const [key, value] of options.flatMap((some) => Object.entries(some)))
    if (CREDENTIAL.test(key) && typeof value === "string" && !NAMES_A_SECRET.test(key)) secrets.add(value);
  if (target.type === "motherduck") secrets.add(target.token);
  for (const location of [target.type === "ducklake" ? target.catalog : "", ...target.attach.map(({ path }) => path)]) {
    const [, quoted, bare, inUrl] =
      /(?:password|passwd|token)\s*=\s*(?:'((?:\\.|[^'])*)'|([^\s&]+))|:\/\/[^\s/:@]*:([^\s/@]+)@/i.exec(location) ??
      [];
    secrets.add(quoted ?? bare ?? inUrl);
  }
}

export function templateTarget({ target, context }: ChosenTarget, secrets: Secrets): Values {
  return {
    name: target.name,
    target_name: target.name,
    // Packages pick their SQL by this, and every target speaks DuckDB's.
    type: "duckdb",
    kind: target.type,
    database: target.database,
    schema: target.schema,
    threads: target.threads,
    path:
      target.type === "duckdb"
        ? target.path
        : target.type === "motherduck"
          ? `md:${target.database}`
          : secrets.redact(`ducklake:${target.catalog}`),
    external_root: ".",
    ...context,
  };
}
