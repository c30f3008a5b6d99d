import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { makeProject } from "../support/project.ts";

const dbtProject = (files, settings = "", output = "path: shop.duckdb") =>
  makeProject({
    "dbt_project.yml": `name: shop\nprofile: shop\n${settings}`,
    "profiles.yml": `shop: { target: dev, outputs: { dev: { type: duckdb, ${output} } } }`,
    ...files,
  });

test("what is not supported is named once, with its file, and the rest builds", async () => {
  const project = dbtProject({
    "models/plain.sql": "select 1 as id",
    "models/scored.py": "def model(dbt, session):\n    return dbt.ref('plain')\n",
    "models/after_python.sql": "from {{ ref('scored') }}",
    "models/foreign.sql": "{{ config(materialized='dynamic_table') }} select 1",
    "models/from_sheet.sql": "from {{ source('office', 'sheet') }}",
    "models/all.yml": `
sources: [{ name: office, meta: { plugin: excel }, tables: [{ name: sheet }] }]
semantic_models: [{ name: ids, model: ref('plain') }]`,
  });
  const result = await project.build();
  expect(result.statuses).toMatchObject({
    plain: "success",
    scored: "skipped",
    after_python: "skipped",
    from_sheet: "skipped",
  });
  expect(result.status).toBe("failed");
  for (const what of ["Python models", "plugin", "Semantic models", "dynamic_table"])
    expect(result.warnings.filter((warning) => warning.includes(what))).toHaveLength(1);
  expect((await project.build({ select: ["plain"] })).status).toBe("success");
});

test("a switch that dbt would take from the environment or from flags is named", async () => {
  const project = dbtProject({ "models/a.sql": "select 1" }, "flags: { fail_fast: true, warn_error: false }");
  expect((await project.built({ env: { DBT_FULL_REFRESH: "true", DBT_DEFER: "0" } })).warnings).toEqual([
    "The environment variable DBT_FULL_REFRESH is not supported.",
    "flags.fail_fast is not supported.",
  ]);
});

test("a var that is a date with no quotes is a date, and still serves as config", async () => {
  const project = dbtProject(
    {
      "models/a.sql": `{{ config(materialized='incremental', incremental_strategy='microbatch', event_time='day', batch_size='year', begin=var('start')) }}
        select date '{{ var("start") }}' as day, {{ var('start').month }} as month, '{{ var("quoted")[:4] }}' as year`,
      "models/all.yml": `models: [{ name: a, config: { alias: "a_{{ var('start') }}", begin: "{{ var('start') }}" } }]`,
    },
    "vars: { start: 2024-03-02, quoted: '2024-03-02' }",
  );
  await project.built();
  expect(await project.rows('from "a_2024-03-02"')).toEqual([["2024-03-02", 3, "2024"]]);
});

describe("attached databases", () => {
  const attach = "attach: [{ path: lake.duckdb, alias: lake }]";
  const files = {
    "seeds/codes.csv": "id\n1\n",
    "models/grows.sql": "{{ config(materialized='incremental') }} from {{ ref('codes') }}",
    "models/shown.sql": "from {{ ref('grows') }}",
    "models/all.yml": "models: [{ name: grows, columns: [{ name: id, data_tests: [not_null] }] }]",
  };

  test.each([
    ["a node's config", "models: { +database: lake }\nseeds: { +database: lake }", `path: shop.duckdb, ${attach}`],
    ["the profile of a warehouse in memory", "", `database: lake, ${attach}`],
  ])("hold what %s sends there", async (_, settings, output) => {
    const project = dbtProject(files, settings, output);
    await project.built();
    await project.built({ behaviour: { audit: true, reuse: true } });
    expect(await project.column("from lake.main.shown")).toEqual([1, 1]);
  });
});

describe("incremental models", () => {
  const model = (config, rows) => ({
    "models/a.sql": `{{ config(materialized='incremental', unique_key='id', ${config}) }} from (values ${rows}) as t(id, n)`,
  });

  test.each([
    ["dbt's merge keeps every null key", "", [1, 2, 3]],
    ["native_incrementals matches null keys", "flags: { tsmodel: { native_incrementals: true } }", [2, 3]],
  ])("%s", async (_, settings, expected) => {
    const project = dbtProject(model("incremental_strategy='merge'", "(null, 1), (1, 1)"), settings);
    await project.built();
    project.write(model("incremental_strategy='merge'", "(null, 2), (1, 3)"));
    await project.built();
    expect(await project.column("select n from a order by n")).toEqual(expected);
  });

  test("a project's macro replaces one of dbt's strategies", async () => {
    const project = dbtProject({
      ...model("", "(1, 1)"),
      "macros/m.sql": `{% macro duckdb__get_delete_insert_merge_sql(target, source, key, columns, predicates) %}
        update {{ target }} set n = n + (select sum(n) from {{ source }}) {% endmacro %}`,
    });
    await project.built();
    expect((await project.built()).warnings).toEqual([]);
    expect(await project.rows("from a")).toEqual([[1, 2]]);
  });

  test("append_new_columns keeps a column's type until a value needs a wider one", async () => {
    const build = async (n) => {
      project.write(model("on_schema_change='append_new_columns'", `(1, ${n})`));
      await project.built();
      return project.rows("select n, typeof(n) from a");
    };
    const project = dbtProject({});
    await build("1");
    expect(await build("2::bigint")).toEqual([[2, "INTEGER"]]);
    expect(await build("3000000000")).toEqual([[3e9, "BIGINT"]]);
  });

  test("a unique index holds from the first build on", async () => {
    const project = dbtProject(
      model("incremental_strategy='append', indexes=[{'columns': ['id'], 'unique': true}]", "(1, 1)"),
    );
    await project.built();
    expect((await project.build()).problems).toEqual([expect.stringMatching(/Duplicate key/)]);
    await project.built({ fullRefresh: true });
    expect(await project.rows("from a")).toEqual([[1, 1]]);
  });
});

describe("external models", () => {
  test("the location is a template, and its ending gives the format", async () => {
    const project = dbtProject({
      "models/a.sql": `{{ config(materialized='external', location='out/{{ this.name }}.csv.gz', options={'delimiter': "';'"}) }}
        select 1 as id, 'x' as word`,
    });
    await project.built();
    expect(String(gunzipSync(readFileSync(join(project.dir, "out/a.csv.gz"))))).toBe("id;word\n1;x\n");
    expect(await project.rows("from a")).toEqual([[1, "x"]]);
  });

  test("a warehouse in memory finds them again through register_upstream_external_models", async () => {
    const project = dbtProject(
      { "models/a.sql": "select 1 as id", "models/b.sql": "from {{ ref('a') }}" },
      'models: { +materialized: external }\non-run-start: "{{ register_upstream_external_models() }}"',
      "external_root: lake",
    );
    await project.built({ select: ["a"] });
    expect((await project.built({ select: ["b"] })).node("b").rows).toBe(1);
    expect(existsSync(join(project.dir, "lake/b.parquet"))).toBe(true);
  });
});

test("templates read groups and the semantic layer in graph", async () => {
  const project = dbtProject({
    "models/sales.sql": "select 1 as amount",
    "models/facts.sql": `{% if execute %}{% set metrics = graph.metrics %}
      select {{ metrics['metric.shop.monthly'].depends_on.nodes + metrics['metric.shop.share'].depends_on.nodes }} as parents,
        {{ graph.semantic_models['semantic_model.shop.sold'].depends_on.nodes + graph.groups | list }} as others,
        {{ metrics['metric.shop.monthly'].type_params.cumulative_type_params.window.count }} as days
      {% endif %}`,
    "models/all.yml": `
groups: [{ name: finance, owner: { name: F } }]
semantic_models: [{ name: sold, model: ref('sales'), measures: [{ name: total, agg: sum }] }]
metrics:
  - { name: monthly, type: cumulative, type_params: { measure: total, window: 30 days } }
  - { name: share, type: ratio, type_params: { numerator: monthly, denominator: { name: monthly } } }`,
  });
  await project.built();
  expect(await project.rows("from facts")).toEqual([
    [["semantic_model.shop.sold", "metric.shop.monthly"], ["model.shop.sales", "group.shop.finance"], 30],
  ]);
});

test("a mistyped key in config() gets its warning, though another model's YAML has the same", async () => {
  const project = dbtProject({
    "models/a.sql": "select 1 as x",
    "models/a.yml": "models: [{ name: a, config: { materialised: table } }]",
    "models/b.sql": "{{ config(materialised='table') }} select 1 as x",
  });
  expect((await project.built()).warnings).toEqual(Array(2).fill('Unknown config key "materialised".'));
});
