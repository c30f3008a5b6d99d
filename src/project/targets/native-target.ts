import { resolve } from "node:path";
import * as z from "zod";
import { invalid } from "../../base/faults.ts";
import { resolveLocation } from "../../storage/location.ts";
import { NATIVE_CATALOG, type Target } from "../../warehouse/target.ts";
import type { TargetContext } from "../define.ts";
import { checkShape } from "../files/check-shape.ts";
import { importWritten } from "../files/code-files.ts";
import { mapping, numeric, setting } from "../files/shapes.ts";
import { Written } from "../files/written.ts";
import { codeFault } from "../load-typescript.ts";
import { type Choosing, type ChosenTarget, noSuchTarget, targetDefaults } from "./chosen-target.ts";
import { attachedPath, resolveDatabasePath } from "./database-path.ts";

const DEFAULT_DATABASE = "data/warehouse.duckdb";

const text = z.string().min(1);

const timezone = text.refine(isTimeZone, "Use a name such as Europe/Paris");

const common = {
  schema: text.optional(),
  threads: numeric(z.int().min(1).max(256)).optional(),
  timezone: timezone.optional(),
  vars: mapping.optional(),
  settings: z.record(z.string(), setting).optional(),
  extensions: z.array(z.union([text, z.strictObject({ name: text, repository: text.optional() })])).optional(),
  extensionDir: text.optional(),
  attach: z
    .array(z.strictObject({ path: text, alias: text.optional(), options: z.record(z.string(), setting).optional() }))
    .optional(),
  secrets: z.array(z.object({ type: text }).catchall(z.union([setting, z.array(z.string())]))).optional(),
  lockTimeoutSeconds: numeric(z.number().min(0)).optional(),
};

const targetSchema = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal("duckdb"), path: text.optional(), ...common }),
  z.strictObject({ type: z.literal("ducklake"), catalog: text, data: text, ...common }),
  z.strictObject({ type: z.literal("motherduck"), database: text, token: text.optional(), ...common }),
]);

const profilesSchema = z.strictObject({ default: z.string().optional(), targets: mapping });

/** The chosen target of profiles.ts; with no such file, a local database. */
export async function nativeTarget(profilesPath: string | undefined, choosing: Choosing): Promise<ChosenTarget> {
  const { dir, options, env, report } = choosing;
  const asked = options.target ?? (env.TSMODEL_TARGET || undefined);
  if (profilesPath === undefined) {
    if (asked !== undefined && asked !== "default")
      throw invalid(`There is no target "${asked}": the project has no profiles.ts.`, {
        hint: "Define it there, with defineProfiles.",
      });
    return { target: normalTarget("default", { type: "duckdb" }, choosing), vars: {}, context: {} };
  }

  const written = await importWritten(profilesPath, dir);
  const checking = { report, unknownKeys: "fault" } as const;
  const profiles = checkShape(profilesSchema, written, { ...checking, name: "export default" });
  if (!profiles) throw report.error();
  const names = Object.keys(profiles.targets);
  const name = asked ?? profiles.default ?? (names.length === 1 ? names[0] : undefined);
  if (name === undefined)
    throw invalid(names.length === 0 ? "There are no targets." : "No target is the default.", {
      place: written.at("targets").place,
      hint: names.length === 0 ? undefined : `Set "default", or pass --target with one of ${names.join(", ")}.`,
    });
  if (!names.includes(name))
    throw noSuchTarget(name, names, written.at(asked === undefined ? "default" : "targets").place);

  const definition = checkShape(targetSchema, await evaluated(written.at("targets", name), choosing), {
    ...checking,
    name,
  });
  if (!definition) throw report.error();
  return { target: normalTarget(name, definition, choosing), vars: definition.vars ?? {}, context: {} };
}

async function evaluated(written: Written, { dir, env, secrets }: Choosing): Promise<Written> {
  if (typeof written.value !== "function") return written;
  const context: TargetContext = {
    env,
    secret(value) {
      secrets.add(value);
      return value;
    },
  };
  try {
    return new Written(await written.value(context), written.place);
  } catch (error) {
    throw codeFault(error, dir, written.place.file);
  }
}

function normalTarget(name: string, definition: z.output<typeof targetSchema>, { dir, options }: Choosing): Target {
  const defaults = targetDefaults(name, dir);
  const base = {
    ...defaults,
    schema: definition.schema ?? defaults.schema,
    threads: options.threads ?? definition.threads ?? defaults.threads,
    timezone: definition.timezone ?? defaults.timezone,
    settings: definition.settings ?? {},
    extensions: (definition.extensions ?? []).map((entry) => (typeof entry === "string" ? { name: entry } : entry)),
    extensionDir: definition.extensionDir && resolve(dir, definition.extensionDir),
    attach: (definition.attach ?? []).map(({ path, alias, options = {} }) => ({
      path: attachedPath(path, options.type, dir),
      alias,
      options,
    })),
    secrets: definition.secrets ?? [],
    lockTimeoutSeconds: definition.lockTimeoutSeconds ?? defaults.lockTimeoutSeconds,
  };
  if (options.database !== undefined && definition.type !== "duckdb")
    throw invalid(`--database names a DuckDB file, but target "${name}" is of type ${definition.type}.`, {
      hint: "Leave it out, or choose another --target.",
    });
  switch (definition.type) {
    case "duckdb":
      return {
        ...base,
        type: "duckdb",
        database: NATIVE_CATALOG,
        path: resolveDatabasePath(options.database ?? definition.path ?? DEFAULT_DATABASE, dir),
      };
    case "ducklake":
      return {
        ...base,
        type: "ducklake",
        database: NATIVE_CATALOG,
        catalog: resolveDatabasePath(definition.catalog.replace(/^ducklake:/, ""), dir),
        data: resolveLocation(definition.data, dir),
      };
    case "motherduck":
      return {
        ...base,
        type: "motherduck",
        database: definition.database.replace(/^md:/, ""),
        token: definition.token,
      };
  }
}

function isTimeZone(name: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone: name }));
  } catch {
    return false;
  }
}
