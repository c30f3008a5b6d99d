import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join, parse, resolve } from "node:path";
import * as z from "zod";
import { invalid, type Place } from "../../base/faults.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Attachment, Setting, Target } from "../../warehouse/target.ts";
import { checkShape } from "../files/check-shape.ts";
import { isInside } from "../files/find-files.ts";
import { parseYaml } from "../files/parse-yaml.ts";
import { placeName, readText } from "../files/read-text.ts";
import { ValueRenderer } from "../files/render-values.ts";
import { flag, numeric, optionalKeys, setting, unused, word } from "../files/shapes.ts";
import type { Written } from "../files/written.ts";
import { setVars } from "../settings/settings.ts";
import { type Choosing, type ChosenTarget, noSuchTarget, targetDefaults } from "./chosen-target.ts";
import { attachedPath, resolveDatabasePath } from "./database-path.ts";

const FALLBACK_FILE = "dev.duckdb";
const settings = z.record(z.string(), setting);

const outputSchema = z.strictObject({
  type: z.literal("duckdb"),
  ...optionalKeys({
    path: z.string(),
    database: word,
    schema: word,
    threads: numeric(z.int().min(1)),
    external_root: z.string(),
    extensions: z.array(z.union([z.string(), z.strictObject({ name: z.string(), repo: z.string().optional() })])),
    settings,
    config_options: settings,
    secrets: z.array(z.record(z.string(), z.union([setting, z.array(z.string())]).nullable())),
    attach: z.array(
      z.strictObject({
        path: z.string(),
        ...optionalKeys({
          alias: word,
          type: z.string(),
          secret: z.string(),
          read_only: flag,
          is_ducklake: flag,
          options: settings,
        }),
      }),
    ),
    use_credential_provider: z.string(),
    plugins: z.array(unused),
    filesystems: z.array(unused),
    remote: unused,
    module_paths: unused,
    disable_transactions: unused,
    keep_open: unused,
    retries: unused,
    is_ducklake: unused,
  }),
});
type Output = z.output<typeof outputSchema>;

/** The chosen output of profiles.yml. Where there is none for this project, a local file, with a warning that says so. */
export function dbtTarget(projectFile: Written, choosing: Choosing): ChosenTarget {
  const { options, env, secrets, report } = choosing;
  const renderer = new ValueRenderer({ env, secrets, vars: setVars(options.vars) }, report);
  const textOf = (written: Written) => {
    const rendered = renderer.tree(written);
    if (!rendered) throw report.error();
    return rendered.isSet ? String(rendered.value) : undefined;
  };
  const askedProfile = options.profile ?? (env.DBT_PROFILE || undefined);
  const askedTarget = options.target ?? (env.DBT_TARGET || undefined);
  const profileName = askedProfile ?? textOf(projectFile.at("profile"));
  const chosen = (name: string, output: Output) => normalForm(name, profileName, output, choosing);
  const fallBack = (reason: string, place?: Place) => {
    // Whoever names the file needs no telling where it is.
    if (options.database === undefined)
      report.warn({
        message: `${reason}, so tsmodel uses the local file ${FALLBACK_FILE}.`,
        place,
        hint: "Choose another with --database, or add a duckdb profile.",
      });
    return chosen(askedTarget ?? "dev", { type: "duckdb", path: FALLBACK_FILE });
  };

  const profiles = readProfiles(choosing);
  if (profiles === undefined) return fallBack("There is no profiles.yml");
  if (profileName === undefined) return fallBack("dbt_project.yml names no profile");
  const profile = profiles.at(profileName);
  if (!profile.isSet) {
    const hint = didYouMean(
      profileName,
      profiles.entries().map(([name]) => name),
    );
    const missing = `There is no profile "${profileName}"`;
    if (askedProfile !== undefined) throw invalid(`${missing}.`, { place: { file: profiles.place.file }, hint });
    return fallBack(missing, { file: profiles.place.file });
  }

  const name = askedTarget ?? textOf(profile.at("target")) ?? "default";
  const outputs = profile.at("outputs");
  const written = outputs.at(name);
  if (!written.isSet)
    throw noSuchTarget(
      name,
      outputs.entries().map(([known]) => known),
      outputs.place,
    );
  const type = textOf(written.at("type"));
  if (type !== undefined && type !== "duckdb") {
    if (options.database !== undefined) return chosen(name, { type: "duckdb" });
    const usable = outputs.entries().find(([, output]) => output.at("type").value === "duckdb")?.[0];
    throw invalid(`Target "${name}" is of type ${type}, and tsmodel runs on DuckDB.`, {
      place: written.at("type").place,
      hint: usable
        ? `Pass --target ${usable}.`
        : "Add a duckdb target, or pass --database FILE to run on a local file.",
    });
  }

  const rendered = renderer.tree(written);
  const output = rendered && checkShape(outputSchema, rendered, { report, unknownKeys: "warn", name });
  if (!output) throw report.error();
  if (output.remote)
    throw invalid("dbt-duckdb's remote connections are not supported.", { place: written.at("remote").place });
  for (const key of ["plugins", "filesystems"] as const)
    if (output[key]?.length)
      report.warn({
        message: `dbt-duckdb's ${key} are Python, and are not supported. What needs them will not build.`,
        place: written.at(key).place,
      });
  return chosen(name, output);
}

function readProfiles({ dir, options, env, report }: Choosing): Written | undefined {
  const named = options.profilesDir ?? (env.DBT_PROFILES_DIR || undefined);
  const folders =
    named === undefined
      ? [dir, process.cwd(), join(env.HOME ?? homedir(), ".dbt")]
      : [resolve(named), resolve(dir, named)];
  const path = folders.map((folder) => join(folder, "profiles.yml")).find(existsSync);
  if (path === undefined && named !== undefined)
    throw invalid(`There is no profiles.yml in ${resolve(named)}.`, {
      hint: "Check --profiles-dir and DBT_PROFILES_DIR.",
    });
  if (path === undefined) return undefined;
  const file = isInside(dir, path) ? placeName(dir, path) : path;
  return parseYaml(readText(path, file), file, "dbt", report);
}

function normalForm(
  name: string,
  profileName: string | undefined,
  output: Output,
  { dir, options }: Choosing,
): ChosenTarget {
  const all = Object.entries({ ...output.config_options, ...output.settings });
  const settingOf = (key: string) => all.find(([written]) => written.toLowerCase() === key)?.[1].toString();
  const base = {
    ...targetDefaults(name, dir),
    schema: output.schema ?? "main",
    threads: options.threads ?? output.threads ?? 1,
    timezone: settingOf("timezone") ?? "UTC",
    settings: Object.fromEntries(all.filter(([key]) => !/^(timezone|motherduck_token)$/i.test(key))),
    extensions: (output.extensions ?? []).map((entry) =>
      typeof entry === "string" ? { name: entry } : { name: entry.name, repository: entry.repo },
    ),
    attach: (output.attach ?? []).map((entry) => attachment(entry, dir)),
    secrets: [
      ...(output.use_credential_provider === "aws" ? [{ type: "s3", provider: "credential_chain" }] : []),
      // A persistent secret would be written to disk in clear.
      ...(output.secrets ?? []).map(({ persistent: _, ...secret }) => withoutNulls(secret)),
    ],
  };

  const path = options.database ?? output.path ?? ":memory:";
  const motherduck = /^(?:md|motherduck):([^?]*)\??(.*)$/.exec(path);
  let target: Target;
  if (motherduck) {
    const query = new URLSearchParams(motherduck[2]);
    const token = query.get("motherduck_token") ?? query.get("token") ?? settingOf("motherduck_token");
    target = { ...base, type: "motherduck", database: motherduck[1] || "my_db", token };
  } else if (path.startsWith("ducklake:")) {
    const catalog = resolveDatabasePath(path.slice("ducklake:".length), dir);
    target = {
      ...base,
      type: "ducklake",
      catalog,
      data: `${catalog.replace(/^\w{2,}:/, "")}.files`,
      database: output.database ?? parse(catalog).name,
    };
  } else {
    const file = resolveDatabasePath(path, dir);
    target = {
      ...base,
      type: "duckdb",
      path: file,
      database: file.startsWith(":memory:") ? "memory" : parse(file).name,
    };
  }
  // `database` may name an attached one, which then is where models go.
  const attached = base.attach.find(({ alias }) => alias !== undefined && alias === output.database);
  const context = {
    profile_name: profileName,
    external_root: output.external_root ?? ".",
    ...(attached && { database: attached.alias }),
  };
  return { target, vars: {}, context };
}

function attachment(
  { path, alias, type, secret, read_only, options }: NonNullable<Output["attach"]>[number],
  dir: string,
): Attachment {
  const all = { ...options, ...withoutNulls({ type, secret, read_only: read_only || undefined }) };
  return { path: attachedPath(path, all.type, dir), alias: alias ?? undefined, options: all };
}

function withoutNulls<T extends Setting | string[]>(record: Record<string, T | null | undefined>): Record<string, T> {
  return Object.fromEntries(
    Object.entries(record).filter((entry): entry is [string, T] => entry[1] !== null && entry[1] !== undefined),
  );
}
