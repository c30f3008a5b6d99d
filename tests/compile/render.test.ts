import { describe, expect, test } from "vitest";
import { manifestJson } from "../../src/compile/manifest-json.ts";
import { renderOperation } from "../../src/compile/render-node.ts";
import { hasCustomMaterialization, runMacro, runMaterialization } from "../../src/compile/run-macro.ts";
import { compiled, dbtFiles, faultsOf } from "./compiled.ts";

const FILES = "sources: [{name: raw, location: raw, tables: [{name: events, files: '*.csv'}]}]";
const EPHEMERAL = "{{ config(materialized='ephemeral') }}";

describe("names", () => {
  const files = { "models/a.sql": "{{ config(schema='gold', alias='odd \"name\"') }} select 1" };

  test("have two parts in a native project, and three with dbt's schema in a dbt project", async () => {
    expect(await (await compiled(files)).text("{{ ref('a') }}")).toBe('"gold"."odd ""name"""');
    expect(await (await compiled(dbtFiles(files))).text("{{ ref('a') }}")).toBe('"shop"."main_gold"."odd ""name"""');
  });

  test("follow the project's generate macros, which see the node", async () => {
    const { node } = await compiled(
      dbtFiles({
        "models/marts/a.sql": "select 1",
        "macros/names.sql": `{% macro generate_schema_name(custom, node) %}
            {{ node.fqn[1] }}_{{ target.name }}
          {% endmacro %}
          {% macro default__generate_alias_name(custom, node) %}{{ node.config.materialized[0] }}_{{ node.name }}{% endmacro %}`,
      }),
    );
    expect(node("a").relation).toEqual({ schema: "marts_dev", name: "v_a" });
  });

  test("of a test's stored failures have dbt's audit schema, unless the schema is set to none", async () => {
    const { node } = await compiled(
      dbtFiles({ "tests/usual.sql": "select 1", "tests/own.sql": "{{ config(schema=none) }} select 1" }),
    );
    expect(["usual", "own"].map((name) => node(name).relation.schema)).toEqual(["main_dbt_test__audit", "main"]);
  });

  test("are right in a hook that was joined together in config()", async () => {
    const { node, text } = await compiled({
      ...files,
      "models/b.sql": "{{ config(post_hook='from ' ~ ref('a')) }} select 1",
    });
    expect(await text(node("b").config.post_hook[0].sql, "b")).toBe('from "gold"."odd ""name"""');
  });
});

describe("ephemeral models", () => {
  const parents = {
    "models/base.sql": `${EPHEMERAL}\nselect 1 as id; -- the end`,
    "models/left side.sql": `${EPHEMERAL} with own as (from {{ ref('base') }}) select id + 1 as id from own`,
    "models/right.sql": `${EPHEMERAL} select id + 2 as id from {{ ref('base') }}`,
  };
  const sum = "select l.id + r.id as id from {{ ref('left side') }} l, {{ ref('right') }} r";

  test.each([
    ["a plain query", sum],
    ["its own CTEs, after comments", `-- with a note\n/* with */ WITH x as (${sum}) from x`],
    ["a recursive CTE", `with /* c */ recursive n as (${sum} union all select id + 1 from n where false) from n`],
    ["brackets", `(${sum}) union all (select 1 where false)`],
    ["a filter that changes case", "select id + 2 as id from {{ ref('right') | upper }}"],
  ])("are inlined into %s", async (_, sql) => {
    expect(await (await compiled({ ...parents, "models/a.sql": sql })).rows("a")).toEqual([{ id: 5 }]);
  });

  test("keep their own file and line in errors", async () => {
    const { sql, placeAt } = await (await compiled({ ...parents, "models/a.sql": `\n\n${sum}` })).render("a");
    expect(placeAt(sql.indexOf("select 1 as id"))).toMatchObject({ file: "models/base.sql", line: 2 });
    expect(placeAt(sql.indexOf("l.id"))).toEqual({ file: "models/a.sql", line: 3, excerpt: sum });
  });

  test("can be queried and described by a template, and read by a hook", async () => {
    const { connection, render, text } = await compiled({
      ...parents,
      "models/a.sql": `{% set r = ref('right') %}{% if execute %}
        {% do run_query('create table copy as from ' ~ r ~ '; insert into copy from ' ~ r) %}
        {{ run_query('from ' ~ r).rows[0].id }} {{ adapter.get_columns_in_relation(r)[0].dtype }}{% endif %}`,
    });
    const { sql, ranQueries } = await render("a");
    expect([sql.trim(), ranQueries]).toEqual(["3 INTEGER", true]);
    await connection.run(await text("insert into copy from {{ ref('right') }}", "a"));
    expect(await connection.value("select sum(id) from copy")).toBe(9);
  });

  test("share the consumer's is_incremental() and this, but not in a dbt project", async () => {
    const files = {
      "models/e.sql": `${EPHEMERAL} select {{ is_incremental() }} as again, '{{ this.name }}' as self`,
      "models/a.sql": "{{ config(materialized='incremental') }} from {{ ref('e') }}",
    };
    expect(await (await compiled(files)).rows("a", { incremental: true })).toEqual([{ again: true, self: "a" }]);
    expect(await (await compiled(dbtFiles(files))).rows("a", { incremental: true })).toEqual([
      { again: false, self: "e" },
    ]);
  });

  test("give way to a substitute", async () => {
    const { rows } = await compiled({ ...parents, "models/a.sql": sum });
    expect(await rows("a", { substitute: ({ name }) => (name === "base" ? "(select 10 as id)" : undefined) })).toEqual([
      { id: 23 },
    ]);
  });
});

describe("the runtime", () => {
  test("is asked for a stream alone, not for all the files", async () => {
    const { rows, asked } = await compiled({
      "models/p.yml": FILES,
      "models/a.sql": `{{ config(materialized='incremental') }}{% set new = stream(source('raw', 'events'), partitions={'day': 7}) %}
        select {{ adapter.get_columns_in_relation(new) | map(attribute='quoted') | join }} from {{ new }}`,
    });
    expect(await rows("a")).toEqual([{ id: 3 }]);
    expect(asked).toEqual(['stream events{"day":"7"}']);
  });

  test("reads a file source once, however often it is used", async () => {
    const { render, connection, asked } = await compiled({
      "models/p.yml": FILES,
      "models/a.sql": `{% set s = source('raw', 'events') %}select count(*)\n+ {{ adapter.get_columns_in_relation(s) | length }} from {{ s }} a, {{ s }} b\nwhere true`,
    });
    const { sql, ranQueries, placeAt } = await render("a");
    expect([await connection.value(sql), asked, ranQueries, placeAt(sql.indexOf("where")).line]).toEqual([
      10,
      ["files events"],
      false,
      3,
    ]);
  });

  test("answers loaded_files() and as_of()", async () => {
    const { rows, asked } = await compiled({
      "models/b.sql": "{{ config(materialized='incremental') }} select 1",
      "models/a.sql": "from {{ loaded_files(ref('b')) }}, {{ as_of(ref('b'), version=0) }}",
    });
    expect([await rows("a"), asked]).toEqual([[{ file: "a.csv", id: 0 }], ["loaded b", 'as_of b{"version":0}']]);
  });

  test("overrides macros, vars and the environment for a unit test", async () => {
    const { render } = await compiled(
      dbtFiles({
        "models/a.sql":
          "{{ is_incremental() }} {{ dbt.current_timestamp() }} {{ var('v', 1) }} {{ env_var('E', 'no') }}",
      }),
    );
    const overrides = {
      macros: { is_incremental: true, "dbt.current_timestamp": "noon" },
      vars: { v: 2 },
      env_vars: { E: "yes" },
    };
    expect((await render("a", { overrides })).sql).toBe("True noon 2 yes");
  });

  test("hears each log line once", async () => {
    const { render, asked } = await compiled({
      "models/a.sql": "{{ log('a', info=true) }}{{ log('b') }}{{ exceptions.warn('c') }}",
    });
    await render("a");
    expect(asked).toEqual(["info a", "warning c"]);
  });

  test.each([
    ["an input that the DAG missed", "\n{% if execute %}from {{ ref('b') }}{% endif %}", /only reached at run time/],
    [
      "a stream that the DAG missed",
      "{% set s = source('raw', 'events') %}\n{{ stream(s) if execute }}",
      /only reached at run time/,
    ],
    ["a var that is not set", "select\n{{ var('day') }}", /var "day" is not set/],
    ["a template's bad query", "select\n{{ run_query('selec 1') }}", /syntax error/],
  ])("refuses %s at its line", async (_, sql, message) => {
    const { render } = await compiled({ "models/p.yml": FILES, "models/b.sql": "select 1", "models/a.sql": sql });
    expect(await faultsOf(render("a"))).toMatchObject([
      { message: expect.stringMatching(message), node: "a", place: { file: "models/a.sql", line: 2 } },
    ]);
  });
});

describe("transactions", () => {
  test("a template's commit cannot end the model's", async () => {
    const { connection, text } = await compiled({ "models/a.sql": "select 1" });
    await connection.run("create table t (note text)");
    const work = connection.transaction(async () => {
      await connection.run(
        await text(
          "{% do run_query(\"begin; insert into t values ('a; commit;'); commit\") %} COMMIT; insert into t select case when true then 'b' end;",
          "a",
        ),
      );
      expect(await connection.value("select string_agg(note, '|') from t")).toBe("a; commit;|b");
      throw new Error("a test failed");
    });
    await expect(work).rejects.toThrow("a test failed");
    expect(await connection.value("select count(*) from t")).toBe(0);
    expect(await text("commit; -- done", "a")).toBe("");
  });

  test("survive asking after a table that is not there", async () => {
    const { connection, text } = await compiled({ "models/a.sql": "{{ config(schema='nowhere') }} select 1" });
    await connection.transaction(async () => {
      expect(await text("{{ adapter.get_columns_in_relation(ref('a')) }} {{ load_relation(ref('a')) }}")).toBe(
        "[] None",
      );
      await connection.run("create table t as select 1");
    });
    expect(await connection.value("from t")).toBe(1);
  });
});

describe("operations", () => {
  test("on-run-end sees the results and the schemas", async () => {
    const { manifest, runtime } = await compiled(
      dbtFiles(
        { "models/a.sql": "select 1" },
        `on-run-end: "x {{ schemas }} {% for r in results %}{{ r.node.name }} {{ r.status }} {{ r.adapter_response.rows_affected }}{% endfor %}"`,
      ),
    );
    const results = [{ id: "model.shop.a", status: "success", seconds: 1, rows: 7 }];
    expect((await renderOperation(manifest, manifest.operations.end[0], runtime, results)).sql).toBe(
      "x ['main'] a success 7",
    );
  });

  test("a macro runs with its arguments, and a mistyped one gets a suggestion", async () => {
    const { manifest, runtime } = await compiled({
      "models/a.sql": "select 1",
      "macros/m.sql": "{% macro double(n) %}{{ return({'n': run_query('select 2 * ' ~ n)[0][0]}) }}{% endmacro %}",
    });
    expect(await runMacro(manifest, "double", { n: 4 }, runtime)).toEqual({ n: 8 });
    expect((await faultsOf(runMacro(manifest, "duble", {}, runtime)))[0].hint).toBe('Did you mean "double"?');
    expect((await faultsOf(runMacro(manifest, "double", { m: 4 }, runtime)))[0].place).toEqual({
      file: "macros/m.sql",
      line: 1,
    });
  });

  test("a project's materialization builds the model and runs its hooks", async () => {
    const { manifest, runtime, node, render, connection } = await compiled(
      dbtFiles({
        "models/e.sql": `${EPHEMERAL} select 1 as id`,
        "models/plain.sql": "select 1",
        "models/a.sql": `{{ config(materialized='twice', copies=2, post_hook='insert into {{ this }} values (9)') }} from {{ ref('e') }}`,
        "macros/twice.sql": `{% materialization twice, default %}
          {% call statement('main') %}{{ create_table_as(false, this, sql) }}{% endcall %}
          {% for _ in range(config.require('copies') - 1) %}{% do run_query('insert into ' ~ this ~ ' ' ~ sql) %}{% endfor %}
          {{ run_hooks(post_hooks) }}{% do adapter.commit() %}{{ return({'relations': [this]}) }}
        {% endmaterialization %}`,
      }),
    );
    expect(["a", "plain"].map((name) => hasCustomMaterialization(manifest, node(name)))).toEqual([true, false]);
    await runMaterialization(manifest, node("a"), await render("a"), runtime);
    expect(await connection.value("select list(id order by id) from a")).toEqual([1, 1, 9]);
  });
});

test("a TypeScript model has refs, config and ephemeral parents like any other", async () => {
  const { node, rows } = await compiled({
    "models/base.sql": `${EPHEMERAL} select 4 as id`,
    "models/a.model.ts": `import { defineModel } from "tsmodel";
      export default defineModel({ config: { materialized: "table" }, query: (db) => db.selectFrom("base").select("base.id") });`,
  });
  expect(node("a")).toMatchObject({ dependsOn: [node("base").id], config: { materialized: "table" } });
  expect(await rows("a")).toEqual([{ id: 4 }]);
});

test("manifest.json has dbt's fields, the macros that a node reaches, and no secret", async () => {
  const { manifest } = await compiled(
    dbtFiles({
      "models/a.sql":
        "{{ config(meta={'key': env_var('DBT_ENV_SECRET_K')}) }} select {{ outer() }} from {{ ref('s') }}\n",
      "seeds/s.csv": "a\n1",
      "macros/m.sql":
        "{% macro outer() %}{{ adapter.dispatch('inner')() }}{% endmacro %}{% macro default__inner() %}1{% endmacro %}",
    }),
    { env: { DBT_ENV_SECRET_K: "hunter22" } },
  );
  const json = manifestJson(manifest);
  expect(json.nodes["model.shop.a"]).toMatchObject({
    resource_type: "model",
    original_file_path: "models/a.sql",
    relation_name: '"shop"."main"."a"',
    depends_on: { nodes: ["seed.shop.s"], macros: ["macro.shop.outer"] },
    meta: { key: "*****" },
  });
  expect(json.macros["macro.shop.outer"].depends_on.macros).toEqual(["macro.shop.default__inner"]);
  expect(json.child_map["seed.shop.s"]).toEqual(["model.shop.a"]);
  expect(JSON.stringify(json)).not.toContain("hunter22");
});
