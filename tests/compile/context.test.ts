import { beforeAll, describe, expect, test } from "vitest";
import { MacroLibrary } from "../../src/compile/context/macro-library.ts";
import { compiled, dbtFiles, faultsOf } from "./compiled.ts";

describe("macro namespaces", () => {
  const macro = (name, body) => `{% macro ${name}() %}${body}{% endmacro %}`;
  const dispatching = (name) => macro(name, `{{ adapter.dispatch('${name}', 'kit')() }}`);
  const files = {
    "packages.yml": "packages: [{local: vendor/kit}, {local: vendor/shim}]",
    "dbt_packages/kit/dbt_project.yml": "name: kit",
    "dbt_packages/shim/dbt_project.yml": "name: shim",
    "dbt_packages/kit/macros/m.sql": [
      macro("who", "kit"),
      macro("inner", "inner"),
      macro("outer", "{{ inner() }}"),
      ...["a", "b"].flatMap((name) => [
        dispatching(name),
        macro(`default__${name}`, "default"),
        macro(`duckdb__${name}`, "duckdb"),
      ]),
    ].join("\n"),
    "dbt_packages/kit/macros/unused.sql": "{% macro broken( %}",
    "dbt_packages/kit/models/theirs.sql": "{{ who() }} {{ only_root() }} {{ ref('shared').schema }}",
    "dbt_packages/kit/models/shared.sql": "{{ config(schema='kit') }}",
    "dbt_packages/shim/macros/m.sql": macro("default__a", "shim"),
    "models/shared.sql": "",
    "macros/m.sql": [
      macro("who", "root"),
      macro("only_root", "root"),
      macro("default__b", "root"),
      macro("default__type_string", "varchar"),
    ].join("\n"),
  };

  test("a node sees its own package first, then the project", async () => {
    const { text, render } = await compiled(dbtFiles(files));
    expect(
      await text(
        "{{ who() }} {{ kit.who() }} {{ kit.outer() }} {{ context['kit'].get('who')() }} {{ inner is defined }}",
      ),
    ).toBe("root kit inner kit False");
    expect((await render("theirs")).sql).toBe("kit root main");
    expect(await text("{{ ref('kit', 'shared').schema }}")).toBe("main_kit");
  });

  test("dispatch prefers the project, then DuckDB, and follows a search order", async () => {
    const template = "{{ kit.a() }} {{ kit.b() }} {{ dbt.hash('x') }}";
    expect(await (await compiled(dbtFiles(files))).text(template)).toBe("duckdb root md5(cast(x as varchar))");
    const ordered = dbtFiles(files, "dispatch: [{macro_namespace: kit, search_order: [shim, kit]}]");
    expect(await (await compiled(ordered)).text(template)).toBe("shim duckdb md5(cast(x as varchar))");
  });

  test("a package's YAML describes the project's seed that replaces its own", async () => {
    const seeds = {
      "dbt_packages/kit/seeds/codes.csv": "code\n1",
      "dbt_packages/kit/seeds/p.yml": "seeds: [{name: codes, config: {column_types: {code: text}}}]",
      "seeds/codes.csv": "code\n007",
    };
    const { node } = await compiled(dbtFiles({ ...files, ...seeds }, "seeds: {kit: {codes: {+enabled: false}}}"));
    expect(node("codes")).toMatchObject({ package: "shop", config: { column_types: { code: "text" } } });
  });

  test("a project can wrap ref()", async () => {
    const { text } = await compiled(
      dbtFiles({
        "models/a.sql": "",
        "macros/ref.sql": "{% macro ref(name) %}{{ return(builtins.ref(name).include(database=false)) }}{% endmacro %}",
      }),
    );
    expect(await text("{{ ref('a') }}")).toBe('"main"."a"');
  });
});

describe("in a dbt project", () => {
  let project: Awaited<ReturnType<typeof compiled>>;
  beforeAll(async () => {
    project = await compiled(
      dbtFiles(
        {
          "models/marts/a.sql": `{{ config(materialized='table', tags=['t'], owner='me', meta={'tier': 1}) }}
            select 1 as id, 'x' as note, 1.50 as price, {'p': 1, 'q "r': {'s': 2.5}} as nest`,
          "models/p.yml": "models: [{name: a, description: The first, columns: [{name: id}]}]",
        },
        "vars: {n: 2, nothing: null, nested: '{{ var(\"n\") + 1 }}'}",
      ),
    );
    await project.buildAll();
  });
  const QUERY =
    "{% set t = run_query(\"from values (1, 'a', 2.50, 0.5::double), (2, null, 1.00, 3) t(n, s, d, f)\") %}";
  const COLUMNS = "{% set c = adapter.get_columns_in_relation(this) %}";

  test.each([
    [
      "{{ var('n') }} {{ var('nothing', 1) }} {{ var('x', none) }} {{ var('nested') }} {{ var.has_var('x') }}",
      "2 None None 3 False",
    ],
    [
      "{{ target.name }} {{ target.type }} {{ project_name }} {{ schema }} {{ flags.WHICH }} {{ flags.FULL_REFRESH }}",
      "dev duckdb shop main build False",
    ],
    [
      "{{ config.get('owner') }} {{ config.get('x', 5) }} {{ config.meta_get('tier') }} {{ model.config.materialized }}",
      "me 5 1 table",
    ],
    [
      "{{ model.unique_id }} {{ model.path }} {{ model.description }} {{ model.columns | list }} {{ model.tags }}",
      "model.shop.a marts/a.sql The first ['id'] ['t']",
    ],
    [
      "{{ graph.nodes.values() | selectattr('resource_type', 'eq', 'model') | map(attribute='alias') | list }}",
      "['a']",
    ],
    [
      "{{ this.include(database=false).quote(identifier=false) }} {{ this.incorporate(path={'identifier': 'b'}, type='view').is_view }}",
      '"main".a True',
    ],
    [
      "{{ api.Relation.create(schema='s', identifier='t') }} {{ this.without_identifier() }} {{ this == ref('a') }}",
      '"s"."t" "shop"."main" True',
    ],
    [
      "{{ this is mapping }} {{ this.get('metadata').type }} {{ this.matches(identifier='A') }} {{ this['name'] }}",
      "True DuckDBRelation True a",
    ],
    [
      "{{ adapter.get_relation('shop', 'MAIN', 'A').type }} {{ adapter.get_relation('shop', 'main', \"it's\") }} {{ adapter.check_schema_exists('shop', 'main') }}",
      "table None True",
    ],
    [
      `${COLUMNS}{{ c | map(attribute='data_type') | list | first }} {{ c[1].data_type }} {{ c[1].dtype }} {{ c[0].is_number() }}`,
      "INTEGER character varying(256) VARCHAR True",
    ],
    [
      `${COLUMNS}{% for f in c[3].flatten() %}[{{ f.name }}: {{ f.dtype }}]{% endfor %}`,
      '[nest.p: INTEGER][nest.q "r.s: DECIMAL(2,1)]',
    ],
    [
      "{{ api.Column('a', 'numeric', none, 10, 2).data_type }} {{ api.Column.translate_type('string') }}",
      "numeric(10,2) TEXT",
    ],
    [
      `${QUERY}{{ t.columns[0].values() }} {{ t.columns['s'].values() }} {{ t.rows[0].d }} {{ t[1]['f'] }} {{ t | length }}`,
      "(1, 2) ('a', None) 2.50 3.0 2",
    ],
    [
      `${QUERY}{{ t.column_names }} {{ t.rows[1].dict().s }} {% for n, s in t.select(['n', 's']) %}{{ n }}{{ s }}{% endfor %}`,
      "('n', 's', 'd', 'f') None 1a2None",
    ],
    [
      "{% call statement('q', fetch_result=true) %}select 7{% endcall %}{% set r = load_result('q') %}{{ r.data }} {{ r.response }} {{ load_result('x') }}",
      "[(7,)] OK None",
    ],
    [
      "{{ run_query('select 9007199254740993, [1], true')[0].values() }} {{ 'some' if run_query('select 1 where false') else 'empty' }}",
      "(9007199254740993, '[1]', True) empty",
    ],
    [
      `{{ run_query("select date '2024-01-31', 'infinity'::date, date '0044-03-15 (BC)', timestamp_ns '2024-01-31 10:00:00.123456789', timestamptz '2024-01-31 10:00:00+02'")[0] | join('|') }}`,
      "2024-01-31|infinity|0044-03-15 (BC)|2024-01-31 10:00:00.123456|2024-01-31 08:00:00+00:00",
    ],
    [
      "{{ tojson({'b': 1, 'a': [none]}, sort_keys=true) }} {{ fromjson('{', 'bad') }} {{ fromyaml('a: [1, x]') }}",
      `{"a": [null], "b": 1} bad {'a': [1, 'x']}`,
    ],
    [
      "{{ zip([1, 2], 'ab') | list }} {{ set([1, 1]) | length }} {{ set(1, 'no') }} {{ local_md5('a')[:6] }}",
      "[(1, 'a'), (2, 'b')] 1 no 0cc175",
    ],
    [
      "{{ constructor }}{{ __proto__ }}{{ adapter.constructor }}{{ this.fields }}{{ var('constructor', '') }}{{ config.get('toString', '') }}{{ env_var('valueOf', '') }}x",
      "x",
    ],
  ])("%s", async (template, expected) => {
    expect(await project.text(`is ${template}`, "a")).toBe(`is ${expected}`);
  });

  test.each([
    ["dbt.datediff(\"'2025-03-01'\", \"'2025-03-02'\", 'week')", 1],
    ["dbt.datediff(\"'2025-03-02'\", \"'2025-03-08 23:00'\", 'week')", 0],
    ["dbt.datediff(\"'2025-03-09'\", \"'2025-03-01'\", 'week')", -2],
    ["dbt.dateadd('quarter', '-1 + 2', \"date '2024-11-30'\")", "2025-02-28 00:00:00"],
    ["dbt.last_day(\"date '2024-01-10'\", 'quarter')", "2024-03-31"],
    ["dbt.split_part(\"'a-b'\", \"'-'\", -1)", "b"],
    ["dbt.listagg('x', \"'-'\", 'order by x desc', 2) ~ ' from range(4) t(x)'", "3-2"],
    ["dbt.array_append(dbt.array_construct(), 1)", [1]],
    ["'count(*) from (' ~ dbt.date_spine('day', \"date '2024-02-28'\", \"date '2024-03-02'\") ~ ')'", 3],
  ])("%s", async (expression, expected) => {
    expect(await project.connection.value(await project.text(`select {{ ${expression} }}`))).toEqual(expected);
  });

  test("every macro of the dbt namespace parses, and has one definition", () => {
    const loaded = project.manifest.project;
    expect(loaded.builtinMacros.dbt.length).toBeGreaterThan(0);
    expect(new MacroLibrary(loaded).check("dbt", loaded.builtinMacros.dbt)).toEqual([]);
  });

  test("the adapter makes, renames and drops relations", async () => {
    const sql =
      await project.text(`{% set r = api.Relation.create('shop', 'extra', 'v') %}{% do adapter.create_schema(r) %}
      {% do run_query(create_view_as(r, 'select 1')) %}{% do adapter.rename_relation(r, r.replace_path(identifier='w')) %}
      {% set found = adapter.list_relations('shop', 'extra') %}{% do adapter.drop_relation(found[0]) %}
      {{ found[0].name }} {{ adapter.list_relations('shop', 'extra') }}`);
    expect(sql.trim()).toBe("w []");
  });

  test.each([
    ["{{ config.require('missing') }}", /"missing" is required/],
    ["{{ adapter.dispatch('nothing', 'dbt')() }}", /No macro implements "nothing"/],
    ["{{ env_var('UNSET') }}", /UNSET is not set/],
    ["{{ adapter.get_columns_in_relation(1) }}", /takes a relation/],
    ["{% do run_query('rollback') %}", /cannot roll back/],
  ])("%s is refused", async (template, message) => {
    expect(await faultsOf(project.text(template, "a"))).toMatchObject([
      { message: expect.stringMatching(message), place: { file: "models/marts/a.sql" } },
    ]);
  });
});
