import { cpSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as api from "../../src/index.ts";
import { build } from "../../src/index.ts";
import { makeProject } from "../support/project.ts";
import { ran, table } from "./models.ts";

const chain = () =>
  makeProject({
    "models/a.sql": table("select 1 as n"),
    "models/b.sql": table("select n + 1 as n from {{ ref('a') }}"),
    "models/c.sql": table("select n + 1 as n from {{ ref('b') }}"),
    "models/apart.sql": table("select 0 as n"),
    "models/tests.yml": `models:
      - { name: a, columns: [{ name: n, data_tests: [not_null] }] }
      - { name: c, columns: [{ name: n, data_tests: [not_null] }] }`,
  });

const SOURCE = `sources:
  - name: shop
    location: raw
    tables: [{ name: sales, files: "*.csv", columns: [{ name: n, data_type: integer }] }]`;

describe("an edit", () => {
  test("rebuilds the model and what is downstream, and runs only their tests", async () => {
    const project = chain();
    await project.built();
    expect(ran(await project.built())).toEqual([]);
    project.write({ "models/b.sql": table("select n + 10 as n from {{ ref('a') }}") });
    expect(ran(await project.built())).toEqual(["b", "c", "not_null_c_n"]);
    expect(await project.value("from c")).toBe(12);
    expect(ran(await project.built({ force: true }))).toHaveLength(6);
  });

  test("that was undone is built again", async () => {
    const project = chain();
    for (const n of [1, 5, 1]) {
      project.write({ "models/a.sql": table(`select ${n} as n`) });
      await project.built();
      expect(await project.value("from c")).toBe(n + 2);
    }
  });

  test("to a description or tag, a deleted target folder and a touched file rebuild nothing", async () => {
    const project = chain();
    await project.built();
    project.write({ "models/more.yml": "models: [{ name: b, description: New, config: { tags: [daily] } }]" });
    rmSync(join(project.dir, "target"), { recursive: true });
    utimesSync(join(project.dir, "models/a.sql"), 1, 1);
    expect(ran(await project.built())).toEqual([]);
  });

  test("that a partial run built leaves its children due", async () => {
    const project = chain();
    await project.built();
    project.write({ "models/a.sql": table("select 7 as n") });
    await project.built({ select: ["a"] });
    expect(ran(await project.built({ select: ["c"] }))).toEqual([]);
    expect(ran(await project.built())).toEqual(["b", "c", "not_null_c_n"]);
    expect(await project.value("from c")).toBe(9);
  });

  test("that failed its test is tried again, and its children stay as they were", async () => {
    const project = chain();
    await project.built();
    project.write({ "models/a.sql": table("select null::int as n") });
    for (const _ of [1, 2]) expect((await project.build()).statuses).toMatchObject({ a: "error", b: "skipped" });
    project.write({ "models/a.sql": table("select 1 as n") });
    expect((await project.built()).statuses).toMatchObject({ a: "reused", b: "reused", c: "reused" });
  });
});

describe("a change outside the model's file", () => {
  const reader = { "models/child.sql": table("select n from {{ ref('m') }}") };
  const ts = (body) => `import { defineConfig } from "tsmodel"; export default defineConfig(${body});`;
  test.each([
    [
      "a macro",
      "select {{ outer() }} as n",
      "macros/m.sql",
      (n) => `{% macro outer() %}{{ inner() }}{% endmacro %}{% macro inner() %}${n}{% endmacro %}`,
    ],
    ["a project var", "select {{ var('n') }} as n", "tsmodel.config.ts", (n) => ts(`{ vars: { n: ${n} } }`)],
    ["the .env file", "select {{ env_var('REUSE_N') }} as n", ".env", (n) => `REUSE_N=${n}`],
    ["a seed", "select n from {{ ref('s') }}", "seeds/s.csv", (n) => `n\n${n}\n`],
    [
      "an ephemeral parent",
      "select n from {{ ref('e') }}",
      "models/e.sql",
      (n) => `{{ config(materialized='ephemeral') }} select ${n} as n`,
    ],
    ["a view parent", "select n from {{ ref('v') }}", "models/v.sql", (n) => `select ${n} as n`],
    [
      "an expectation",
      "select unnest([1, 2]) as n",
      "models/m.yml",
      (n) => `models: [{ name: m, config: { expectations: [{ name: e, check: n = ${n}, action: drop }] } }]`,
    ],
  ])("is followed: %s", async (_, sql, file, content) => {
    const project = makeProject({ ...reader, "models/m.sql": table(sql), [file]: content(1) });
    await project.built();
    expect(ran(await project.built())).toEqual([]);
    project.write({ [file]: content(2) });
    await project.built();
    expect(await project.column("from child")).toEqual([2]);
  });

  test("is followed: --vars and the environment", async () => {
    const project = makeProject({
      ...reader,
      "models/m.sql": table("select {{ var('n') }} + {{ env_var('N') }} as n"),
    });
    for (const [n, N, sum] of [
      [1, "10", 11],
      [2, "10", 12],
      [2, "20", 22],
    ]) {
      const options = { vars: { n }, env: { N } };
      await project.built(options);
      expect((await api.query("from child", { ...project.options, ...options })).rows).toEqual([[sum]]);
    }
  });

  test("is followed: the target's time zone", async () => {
    const profiles = (timezone) => ({
      "profiles.ts": `export default { targets: { dev: { type: "duckdb", timezone: "${timezone}" } } };`,
    });
    const project = makeProject({
      ...profiles("UTC"),
      "models/m.sql": table("select hour(timestamptz '2024-01-01 12:00:00+00') as n"),
    });
    await project.built();
    project.write(profiles("Asia/Tokyo"));
    await project.built();
    expect(await project.value("from m")).toBe(21);
  });

  test("is followed: a seed's column type", async () => {
    const project = makeProject({ "seeds/s.csv": "n\n1\n", "models/m.sql": table("select n from {{ ref('s') }}") });
    await project.built();
    project.write({ "seeds/s.yml": "seeds: [{ name: s, config: { column_types: { n: varchar } } }]" });
    await project.built();
    expect(await project.value("from m")).toBe("1");
  });

  test("is followed: the parent of a chain of views", async () => {
    const project = makeProject({
      "models/t.sql": table("select 1 as n"),
      "models/v1.sql": "select n from {{ ref('t') }}",
      "models/v2.sql": "select n from {{ ref('v1') }}",
      "models/m.sql": table("select n from {{ ref('v2') }}"),
      "tests/small.sql": "select n from {{ ref('v2') }} where n > 5",
    });
    await project.built();
    project.write({ "models/t.sql": table("select 2 as n") });
    await project.built({ select: ["t"] });
    await project.built({ select: ["m"] });
    expect(await project.value("from m")).toBe(2);
    project.write({ "models/t.sql": table("select 9 as n") });
    expect((await project.build()).statuses.small).toBe("fail");
  });

  test.each(["table", "view"])("is followed: raw files that a %s reads, added, edited and removed", async (kind) => {
    const project = makeProject({
      "models/sources.yml": SOURCE,
      "models/m.sql": `{{ config(materialized='${kind}') }} select n from {{ source('shop', 'sales') }}`,
      "models/total.sql": table("select sum(n)::int as n from {{ ref('m') }}"),
      "raw/1.csv": "n\n1\n",
    });
    const total = async () => (await project.built()) && project.value("from total");
    expect(await total()).toBe(1);
    utimesSync(join(project.dir, "raw/1.csv"), 1, 1);
    expect(ran(await project.built())).toEqual([]);
    project.write({ "raw/2.csv": "n\n2\n" });
    expect(await total()).toBe(3);
    project.write({ "raw/2.csv": "n\n5\n" });
    expect(await total()).toBe(6);
    // The same size and the same time: only the content tells.
    project.write({ "raw/1.csv": "n\n4\n" });
    utimesSync(join(project.dir, "raw/1.csv"), 1, 1);
    expect(await total()).toBe(9);
    project.remove("raw/1.csv");
    expect(await total()).toBe(5);
    project.write({
      "models/sources.yml": SOURCE.replace("integer", "varchar"),
      "models/total.sql": table("from {{ ref('m') }}"),
    });
    expect(await total()).toBe("5");
  });
});

describe("a table that something else changed", () => {
  test.each([
    "drop table b",
    "drop table b; create view b as select 50 as n",
    "create or replace table b as select 50 as n",
    "insert into b values (50)",
    "update b set n = 50",
    "delete from b",
    "alter table b rename n to m",
  ])("is built again after: %s", async (sql) => {
    const project = chain();
    await project.built();
    await project.outside(sql);
    const second = await project.built();
    expect(await project.query("from b")).toEqual([{ n: 2 }]);
    expect(second.statuses).toMatchObject({ a: "reused", apart: "reused", b: "success" });
    expect(ran(await project.built())).toEqual([]);
  });

  test("is an input that changed, to a run that leaves it alone", async () => {
    const project = chain();
    await project.built();
    await project.outside("update b set n = 50");
    await project.built({ select: ["apart"] });
    await project.built({ select: ["c"] });
    expect(await project.value("from c")).toBe(51);
    await project.built();
    expect(await project.value("from c")).toBe(3);
  });

  test("is followed when it is a view", async () => {
    const project = makeProject({ "models/v.sql": "select 1 as n", "models/m.sql": table("from {{ ref('v') }}") });
    await project.built();
    await project.outside("create or replace view v as select 50 as n");
    await project.built();
    expect(await project.rows("from v, m")).toEqual([[1, 1]]);
  });

  test("is followed when it is incremental, and keeps its rows", async () => {
    const project = makeProject({
      "models/sources.yml": SOURCE,
      "models/log.sql": "{{ config(materialized='incremental') }} select n from {{ stream(source('shop', 'sales')) }}",
      "models/total.sql": table("select sum(n)::int as n from {{ ref('log') }}"),
      "raw/1.csv": "n\n1\n2\n",
    });
    await project.built();
    await project.outside("delete from log where n = 2");
    await project.built();
    expect(await project.rows("from log, total")).toEqual([[1, 1]]);
    expect(ran(await project.built())).toEqual([]);
  });

  test("is built again after query --write", async () => {
    const project = chain();
    await project.built();
    expect((await project.cli("query", "update b set n = 50", "--write")).code).toBe(0);
    await project.built();
    expect(await project.value("from b")).toBe(2);
  });

  test.each([
    [
      "another model's hook",
      { "models/cleaner.sql": `{{ config(post_hook="update {{ ref('a') }} set n = n + 1") }} select 1 as x` },
    ],
    ["on-run-end", { "tsmodel.config.ts": `export default { onRunEnd: ["update main.a set n = n + 1"] };` }],
  ])("is built again when %s wrote to it", async (_, files) => {
    const project = makeProject({ "models/a.sql": table("select 1 as n"), ...files });
    for (const _ of [1, 2, 3]) await project.built();
    expect(await project.value("from a")).toBe(2);
  });
});

test("a copy of a warehouse with columns of every kind reuses all of it", async () => {
  const project = makeProject({
    "models/kinds.sql": table(`select map {'a': [1]} as m, union_value(n := 1) as u, 'a'::enum('a') as e,
      [1, 2]::int[2] as a, 'nan'::double as d, '{}'::json as j, '1'::bit as b, interval 1 day as i, null as nothing`),
    "models/empty.sql": table("select 1 as n where false"),
    "models/v.sql": "from {{ ref('kinds') }}",
  });
  await project.built();
  const copy = join(project.dir, "copy/warehouse.duckdb");
  cpSync(join(project.dir, "data/warehouse.duckdb"), copy);
  expect(ran(await project.built({ database: copy }))).toEqual([]);
});

describe("a table too large to hash", () => {
  const large = (more = {}) =>
    makeProject({
      "models/large.sql":
        "{{ config(materialized='incremental', unique_key='id') }} from {{ stream(source('shop', 'sales')) }}, range(1000001) t(id)",
      "models/sources.yml": SOURCE,
      "raw/1.csv": "n\n1\n",
      "models/wide.sql": table("from range(1000001) t(n)"),
      "models/top.sql": table("select max(n)::int as n from {{ ref('large') }}"),
      "models/small.sql": table("select 1 as n"),
      ...more,
    });

  test("is not trusted after another program's UPDATE, even across a partial run", async () => {
    const project = large();
    await project.built();
    await project.outside("update large set n = 7 where id = 5; update wide set n = -1 where n = 5");
    expect(ran(await project.built({ select: ["large", "small"], force: true }))).toEqual(["large", "small"]);
    expect(ran(await project.built())).toEqual(["top", "wide"]);
    expect(await project.rows("select n, (select min(n)::int from wide) from top")).toEqual([[7, 0]]);
    expect(ran(await project.built())).toEqual([]);
  });

  test("is reused after hooks, upkeep and an interrupt, which are tsmodel's own writes", async () => {
    const project = large({ "models/hooked.sql": `{{ config(post_hook="select 1") }} select 1 as x` });
    await project.built();
    expect((await project.cli("prune", "--drop")).code).toBe(0);
    const stop = new AbortController();
    const onEvent = (event) => event.type === "start" && stop.abort();
    expect((await build({ projectDir: project.dir, signal: stop.signal, onEvent })).status).toBe("interrupted");
    expect(ran(await project.built())).toEqual(["hooked"]);
  });
});

test("an edit to a macro that an incremental model calls is reported as a change of its SQL", async () => {
  const macros = (n) => ({
    "macros/m.sql": `{% macro outer() %}{{ inner() }}{% endmacro %}{% macro inner() %}${n}{% endmacro %}`,
  });
  const project = makeProject({
    ...macros(1),
    "models/log.sql": "{{ config(materialized='incremental') }} select {{ outer() }} as n",
  });
  await project.built();
  expect((await project.built()).warnings).toEqual([]);
  project.write(macros(2));
  expect((await project.built()).warnings).toEqual([expect.stringContaining("came from the earlier SQL")]);
});
