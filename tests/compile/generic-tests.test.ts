import { describe, expect, test } from "vitest";
import { compiled, dbtFiles } from "./compiled.ts";

const MODELS = {
  "models/orders.sql": `select 1 as id, 'lost' as status, 9 as customer from range(100)
    union all values (2, 'O''Hare', 1), (null, null, null), (null, 'open', 1)`,
  "models/customers.sql": "values (1), (null)",
};

async function failures(tests, wrap = (files) => files, more = {}) {
  const project = await compiled(
    wrap({ ...MODELS, "models/p.yml": `models: [{name: orders, data_tests: [${tests}]}]`, ...more }),
  );
  await project.buildAll();
  const counts = [];
  for (const { id, kind } of project.manifest.nodes.values())
    if (kind === "test") counts.push((await project.rows(id)).length);
  return counts;
}

describe("dbt's four", () => {
  const four = `{unique: {column_name: id}}, {not_null: {column_name: id}},
    {accepted_values: {column_name: status, values: [open]}},
    {relationships: {column_name: customer, to: "ref('customers')", field: col0}}`;

  test("return the offending rows in a native project", async () => {
    expect(await failures(four)).toEqual([100, 2, 101, 100]);
  });

  test("keep dbt's counts in a dbt project", async () => {
    expect(await failures(four, dbtFiles)).toEqual([1, 2, 2, 100]);
  });

  test("take values as text, and a null among them does not pass every row", async () => {
    expect(await failures(`{accepted_values: {column_name: status, values: ["O'Hare", open, null]}}`)).toEqual([100]);
  });

  test("take expressions and a where, and the same test twice", async () => {
    const narrowed = (where) => `{unique: {column_name: "id || status", config: {where: "${where}"}}}`;
    expect(await failures(`${narrowed("id = 2 -- new")}, ${narrowed("id = {{ var('id', 1) }}")}`)).toEqual([0, 100]);
  });

  test("refuse a where whose var is not set, which would leave no row to fail", async () => {
    const narrowed = `{unique: {column_name: id, config: {where: "status = '{{ var('status') }}'"}}}`;
    await expect(failures(narrowed)).rejects.toThrow('The var "status" is not set');
  });

  test("do not take a child's column for the parent's", async () => {
    await expect(
      failures(`{relationships: {column_name: customer, to: "ref('customers')", field: customer}}`),
    ).rejects.toThrow(/customer/);
  });

  test("give way to the project's own", async () => {
    const own = { "macros/t.sql": "{% test unique(model, column_name) %}from {{ model }} limit 7{% endtest %}" };
    expect(await failures("{unique: {column_name: id}}", undefined, own)).toEqual([7]);
  });
});

test("a custom test gets rendered arguments, and its YAML overrules its config()", async () => {
  const { node, render } = await compiled(
    dbtFiles({
      ...MODELS,
      "tests/generic/t.sql": `{% test shows(model, column_name, n, deep) %}{{ config(severity='warn', error_if='>5') -}}
        {{ model.name }} {{ column_name }} {{ n + 1 }} {{ deep.to[0].name }}{% endtest %}`,
      "models/p.yml": `models:
        - name: orders
          columns:
            - name: id
              quote: true
              data_tests:
                - shows: {name: mine, config: {severity: error}, arguments: {n: "{{ 1 + 1 }}", deep: {to: ["ref('customers')"]}}}`,
    }),
  );
  expect((await render("mine")).sql).toBe('orders "id" 3 customers');
  expect(node("mine")).toMatchObject({
    config: { test: { severity: "error", error_if: ">5" } },
    dependsOn: ["model.shop.customers", "model.shop.orders"],
  });
});

test("tests have the ids that dbt-core 1.11 gives them", async () => {
  const { manifest } = await compiled({
    ...dbtFiles({
      "models/m.sql": "select 1",
      "models/v_v1.sql": "select 1",
      "seeds/s.csv": "a\n1",
      "models/p.yml": `models:
  - {name: m, columns: [{name: a, data_tests: [unique, {relationships: {arguments: {to: "ref('s')", field: a}, config: {where: "a > 0"}}}]}]}
  - {name: v, versions: [{v: 1}], columns: [{name: a, data_tests: [not_null]}]}
sources: [{name: x, tables: [{name: y, columns: [{name: a, data_tests: [not_null]}]}]}]`,
    }),
  });
  expect([...manifest.nodes.keys()].filter((id) => id.startsWith("test.")).sort()).toEqual([
    "test.shop.not_null_v_v1_a.6ec9d6e09a",
    "test.shop.relationships_m_a__a__ref_s_.d7cbec51fc",
    "test.shop.source_not_null_x_y_a.4eab19c6a8",
    "test.shop.unique_m_a.1ffe4a5e15",
  ]);
});
