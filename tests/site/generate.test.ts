import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { generateDocs, sourceFreshness } from "../../src/index.ts";
import { makeProject } from "../support/project.ts";
import { readSite } from "../support/site.ts";

const SHOP = {
  "raw/orders/1.csv": "id,customer,amount\n1,Zelda,10\n2,Yusuf,-5\n3,,30\n4,Zelda,20\n",
  "macros/doubled.sql": "{# Twice a number. #}\n{% macro doubled(x) %}({{ x }} * 2){% endmacro %}",
  "models/silver/orders.sql": "select id, customer, amount from {{ stream(source('shop', 'orders')) }}",
  "models/gold/totals.sql": "select {{ doubled('sum(amount)') }}::int as total from {{ ref('orders') }} where id > 0",
  "models/schema.yml": `
sources:
  - name: shop
    location: raw
    tables:
      - name: orders
        files: orders/*.csv
        freshness: { warn_after: { count: 2, period: day } }
        columns:
          - { name: id, data_type: integer }
          - { name: customer, data_type: varchar }
          - { name: amount, data_type: integer, description: In euros. }
models:
  - name: orders
    config:
      materialized: incremental
      publish: { format: delta, to: lake }
      expectations:
        - { name: refund, check: amount >= 0, action: quarantine }
    columns:
      - name: customer
        data_tests: [{ not_null: { config: { severity: warn } } }]
  - name: totals
    config: { materialized: table }
    charts:
      - { type: figure, title: Total, value: total }
exposures:
  - { name: report, type: dashboard, owner: { name: Finance }, depends_on: ["ref('totals')"] }
`,
};

async function generate(project, options = {}) {
  const warnings = [];
  const onEvent = (event) => event.type === "warning" && warnings.push(event.fault.message);
  const { file } = await generateDocs({ ...project.options, onEvent, ...options });
  const folder = join(project.dir, "target/docs");
  const texts = Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));
  return { ...readSite(file), warnings, texts, all: Object.values(texts).join("\n") };
}

test("before anything is built, it shows what checking finds, and makes no warehouse", async () => {
  const project = makeProject({ ...SHOP, "models/gold/wrong.sql": "select nope from {{ ref('orders') }}" });
  const site = await generate(project);

  expect(site.node("totals")).toMatchObject({
    status: "none",
    columns: [{ name: "total", type: "INTEGER", inputs: [{ column: "amount", kind: "derived" }] }],
    filters: [{ column: "id" }],
    code: { compiled: expect.stringContaining("(sum(amount) * 2)") },
  });
  expect(site.node("totals").rows).toBeUndefined();
  expect(site.problems).toMatchObject([
    { level: "error", node: site.node("wrong").id, message: expect.stringContaining("nope") },
  ]);
  expect(site.macros).toContainEqual(
    expect.objectContaining({ name: "doubled", description: "Twice a number.", usedBy: [site.node("totals").id] }),
  );
  expect(site.runs).toEqual([]);
  expect(site.charts[0].data).toBeUndefined();
  expect(JSON.parse(site.texts["catalog.json"]).nodes).toEqual({});
  expect(existsSync(join(project.dir, "data/warehouse.duckdb"))).toBe(false);
});

describe("after two builds", () => {
  const project = makeProject(SHOP);
  let site: Awaited<ReturnType<typeof generate>>;
  let orders: ReturnType<typeof site.node>;
  beforeAll(async () => {
    await project.built();
    project.write({ "raw/orders/2.csv": "id,customer,amount\n5,Xavier,-1\n6,Xavier,40\n" });
    await project.built({ select: ["orders+"] });
    await sourceFreshness(project.options);
    site = await generate(project);
    orders = site.nodes.find(({ kind, name }) => kind === "model" && name === "orders");
  });

  test("a model has its rows, profile, files, quarantine and versions", () => {
    expect(orders).toMatchObject({
      status: "success",
      rows: 4,
      quarantine: { rows: 2, reasons: [{ name: "refund", rows: 2 }] },
      loads: { files: 2, rows: 6, latest: [{ path: "orders/2.csv", rows: 2 }, { path: "orders/1.csv" }] },
      versions: [
        { version: 1, added: 1 },
        { version: 0, added: 3 },
      ],
    });
    expect(orders.columns.find(({ name }) => name === "customer").profile).toEqual({ nulls: 1, distinct: 2 });
    expect(orders.columns.find(({ name }) => name === "amount").description).toBe("In euros.");
    expect(site.charts).toMatchObject([{ title: "Total", section: "Gold", data: { rows: [[200]] } }]);
  });

  test("each rule has its result in each run, and a source its freshness", () => {
    expect(site.rule("refund").results).toMatchObject([
      { status: "warn", broken: 1, seen: 4 },
      { status: "warn", broken: 1, seen: 2 },
    ]);
    expect(site.rule("not_null_orders_customer")).toMatchObject({
      node: orders.id,
      column: "customer",
      results: Array(2).fill({ status: "warn", broken: 1 }),
    });
    expect(site.nodes.find(({ kind }) => kind === "source")).toMatchObject({
      files: "raw/orders/*.csv",
      freshness: { status: "success", warnAfterSeconds: 2 * 86_400 },
    });
  });

  test("runs come newest first, with their steps", () => {
    expect(site.runs.map(({ command }) => command)).toEqual(["source freshness", "build --select orders+", "build"]);
    expect(site.runs[1]).toMatchObject({ status: "success", built: { success: 2 }, tested: { warn: 1 } });
    expect(site.runs[1].steps.map(({ node }) => node)).toEqual([orders.id, site.node("totals").id]);
  });

  test("manifest.json and catalog.json have dbt's fields, in both folders", () => {
    const [manifest, catalog] = ["manifest.json", "catalog.json"].map((name) => {
      expect(readFileSync(join(project.dir, "target", name), "utf8")).toBe(site.texts[name]);
      return JSON.parse(site.texts[name]);
    });
    const { id } = site.node("totals");
    expect(manifest.nodes[id]).toMatchObject({ resource_type: "model", depends_on: { nodes: [orders.id] } });
    expect(catalog.nodes[id]).toMatchObject({
      unique_id: id,
      metadata: { type: "BASE TABLE", database: manifest.nodes[id].database, schema: "main", name: "totals" },
      columns: { total: { name: "total", type: "INTEGER", index: 1 } },
      stats: { row_count: { value: 1 } },
    });
  });

  test("rows and ranges are there only on request", async () => {
    expect(site.all).not.toMatch(/Zelda|Xavier|Yusuf/);
    expect(site.texts["index.html"]).not.toContain(project.dir);
    const modelIn = ({ nodes }) => nodes.find(({ id }) => id === orders.id);

    const ranged = modelIn(await generate(project, { values: true }));
    expect(ranged.columns[1].profile.range).toEqual(["Xavier", "Zelda"]);
    expect(ranged.sample).toBeUndefined();

    const sampled = modelIn(await generate(project, { sampleRows: 1, stats: false }));
    expect(sampled.sample.rows).toEqual([[1, "Zelda", 10]]);
    expect(sampled.columns[1].profile).toBeUndefined();
    await expect(generate(project, { sampleRows: 1001 })).rejects.toThrow("from 0 to 1000");
  });
});

test("a failure is shown without the value that its message quotes, unless values are asked for", async () => {
  const project = makeProject({
    "seeds/people.csv": "name\nZelda\n",
    "models/ages.sql": "{{ config(materialized='table') }} select name::int as age from {{ ref('people') }}",
    "models/child.sql": "select age from {{ ref('ages') }}",
    "models/lazy.sql": "select name::int as age from {{ ref('people') }}",
    "models/names.sql": "select name from {{ ref('people') }}",
    "tests/is_young.sql": "select * from {{ ref('names') }} where name::int > 9",
  });
  await project.build();
  const site = await generate(project);

  expect(site.node("ages")).toMatchObject({
    status: "error",
    lastRun: { message: expect.stringContaining("Conversion Error") },
  });
  expect(site.rule("is_young")).toMatchObject({
    source: expect.stringContaining("name::int > 9"),
    results: [{ status: "error", message: expect.stringContaining("Conversion Error") }],
  });
  expect(site.node("child").status).toBe("skipped");
  expect(site.warnings).toEqual([expect.stringContaining("Its profile could not be read")]);
  expect(site.all).not.toContain("Zelda");
  expect((await generate(project, { values: true })).node("ages").lastRun.message).toContain("Zelda");
});

test("a profile counts distinct values as SQL does, whatever the type", async () => {
  const project = makeProject({
    "models/a.sql": `from (values (1, 'a', 0.0::double, interval 1 month, [1], null::date),
      (1, 'A', -0.0::double, interval 30 days, [1], null), (null, '', 1, null, [null], null)) t(i, s, d, v, l, nothing)`,
  });
  await project.built();
  const [nulls, distinct] = await project.rows(
    "select 1, count(*) - count(columns(*)) from a union all select 2, count(distinct columns(*)) from a order by 1",
  );
  const profiles = (await generate(project)).node("a").columns.map(({ profile }) => profile);
  expect(profiles.map((profile) => profile.nulls)).toEqual(nulls.slice(1));
  expect(profiles.map((profile) => profile.distinct)).toEqual(distinct.slice(1));
});

test("relations that are read together each get their own figures, and a broken one spoils no other", async () => {
  const table = (sql) => `{{ config(materialized='table') }} ${sql}`;
  const project = makeProject({
    "models/none.sql": table("select 1 as n where false"),
    "models/one.sql": table("select 'x' as word, null::date as day, [1] as list"),
    "models/three.sql": table("from (values (5), (7), (7)) t(n)"),
    "models/broken.sql": "{{ config(pre_hook='create table gone (n int)', post_hook='drop table gone') }} from gone",
  });
  await project.built();
  const site = await generate(project, { values: true });

  const figures = (name) => [site.node(name).rows, ...site.node(name).columns.map(({ profile }) => profile)];
  expect(figures("none")).toEqual([0, undefined]);
  expect(figures("one")).toEqual([
    1,
    { nulls: 0, distinct: 1, range: ["x", "x"] },
    { nulls: 1, distinct: 0 },
    { nulls: 0, distinct: 1 },
  ]);
  expect(figures("three")).toEqual([3, { nulls: 0, distinct: 2, range: ["5", "7"] }]);
  expect(site.warnings).toEqual([expect.stringMatching(/^Its columns could not be read.*gone/s)]);
});

test("a chart that cannot be drawn says why, and the others are drawn", async () => {
  const project = makeProject({
    "models/a.sql": "select 7 as n",
    "models/a.yml": `
models:
  - name: a
    charts: [{ type: figure, title: Wrong, value: m }]
    config: { meta: { charts: [{ type: figure, title: Right, value: n }] } }`,
  });
  await project.built();
  const site = await generate(project);

  expect(site.charts).toMatchObject([{ problem: expect.stringContaining('"m"') }, { data: { rows: [[7]] } }]);
  expect(site.warnings).toEqual([expect.stringContaining('The chart "Wrong" cannot be drawn')]);
});

test("a secret reaches none of the files, be it in SQL, a config, a description, a row or a chart", async () => {
  const secret = `pa'ss"w0rd-<4711>`;
  const call = "env_var('SHOP_TOKEN')";
  const project = makeProject(
    {
      "models/a.sql": `{{ config(materialized='table', meta={'note': ${call}}) }}
        select '{{ ${call} | replace("'", "''") }}' as word, repeat('x', 192) || word as long, 1 as n`,
      "models/a.yml": `
models:
  - name: a
    description: "Uses {{ ${call} }} and postgres://app:hunter22@db/shop."
    charts: [{ type: bar, title: Words, x: word, y: n }]`,
    },
    { env: { SHOP_TOKEN: secret } },
  );
  await project.built();
  const site = await generate(project, { values: true, sampleRows: 1 });

  expect(await project.value("select word from a")).toBe(secret);
  expect(site.node("a").sample.rows[0][0]).toBe("*****");
  expect(site.all).not.toMatch(/w0rd|pa'ss|hunter22/);
  for (const name of ["manifest.json", "catalog.json"]) expect(JSON.parse(site.texts[name]).nodes).not.toEqual({});
});

test("a dbt project gets its site from the CLI", async () => {
  const project = makeProject({
    "dbt_project.yml": "name: jaffle\nprofile: jaffle\nmodels: { jaffle: { marts: { +schema: marts } } }",
    "profiles.yml": "jaffle: { target: dev, outputs: { dev: { type: duckdb, path: jaffle.duckdb } } }",
    "seeds/raw_orders.csv": "id\n1\n2\n",
    "models/overview.md": "{% docs __overview__ %}Welcome.{% enddocs %}",
    "models/marts/orders.sql": "select id as order_id from {{ ref('raw_orders') }}",
  });
  await project.built();
  const { code, stdout } = await project.cli("docs", "generate", "--format", "json");

  expect(code).toBe(0);
  const site = readSite(JSON.parse(stdout).file);
  expect(site.project).toMatchObject({ name: "jaffle", target: "dev", overview: "Welcome." });
  expect(site.node("orders")).toMatchObject({
    relation: { schema: "main_marts" },
    rows: 2,
    columns: [{ name: "order_id", inputs: [{ node: "seed.jaffle.raw_orders", column: "id", kind: "copied" }] }],
  });
});
