// The limits, and the wall around templates, as a whole project meets them.
import { expect, test } from "vitest";
import { compile, TsmodelError } from "../../src/index.ts";
import { makeProject } from "../support/project.ts";

const anchors = (count, value) =>
  Array.from({ length: count }, (_, n) => `- &a${n} ${value(n === 0 ? "x" : `*a${n - 1}`)}`).join("\n");
const WIDE = anchors(12, (inner) => `[${Array(9).fill(inner)}]`);
const DEEP = anchors(100, (inner) => `${"[".repeat(80)}${inner}${"]".repeat(80)}`);
const model = (text) => ({ "models/a.sql": text });
const properties = (text) => ({ "models/a.yml": `anchors:\n${text}`, ...model("select 1") });

test.each([
  ["aliases that multiply", properties(WIDE), "models/a.yml", "a million values"],
  ["aliases that nest", properties(DEEP), "models/a.yml", "limit of 100"],
  ["deep YAML", properties(`- ${"[".repeat(20_000)}`), "models/a.yml", "limit of 100"],
  ["aliases in fromyaml()", model(`{{ fromyaml(${JSON.stringify(WIDE)}) }}`), "models/a.sql", "a million values"],
  ["deep text in fromjson()", model("{{ fromjson('[' * 999 ~ ']' * 999) }}"), "models/a.sql", "limit of 100"],
  ["a long integer in fromjson()", model("{{ fromjson('9' * 5000) }}"), "models/a.sql", "4300 digits"],
  [
    "a config that holds itself",
    model("{% set l = [] %}{% do l.append(l) %}{{ config(meta={'a': l}) }}"),
    "models/a.sql",
    "holds itself",
  ],
  [
    "recursion through render()",
    { ...model("{{ r() }}"), "macros/r.sql": "{% macro r() %}{{ render('{{ r() }}') }}{% endmacro %}" },
    "macros/r.sql",
    "limit of 200",
  ],
  [
    "recursion through dispatch",
    {
      ...model("{{ default__r() }}"),
      "macros/r.sql": "{% macro default__r() %}{{ adapter.dispatch('r')() }}{% endmacro %}",
    },
    "macros/r.sql",
    "limit of 200",
  ],
])("%s: refused, with the file", async (_, files, file, message) => {
  const error = await compile(makeProject(files).options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(TsmodelError);
  expect(error.faults).toMatchObject([{ message: expect.stringContaining(message), place: { file } }]);
});

test("nothing that a model can name leads to JavaScript", async () => {
  const owners = [
    "ref, ref('b'), this, config, var, env_var, target, flags, model, model.config, graph, graph.nodes, context",
    "builtins, adapter, api, api.Relation, dbt, invocation_args_dict, run_started_at, fromjson('{}')",
    "fromyaml('a: 1'), result, result.rows, result.rows[0], result.columns, result.columns[0], result.rows[0][0]",
    "adapter.get_columns_in_relation(ref('b'))[0], stream, this.include(schema=false)",
  ];
  const project = makeProject({
    "models/b.sql": "select 1 as id",
    "models/a.sql": `-- {{ ref('b') }}
      {% set reached = [] %}
      {% if execute %}
        {% set result = run_query("select {'a': 1} as s") %}
        {% for owner in [${owners}] %}
          {% for name in ['constructor', '__proto__', 'prototype', 'toString', 'process', 'valueOf'] %}
            {% set found = owner[name] %}
            {% if found is defined %}{% do reached.append(owner ~ name) %}{% endif %}
          {% endfor %}
        {% endfor %}
      {% endif %}
      select '{{ reached | join(" ") | replace("'", "") }}' as reached, '{{ exceptions.constructor.constructor }}' as other`,
  });
  await project.built();
  expect(await project.rows("from a")).toEqual([["", ""]]);
});
