import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { NATIVE_CATALOG } from "../../src/warehouse/target.ts";
import { config, faultsOf, lines, load, profiles } from "./loading.ts";

describe("profiles.ts", () => {
  const files = profiles(`{
  default: "dev",
  targets: {
    dev: { type: "duckdb", path: "data/dev.duckdb", threads: 2, attach: [{ path: "other.duckdb", alias: "other" }] },
    lake: { type: "ducklake", catalog: "postgres:host=db password=pg-hunter", data: "lake/", secrets: [{ type: "s3", secret: "s3-hunter", region: "eu-west-1" }] },
    cloud: async ({ env, secret }) => ({ type: "motherduck", database: "shop", token: env.T, vars: { key: secret("vault-hunter") } }),
    broken: () => { throw new Error("the vault is sealed"); },
    typo: { type: "duckdb", pth: "x", timezone: "Mars/Base" },
    other: { type: "duckdv" },
  },
}`);

  test("gives its default target, and calls no other", async () => {
    const { dir, target, targetContext } = await load(files);
    expect(target).toMatchObject({
      name: "dev",
      path: join(dir, "data/dev.duckdb"),
      database: NATIVE_CATALOG,
      threads: 2,
      attach: [{ path: join(dir, "other.duckdb") }],
    });
    expect(targetContext).toMatchObject({ name: "dev", type: "duckdb", schema: "main" });
  });

  test("gives way to --database and --threads", async () => {
    const { dir, target } = await load(files, { database: "x.duckdb", threads: 7 });
    expect(target).toMatchObject({ path: join(dir, "x.duckdb"), threads: 7 });
    expect((await load(files, { database: ":memory:" })).target).toMatchObject({ path: ":memory:" });
  });

  test("has its credentials hidden", async () => {
    const lake = await load(files, { env: { TSMODEL_TARGET: "lake" } });
    expect(lake.target).toMatchObject({ catalog: "postgres:host=db password=pg-hunter", data: join(lake.dir, "lake") });
    expect(lake.secrets.redact("pg-hunter s3-hunter eu-west-1")).toBe("***** ***** eu-west-1");
    expect(JSON.stringify(lake.targetContext)).not.toContain("hunter");
    const cloud = await load(files, { target: "cloud", env: { T: "md-hunter" } });
    expect(cloud.target).toMatchObject({ database: "shop", token: "md-hunter" });
    expect(cloud.secrets.redact("md-hunter vault-hunter")).toBe("***** *****");
  });

  test.each([
    [{ target: "lkae" }, [/There is no target "lkae". Did you mean "lake"/]],
    [{ target: "broken" }, [/^profiles.ts:8: the vault is sealed/]],
    [{ target: "typo" }, [/^profiles.ts:9: "timezone" is not valid/, /^profiles.ts:9: .*Did you mean "path"/]],
    [{ target: "other" }, [/^profiles.ts:10: "type" must be duckdb, ducklake or motherduck/]],
    [{ target: "lake", database: "x.duckdb" }, [/--database names a DuckDB file/]],
    [{ threads: 0 }, [/--threads must be/]],
  ])("refuses %j", async (options, expected) => {
    expect(await faultsOf(files, options)).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  });

  test("leaves a var alone when it gives it no value", async () => {
    const { packages } = await load({
      ...config(`{ vars: { raw: "data/raw", day: undefined } }`),
      ...profiles(`{ targets: { a: ({ env }) => ({ type: "duckdb", vars: { raw: env.RAW, lake: env.LAKE } }) } }`),
    });
    expect(packages[0].vars).toStrictEqual({ raw: "data/raw" });
  });

  test("is never quoted in a fault", async () => {
    const error = await load(profiles(`{ targets: { a: { type: "motherduck", token: "md-hunter" } } }`)).catch(
      (thrown) => thrown,
    );
    expect(error.message).toContain('"database" is missing');
    expect(JSON.stringify(error.faults)).not.toContain("hunter");
  });

  test("with a fault does not hide those of the other files", async () => {
    const faults = await faultsOf({ ...files, "models/a.yml": "modles: []" }, { target: "other" });
    expect(faults).toEqual([expect.stringMatching(/^models\/a.yml/), expect.stringMatching(/^profiles.ts/)]);
  });
});

describe("profiles.yml", () => {
  const project = { "dbt_project.yml": "name: shop\nprofile: shop\n" };
  const profile = (output) =>
    `shop:\n  target: dev\n  outputs:\n    dev: ${output}\n    prod: { type: snowflake, user: "{{ env_var('UNSET') }}" }\n`;
  const withOutput = (output, options = {}) => load({ ...project, "profiles.yml": profile(output) }, options);

  test("takes dbt-duckdb's keys", async () => {
    const { dir, target, secrets, warnings } = await withOutput(
      `
      type: duckdb
      path: "{{ env_var('FILE') }}"
      schema: dev
      threads: "{{ env_var('N', 3) }}"
      extensions: [httpfs, { name: h3, repo: community }]
      settings: { TimeZone: Europe/Paris, s3_secret_access_key: s3-hunter }
      attach: [{ path: old.db, type: sqlite, read_only: yes }]
      secrets: [{ type: s3, key_id: abcd, persistent: true }]`,
      { env: { FILE: "db/shop.duckdb" } },
    );
    expect(warnings).toEqual([]);
    expect(target).toMatchObject({
      path: join(dir, "db/shop.duckdb"),
      database: "shop",
      schema: "dev",
      threads: 3,
      timezone: "Europe/Paris",
      extensions: [{ name: "httpfs" }, { name: "h3", repository: "community" }],
      attach: [{ path: join(dir, "old.db"), options: { type: "sqlite", read_only: true } }],
    });
    expect(target.secrets).toEqual([{ type: "s3", key_id: "abcd" }]);
    expect(secrets.redact("s3-hunter")).toBe("*****");
  });

  test("with no path is in memory, and with md: on MotherDuck", async () => {
    expect((await withOutput("{ type: duckdb }")).target).toMatchObject({
      path: ":memory:",
      database: "memory",
      threads: 1,
    });
    const { target, targetContext } = await withOutput('{ type: duckdb, path: "md:shop?motherduck_token=md-hunter" }');
    expect(target).toMatchObject({ type: "motherduck", database: "shop", token: "md-hunter" });
    expect(targetContext.path).toBe("md:shop");
  });

  test("is looked for in the named folder, the project, then the home folder", async () => {
    const at = (folder) => ({ [`${folder}/profiles.yml`]: profile(`{ type: duckdb, schema: "in${folder}" }`) });
    const schemaOf = async (files, env = {}) => (await load({ ...project, ...files }, { env })).target.schema;
    expect(await schemaOf({ ...at("."), ...at(".dbt"), ...at("ci") }, { DBT_PROFILES_DIR: "ci" })).toBe("inci");
    expect(await schemaOf({ ...at("."), ...at(".dbt") })).toBe("in.");
    expect(await schemaOf(at(".dbt"))).toBe("in.dbt");
  });

  test("when absent gives a local file, and says so", async () => {
    const { dir, target, warnings } = await load(project);
    expect(target).toMatchObject({ path: join(dir, "dev.duckdb"), database: "dev" });
    expect(lines(warnings)).toEqual([
      expect.stringContaining("There is no profiles.yml, so tsmodel uses the local file dev.duckdb"),
    ]);
  });

  test("for another warehouse is refused, unless a file is named", async () => {
    await expect(withOutput("{ type: duckdb }", { target: "prod" })).rejects.toThrow(
      /type snowflake.*\nPass --target dev/,
    );
    expect((await withOutput("{ type: duckdb }", { target: "prod", database: "x.duckdb" })).target).toMatchObject({
      name: "prod",
      database: "x",
    });
  });
});
