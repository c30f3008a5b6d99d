import { expect, test } from "vitest";
import { check } from "../../src/index.ts";
import { makeProject } from "../support/project.ts";
import { ran, table } from "./models.ts";

const VOLATILE = [
  "select random() as x",
  "select uuid() as x",
  "select now() as x",
  "select current_date as x",
  "select CURRENT_TIMESTAMP as x",
  "select today() as x",
  "select localtimestamp as x",
  "select current_localtimestamp() as x",
  "select age(timestamp '2020-01-01') as x",
  "select ago(interval 1 day) as x",
  "select getvariable('v') as x",
  "select current_setting('threads') as x",
  "select * from range(100) using sample 5",
  "select * from (from range(100)) tablesample 5%",
  "select 1 as x order by random()",
  "select list_transform([1], lambda v: v + random()) as x",
  "select (select random()) as x",
  "select (1.0).add(random()) as x",
  "select count(*) as x from duckdb_tables()",
  "select count(*) as x from information_schema.tables",
  "select count(*) as x from query('select 1')",
  "select '{{ run_started_at }}' as x",
  "select '{{ invocation_id }}' as x",
];

const REPEATABLE = [
  "select 1 + 1 as x, upper('a') as y, coalesce(null, 2) as z, nullif(1, 2) as w, 'a' like 'b' as v",
  "with recursive r(n) as (select 1 union all select n + 1 from r where n < 3) from r",
  "select sum(range) over (order by range) as x, row_number() over (order by range) as y from range(3)",
  "select unnest([1, 2]) as x, date_trunc('day', date '2024-01-01') as y, {'a': 1} as z",
  "select 'random() and now()' as x -- current_date",
  "select 1 as x;",
];

test("clocks, random values and the session always run; plain SQL does not", async () => {
  const named = (prefix, queries) => queries.map((sql, index) => [`${prefix}${String(index).padStart(2, "0")}`, sql]);
  const [volatile, repeatable] = [named("volatile", VOLATILE), named("plain", REPEATABLE)];
  const project = makeProject(
    Object.fromEntries([...volatile, ...repeatable].map(([name, sql]) => [`models/${name}.sql`, table(sql)])),
  );
  await project.built();
  expect(ran(await project.built())).toEqual(volatile.map(([name]) => name));
});

test("a table and a test over a view with a clock always run", async () => {
  const project = makeProject({
    "models/clock.sql": "select now() as at_",
    "models/over.sql": "from {{ ref('clock') }}",
    "models/m.sql": table("from {{ ref('over') }}"),
    "tests/recent.sql": "from {{ ref('over') }} where at_ is null",
  });
  await project.built();
  expect(ran(await project.built())).toEqual(expect.arrayContaining(["m", "recent"]));
});

test.each(["read_csv('PATH')", "'PATH'", "read_csv_auto(['PATH'])"])(
  "a file read with %s is read again",
  async (from) => {
    const project = makeProject({ "n.csv": "n\n1\n" });
    const sql = `select n from ${from.replace("PATH", `${project.dir}/n.csv`)}`;
    project.write({
      "models/t.sql": table(sql),
      "models/v.sql": sql,
      "models/from_t.sql": table("from {{ ref('t') }}"),
      "models/from_v.sql": table("from {{ ref('v') }}"),
    });
    await project.built();
    project.write({ "n.csv": "n\n2\n" });
    await project.built();
    expect(await project.rows("from from_t, from_v")).toEqual([[2, 2]]);
  },
);

test("a table that another tool loads is read again, however it is named", async () => {
  const project = makeProject({
    "models/apart.sql": table("select 0 as n"),
  });
  await project.built();
  await project.outside("create table loaded as select 1 as n; create macro latest() as (select max(n) from loaded)");
  project.write({
    "models/sources.yml": "sources: [{ name: other, schema: main, tables: [{ name: loaded }] }]",
    "models/declared.sql": table("from {{ source('other', 'loaded') }}"),
    "models/bare.sql": table("from loaded"),
    "models/shadowed.sql": table("with loaded as (from loaded) from loaded"),
    "models/by_macro.sql": table("select latest() as n"),
    "models/by_query.sql": table("select {{ run_query('from main.loaded')[0][0] if execute else 0 }} as n"),
    "models/by_pivot.sql": table(
      "select max(columns(*)) as n from (pivot (select 'k' as k, n from loaded) on k using max(n))",
    ),
    "tests/few.sql": "from {{ source('other', 'loaded') }} where n > 2",
  });
  await project.built();
  await project.outside("update loaded set n = 2");
  expect((await project.built()).statuses.apart).toBe("reused");
  expect(await project.rows("from declared, bare, shadowed, by_macro, by_query, by_pivot")).toEqual([
    [2, 2, 2, 2, 2, 2],
  ]);
  await project.outside("update loaded set n = 3");
  expect((await project.build()).statuses.few).toBe("fail");
});

test("a model named without ref() is an untracked input", async () => {
  const project = makeProject({ "models/a.sql": table("select 1 as n") });
  await project.built();
  project.write({ "models/b.sql": table("from main.a") });
  await project.built();
  project.write({ "models/a.sql": table("select 2 as n") });
  await project.built({ select: ["a"] });
  await project.built();
  expect(await project.value("from b")).toBe(2);
});

test("a model with a hook runs each time, and so does its child", async () => {
  const project = makeProject({
    "models/a.sql": `{{ config(materialized='table', post_hook="update {{ this }} set n = n + 1") }} select 1 as n`,
    "models/b.sql": table("from {{ ref('a') }}"),
  });
  await project.built();
  expect(ran(await project.built())).toEqual(["a", "b"]);
});

test("an incremental model that appends without a stream adds its rows each time", async () => {
  const project = makeProject({ "models/log.sql": "{{ config(materialized='incremental') }} select 1 as n" });
  for (const _ of [1, 2, 3]) await project.built();
  expect(await project.value("select count(*) from log")).toBe(3);
});

test("a test that warns, and every test of `tsmodel test`, runs each time", async () => {
  const project = makeProject({
    "models/a.sql": table("select 1 as n"),
    "tests/warns.sql": "{{ config(severity='warn') }} from {{ ref('a') }}",
    "tests/passes.sql": "from {{ ref('a') }} where n = 2",
  });
  await project.built();
  expect(ran(await project.built())).toEqual(["warns"]);
  expect(ran(await project.test())).toEqual(["passes", "warns"]);
});

test("a dbt project reuses only when asked", async () => {
  const project = makeProject({ "dbt_project.yml": "name: shop\n", "models/a.sql": table("select 1 as n") });
  await project.built();
  expect(ran(await project.built())).toEqual(["a"]);
  expect(ran(await project.built({ behaviour: { reuse: true } }))).toEqual([]);
});

test("a run that was cut short before it recorded what its SQL uses is judged the same", async () => {
  const project = makeProject({
    "models/a.sql": table("select abs(1) as x"),
    "models/b.sql": table("select abs(random()) as x"),
    "models/c.sql": table("select abs(2) as x"),
    "models/d.sql": table("select random() as x"),
  });
  await project.built();
  await project.outside("delete from _tsmodel.query_facts");
  expect(ran(await project.built({ threads: 1 }))).toEqual(["b", "d"]);
  expect(ran(await project.built())).toEqual(["b", "d"]);
});

test("build and check warn of a table that is named without ref(), unless its order is settled otherwise", async () => {
  const project = makeProject({
    "models/a.sql": table("select 1 as n"),
    "models/b.sql": table("from {{ ref('a') }}"),
    "models/after_b.sql": table("from {{ ref('b') }} union all from a"),
    "models/shadowed.sql": table("with a as (select 2 as n) from a"),
  });
  expect((await project.built()).warnings).toEqual([]);
  project.write({ "models/loose.sql": table("from MAIN.b") });
  const warning = expect.stringContaining("main.b is named without ref()");
  expect((await project.built()).warnings).toEqual([warning]);
  expect((await project.built()).warnings).toEqual([warning]);
  const { nodes } = await check(project.options);
  expect(nodes.flatMap(({ warnings }) => warnings)).toMatchObject([{ node: "loose", message: warning }]);
});
