import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { resolveConfig } from "../../src/project/resolve-config.ts";
import { config, dbtProject, faultsOf, lines, load, modelConfig } from "./loading.ts";

const [native, dbt] = [await load({}), await load(dbtProject())];

const resolve = (project, section, values) =>
  resolveConfig(
    project,
    { section, name: "x", package: project.name, fqn: [project.name, "x"], place: { file: "x.sql" } },
    [{ values, place: { file: "x.sql", line: 1 } }],
  );

describe("layers", () => {
  let project: Awaited<ReturnType<typeof load>>;
  beforeAll(async () => {
    project = await load({
      ...config(`{
        vars: { lake: "lake" },
        models: {
          "+materialized": "view", tags: "all", meta: { owner: "data", tier: 1 }, "post-hook": "analyze {{ this }}",
          gold: {
            materialized: "table", schema: "gold", tags: ["gold"], sort_by: "id",
            publish: { to: "{{ var('lake') }}/gold", retain: "30 days" },
            checked: { expectations: [{ name: "id", check: "id > 0" }, { name: "paid", check: "paid > 0" }] },
          },
        },
      }`),
      "models/gold/b.sql": "",
      "models/gold/checked/c.sql": "",
      "models/gold/b.yml": `models:
  - name: b
    meta: { tier: 2 }
    config: { schema: yaml, alias: yaml, tags: [yaml, all], publish: { change_feed: true } }
  - name: c
    config:
      expectations:
        - { name: paid, check: paid > 1, action: drop, fail_above: 7% }
`,
    });
  });

  test("replace values, add up tags and hooks, and merge meta and publish", () => {
    const { config, faults } = modelConfig(project, "b", {
      alias: "file",
      tags: "file",
      post_hook: { sql: "vacuum", transaction: false },
    });
    expect(faults).toEqual([]);
    expect(config).toMatchObject({
      materialized: "table",
      schema: "yaml",
      alias: "file",
      tags: ["all", "gold", "yaml", "file"],
      meta: { owner: "data", tier: 2 },
      post_hook: [
        { sql: "analyze {{ this }}", transaction: true },
        { sql: "vacuum", transaction: false },
      ],
      publish: { format: "delta", to: join(project.dir, "lake/gold"), change_feed: true, retainHours: 720 },
    });
    expect(modelConfig(project, "a").config).toMatchObject({ materialized: "view", schema: undefined, tags: ["all"] });
  });

  test("can take back what a folder set", () => {
    expect(modelConfig(project, "b", { schema: null, publish: false }).config).toMatchObject({
      schema: undefined,
      publish: undefined,
    });
    expect(modelConfig(project, "c", { expectations: [] }).config.expectations).toEqual([]);
  });

  test("merge expectations by name, each with its own line", () => {
    expect(modelConfig(project, "c").config.expectations).toMatchObject([
      { name: "id", action: "flag", place: { file: "tsmodel.config.ts" } },
      {
        name: "paid",
        check: "paid > 1",
        action: "drop",
        fail_above: 0.07,
        place: { file: "models/gold/b.yml", line: 8 },
      },
    ]);
  });

  test("spare a view its folder's layout, but never its folder's expectations", () => {
    const { config, faults } = modelConfig(project, "c", { materialized: "view" });
    expect(config).toMatchObject({ publish: undefined, sort_by: [] });
    expect(lines(faults)).toEqual([expect.stringMatching(/^models\/gold\/b.yml:7: expectations needs stored rows/)]);
  });

  test("keep a store's credentials out of the written config", () => {
    const { config } = modelConfig(project, "b", {
      publish: { to: "s3://lake", storage: { secret_access_key: "hunter22" } },
    });
    expect(config.publish.storage).toEqual({ secret_access_key: "hunter22" });
    expect(JSON.stringify(config.written)).not.toContain("hunter22");
    expect(project.secrets.redact("hunter22")).toBe("*****");
  });
});

describe("defaults", () => {
  test("of incremental models follow the kind of project", () => {
    const keyed = { materialized: "incremental", unique_key: "id, day" };
    expect(resolve(native, "models", keyed).config).toMatchObject({
      incremental_strategy: "merge",
      on_schema_change: "append_new_columns",
      unique_key: ["id", "day"],
    });
    expect(resolve(dbt, "models", keyed).config).toMatchObject({
      incremental_strategy: "delete+insert",
      on_schema_change: "ignore",
    });
    expect(resolve(native, "models", { materialized: "incremental" }).config.incremental_strategy).toBe("append");
    expect(
      resolve(dbt, "models", { materialized: "incremental", incremental_strategy: "delete+insert" }),
    ).toMatchObject({ config: { incremental_strategy: "append" }, faults: [] });
  });

  test("of tests and snapshots are dbt's", () => {
    expect(resolve(dbt, "tests", { severity: "WARN", store_failures_as: "view" }).config).toMatchObject({
      schema: "dbt_test__audit",
      test: {
        severity: "warn",
        error_if: "!= 0",
        fail_calc: "count(*)",
        store_failures: true,
        store_failures_as: "view",
      },
    });
    const snapshot = {
      unique_key: "id",
      strategy: "check",
      check_cols: "all",
      invalidate_hard_deletes: true,
      snapshot_meta_column_names: { dbt_valid_to: "until" },
    };
    expect(resolve(dbt, "snapshots", snapshot).config.snapshot).toMatchObject({
      check_cols: "all",
      hard_deletes: "invalidate",
      columnNames: { dbt_valid_to: "until", dbt_valid_from: "dbt_valid_from" },
    });
  });
});

const table = { materialized: "table" };
const incremental = { materialized: "incremental" };
const rule = { name: "a", check: "a" };

test.each([
  ["models", { expectations: [rule] }, /expectations needs stored rows.*view/],
  ["models", { materialized: "ephemeral", publish: { to: "x" } }, /publish needs stored rows/],
  ["models", { ...incremental, incremental_strategy: "insert_only" }, /insert_only strategy needs a unique_key/],
  ["models", { ...incremental, incremental_strategy: "merg" }, /Did you mean "merge"/],
  ["models", { ...incremental, incremental_strategy: "microbatch", event_time: "at" }, /needs begin and batch_size/],
  [
    "models",
    { ...incremental, unique_key: "id", merge_update_columns: "a", merge_exclude_columns: "b" },
    /cannot both be set/,
  ],
  ["models", { ...table, dedupe_by: "at desc" }, /there is no unique_key/],
  ["models", { ...table, sort_by: "a", zorder_by: "b" }, /only one can be used/],
  ["models", { ...table, publish: { format: "csv" } }, /publish needs "to"/],
  ["models", { ...table, publish: { format: "csv", to: "x", change_feed: true } }, /needs the delta format/],
  ["models", { ...table, publish: { to: "x", retain: "a while" } }, /"retain" is not valid. Write a time/],
  ["models", { ...table, publish: { to: "x", fromat: "csv" } }, /Did you mean "format"/],
  ["models", { ...table, publish: { to: "{{ var('lake') }}" } }, /template that nothing renders/],
  ["models", { ...table, expectations: [{ ...rule, fail_above: 20 }] }, /"fail_above" is not valid. Write a share/],
  ["models", { ...table, expectations: [{ ...rule, action: "quarentine" }] }, /Did you mean "quarantine"/],
  ["models", { ...table, expectations: [rule, rule] }, /Two expectations are named "a"/],
  ["models", { uniqe_key: "id" }, /Did you mean "unique_key"/],
  ["models", { column_types: {} }, /a key of seeds, not of models/],
  ["models", { enabled: "maybe" }, /"enabled" must be true or false/],
  ["snapshots", { strategy: "check", check_cols: "all" }, /needs a unique_key/],
  ["snapshots", { unique_key: "id", strategy: "timestamp" }, /needs updated_at/],
  ["snapshots", { unique_key: "id", strategy: "check" }, /needs check_cols/],
])("%s with %j is refused", (section, values, expected) => {
  const { faults } = resolve(native, section, values);
  expect(lines(faults)).toEqual([expect.stringMatching(expected)]);
  expect(faults[0]).toMatchObject({ node: "x", place: { file: "x.sql" } });
});

test("a disabled model's combinations are not judged", () => {
  expect(resolve(native, "models", { enabled: "False", expectations: [rule] })).toMatchObject({
    config: { enabled: false },
    faults: [],
  });
});

describe("keys of a project's own", () => {
  test("are kept in a dbt project, with a warning only for a likely slip", () => {
    const { config, faults, warnings } = resolve(dbt, "models", {
      dist: "id",
      sort: "id",
      partition_by: { field: "day" },
      materialised: "table",
    });
    expect(config).toMatchObject({ partition_by: [], written: { dist: "id", partition_by: { field: "day" } } });
    expect([faults, lines(warnings)]).toEqual([
      [],
      ['x.sql:1: Unknown config key "materialised". Did you mean "materialized"?'],
    ]);
  });

  test("are allowed in a native project once it has a materialization of its own", async () => {
    const files = { "models/a.yml": "models:\n  - { name: a, config: { flavour: mint } }\n" };
    expect(await faultsOf(files)).toEqual([expect.stringContaining("Keys of your own go under meta")]);
    const project = await load({
      ...files,
      "macros/m.sql": "{% materialization cone, default %}{% endmaterialization %}",
    });
    expect(modelConfig(project, "a").config.written.flavour).toBe("mint");
  });
});

test.each([
  [{ ...incremental, incremental_strategy: "insert_overwrite" }, /"insert_overwrite" is not supported/],
  [{ materialized: "external", plugin: "excel" }, /plugins/],
])("what would change a dbt model's data and cannot be done is named: %j", (values, expected) => {
  expect(resolve(dbt, "models", values)).toMatchObject({ unsupported: expect.stringMatching(expected), faults: [] });
});

test("a folder that is named like a config key gets its own defaults", async () => {
  const project = await load({
    ...config(`{ models: {
      "+meta": { owner: "data" },
      meta: { materialized: "table", deep: { schema: "deep" } },
      publish: { format: "csv", to: "out" },
    } }`),
    "models/meta/deep/b.sql": "",
    "models/publish/c.sql": "",
  });
  expect(modelConfig(project, "a").config).toMatchObject({ materialized: "view" });
  expect(modelConfig(project, "a").config.meta).toEqual({ owner: "data" });
  expect(modelConfig(project, "b").config).toMatchObject({
    materialized: "table",
    schema: "deep",
    publish: { format: "csv" },
  });
});

test("a list of columns may be in any alphabet", () => {
  expect(resolve(native, "models", { unique_key: "größe, 名前" }).config.unique_key).toEqual(["größe", "名前"]);
});
