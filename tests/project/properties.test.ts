import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { config, faultsOf, lines, load } from "./loading.ts";

const propertiesOf = async (yaml, more = {}, options = {}) =>
  (await load({ "models/a.yml": yaml, ...more }, options)).packages[0].properties;

describe("generic tests", () => {
  test("read the same in every spelling", async () => {
    const { models } = await propertiesOf(`models:
  - name: a
    columns:
      - name: id
        tests:
          - accepted_values: { values: [1], severity: warn }
          - accepted_values: { arguments: { values: [1] }, config: { severity: warn } }
          - { test_name: accepted_values, values: [1], config: { severity: warn } }
    data_tests:
      - accepted_values: { column_name: id, values: [1], severity: warn }
`);
    expect(
      models[0].tests.map(({ test, column, arguments: args, config, place }) => [
        test,
        column,
        args,
        config.values,
        place.line,
      ]),
    ).toEqual([6, 7, 8, 10].map((line) => ["accepted_values", "id", { values: [1] }, { severity: "warn" }, line]));
  });

  test("keep their Jinja for later, and take their column's tags", async () => {
    const { models } = await propertiesOf(`models:
  - name: a
    columns:
      - name: 2024
        tags: pii
        quote: true
        data_tests:
          - unique
          - pkg.within: { name: fits, to: "{{ ref('b') }}", tags: [slow] }
`);
    expect(models[0].tests).toMatchObject([
      { test: "unique", column: "2024", quoteColumn: true, config: { values: { tags: ["pii"] } } },
      {
        test: "within",
        namespace: "pkg",
        name: "fits",
        arguments: { to: "{{ ref('b') }}" },
        config: { values: { tags: ["pii", "slow"] } },
      },
    ]);
  });

  test.each([
    ["      - accepted_values:\n        values: [1]", /:4: .*Indent the arguments/],
    ["      - unique, not_null", /:4: .*one test an item/],
    ["      - accepted_values: [1, 2]", /:4: .*must be a mapping/],
    ["      - unique: { severity: warn, config: { severity: error } }", /sets "severity" twice/],
    ["      - unique\n    tests: [unique]", /:5: .*only one can be used/],
  ])("that are malformed are refused: %j", async (text, expected) => {
    expect(await faultsOf({ "models/a.yml": `models:\n  - name: a\n    data_tests:\n${text}\n` })).toEqual([
      expect.stringMatching(expected),
    ]);
  });
});

describe("Jinja in values", () => {
  test("has vars, the environment, the target and docs blocks", async () => {
    const { models } = await propertiesOf(
      `models:
  - name: a
    description: "{{ doc('orders') }} In {{ target.schema }}."
    config:
      enabled: "{{ (env_var('ON') == 'yes') | as_bool }}"
      alias: "{{ var('prefix') }}_a"
      tags: "{{ var('tags', ['x']) }}"
      pre_hook: "delete from {{ this }}"
`,
      {
        ...config(`{ vars: { prefix: "{{ target.name }}" } }`),
        "models/docs.md": "{% docs orders %}\nOne row an order.\n{% enddocs %}",
        "models/README.md": "Use {% if",
      },
      { env: { ON: "no" } },
    );
    expect(models[0].description).toBe("One row an order. In main.");
    expect(models[0].config[0].values).toEqual({
      enabled: false,
      alias: "default_a",
      tags: ["x"],
      pre_hook: "delete from {{ this }}",
    });
  });

  test("fails at the value's line", async () => {
    const faults = await faultsOf({
      ...config(`{ vars: { raw: "x", loop: "{{ var('loop') }}" } }`),
      "models/a.yml": `models:
  - name: a
    description: "{{ doc('nope') }}"
    meta:
      a: "{{ var('rwa') }}"
      b: "{{ env_var('NOPE') }}"
      c: "{{ var('loop') }}"
      d: "{{ 1 + }}"
`,
    });
    expect(faults).toEqual(
      [
        /:3: There is no docs block "nope"/,
        /:5: .*Did you mean "raw"/,
        /:6: .*NOPE is not set/,
        /:7: .*in terms of itself/,
        /:8: /,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });
});

test("a model's versions inherit what they do not set", async () => {
  const { models } = await propertiesOf(`models:
  - name: a
    description: Orders
    columns: [{ name: id, data_tests: [unique] }, { name: old, data_tests: [not_null] }]
    versions:
      - v: 9
      - v: 10
        defined_in: a_next
        columns: [{ include: all, exclude: [old] }, { name: new }]
`);
  expect(models[0].latestVersion).toBe("10");
  expect(models[0].versions).toMatchObject([
    {
      v: "9",
      description: "Orders",
      columns: [{ name: "id" }, { name: "old" }],
      tests: [{ test: "unique" }, { test: "not_null" }],
    },
    { v: "10", definedIn: "a_next", columns: [{ name: "id" }, { name: "new" }], tests: [{ test: "unique" }] },
  ]);
});

describe("sources", () => {
  test("of files are located from the project", async () => {
    const yaml = `sources:
  - name: taxi
    location: "{{ var('raw') }}/taxi"
    tables:
      - name: trips
        files: trips/*.csv
        columns: [{ name: day, data_type: date, day_first: true }]
`;
    const project = await load({ "models/a.yml": yaml }, { vars: { raw: "data/raw" } });
    expect(project.packages[0].properties.sources[0].files).toMatchObject({
      location: join(project.dir, "data/raw/taxi"),
      columns: [{ name: "day", type: "date", dayFirst: true }],
    });
  });

  test("pass their freshness down, key by key", async () => {
    const { sources } = await propertiesOf(`sources:
  - name: shop
    schema: raw
    loaded_at_field: at
    config: { freshness: { warn_after: { count: 1, period: hour }, error_after: { count: 1, period: day } } }
    tables:
      - name: a
      - { name: b, identifier: B2, freshness: { warn_after: { count: 5, period: minute } } }
      - { name: c, freshness: null }
`);
    expect(sources).toMatchObject([
      {
        schema: "raw",
        identifier: "a",
        freshness: { warnAfterSeconds: 3600, errorAfterSeconds: 86400, loadedAtField: "at" },
      },
      { identifier: "B2", freshness: { warnAfterSeconds: 300, errorAfterSeconds: 86400 } },
      { freshness: undefined },
    ]);
  });

  test("take freshness and external_location from the project's defaults", async () => {
    const { packages, warnings } = await load({
      ...config(`{ sources: {
        loaded_at_field: "at",
        freshness: { warn_after: { count: 2, period: "hour" } },
        shop: { meta: { external_location: "raw/{name}.csv" } },
      } }`),
      "models/a.yml": `sources:
  - name: shop
    tables:
      - name: a
      - { name: b, freshness: { warn_after: { count: 3 } } }
`,
    });
    expect(packages[0].properties.sources).toMatchObject([
      { freshness: { warnAfterSeconds: 7200, loadedAtField: "at" }, externalSql: "'raw/a.csv'" },
      { freshness: undefined },
    ]);
    expect(lines(warnings)).toEqual([expect.stringMatching(/:5: warn_after needs both a count and a period/)]);
  });

  test("may have dbt-duckdb's external_location", async () => {
    const { sources } = await propertiesOf(`sources:
  - name: s
    meta: { external_location: "raw/{name}.csv" }
    tables:
      - name: it's
      - { name: b, config: { external_location: "read_csv('$identifier', types={'a': 'int'})", formatter: template } }
      - { name: c, meta: { plugin: excel } }
`);
    expect(sources).toMatchObject([
      { externalSql: "'raw/it''s.csv'" },
      { externalSql: "read_csv('b', types={'a': 'int'})" },
      { unsupported: expect.stringContaining('plugin "excel"') },
    ]);
  });

  test("have the faults of each table reported", async () => {
    const yaml =
      "sources:\n  - name: s\n    location: raw\n    tables:\n      - { name: a, files: a.csv, on_bad_value: rescu }\n      - { name: b }\n";
    expect(await faultsOf({ "models/a.yml": yaml })).toEqual([
      expect.stringMatching(/:5: .*Did you mean "rescue"/),
      expect.stringMatching(/:6: .*no files/),
    ]);
  });
});

describe("unit tests", () => {
  const yaml = (given) =>
    `unit_tests:\n  - name: t\n    model: a\n    given:\n      - { input: ref('b'), ${given} }\n    expect: { rows: [{ id: 1 }] }\n`;
  const fixtures = {
    "tests/fixtures/people.csv": '\uFEFFid;name\r\n1;"A; B"\r\n2;\r\n',
    "tests/fixtures/query.sql": "select 1",
  };
  const people = {
    kind: "rows",
    rows: [
      { id: "1", name: "A; B" },
      { id: "2", name: null },
    ],
  };

  test.each([
    ["rows: [{ id: 1 }]", { kind: "rows", rows: [{ id: 1 }] }],
    ['format: csv, rows: "id,name\\n1,A; B\\n2,\\n"', people],
    ["format: csv, fixture: people", people],
    ["format: sql, fixture: query", { kind: "sql", sql: "select 1" }],
  ])("take a fixture as %s", async (given, fixture) => {
    expect((await propertiesOf(yaml(given), fixtures)).unitTests[0].given).toEqual([
      { input: { text: "ref('b')", place: { file: "models/a.yml", line: 5 } }, fixture },
    ]);
  });

  test.each([
    ["format: csv, fixture: poeple", /:5: There is no fixture poeple.csv. Did you mean "people"/],
    ['format: csv, rows: "a\\n1,2"', /:5: The fixture is not valid CSV/],
    ['rows: "a"', /needs a format/],
  ])("refuse %s", async (given, expected) => {
    expect(await faultsOf({ "models/a.yml": yaml(given), ...fixtures })).toEqual([expect.stringMatching(expected)]);
  });
});

test("a chart is checked where it is written", async () => {
  expect(
    await faultsOf({
      "models/a.yml":
        "models:\n  - name: a\n    charts:\n      - { type: bar, title: T, x: a }\n      - { type: lin }\n",
    }),
  ).toEqual([
    expect.stringMatching(/:4: "y" is missing/),
    expect.stringMatching(/:5: "type" must be .*Did you mean "line"/),
  ]);
});
