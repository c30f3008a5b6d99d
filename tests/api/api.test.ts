import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import * as api from "../../src/index.ts";
import { makeProject } from "../support/project.ts";
import { repoRoot } from "../support/shared.ts";

const SHOP = {
  "seeds/rates.csv": "kind,rate\na,2\n",
  "models/orders.sql": `{{ config(materialized='table', tags=['daily']) }} {{ log('making orders', info=true) }}
    select range::int as id, 'a' as kind from range({{ var('orders', 3) }})`,
  "models/priced.sql": "select id, rate from {{ ref('orders') }} join {{ ref('rates') }} using (kind)",
  "models/schema.yml": `models:
  - name: orders
    description: One row an order.
    columns: [{ name: id, data_tests: [unique, { accepted_range: { max_value: 5 } }] }]
`,
};
/** It would take days. */
const ENDLESS = "select sum(hash(range)) as n from range(1000000000000000)";

describe("results", () => {
  test("load gives the nodes, parents first, and opens no warehouse", async () => {
    const project = makeProject(SHOP);
    const { kind, nodes } = await api.load(project.options);
    const [orders, priced] = ["orders", "priced"].map((wanted) => nodes.find(({ name }) => name === wanted));
    expect(kind).toBe("native");
    expect(orders).toMatchObject({
      file: "models/orders.sql",
      description: "One row an order.",
      materialized: "table",
      tags: ["daily"],
    });
    expect(priced.dependsOn).toContain(orders.id);
    expect(nodes.indexOf(orders)).toBeLessThan(nodes.indexOf(priced));
    expect(existsSync(join(project.dir, "data"))).toBe(false);
  });

  test("run builds models and their missing parents, and test then judges them", async () => {
    const project = makeProject(SHOP, { vars: { orders: 8 } });
    const ran = await project.run();
    expect(ran).toMatchObject({ command: "run", status: "success", startedAt: expect.any(Date) });
    expect(ran.statuses).toEqual({ rates: "success", orders: "success", priced: "success" });
    expect(ran.node("orders")).toMatchObject({ kind: "model", relation: "main.orders", rows: 8, faults: [] });
    const tested = await api.test(project.options);
    expect(tested.status).toBe("failed");
    expect(tested.results.map(({ status, failures }) => [status, failures]).sort()).toEqual([
      ["fail", 2],
      ["pass", 0],
    ]);
  });

  test("a model that fails is a result, with its place", async () => {
    const project = makeProject({ ...SHOP, "models/orders.sql": "select 1 as id,\n  nope" });
    const { status, node } = await project.build();
    expect(status).toBe("failed");
    expect(node("orders")).toMatchObject({
      status: "error",
      faults: [{ place: { file: "models/orders.sql", line: 2 } }],
    });
    expect(node("priced").status).toBe("skipped");
  });

  test.each(["load", "check", "run", "build", "test"])(
    "%s throws all the faults of an invalid project at once",
    async (name) => {
      const { options } = makeProject({ "models/a.sql": "from {{ ref('x') }}", "models/b.sql": "from {{ ref('y') }}" });
      const error = await api[name](options).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(api.TsmodelError);
      expect(error).toMatchObject({
        kind: "invalid",
        faults: [{ place: { file: "models/a.sql" } }, { place: { file: "models/b.sql" } }],
      });
    },
  );

  test("two projects build side by side, each with its own vars and environment", async () => {
    const files = { "models/a.sql": "select {{ var('n') }} as n, '{{ env_var('WHO') }}' as who" };
    const projects = [1, 2].map((n) => makeProject(files, { vars: { n }, env: { WHO: `w${n}` } }));
    await Promise.all(projects.map((project) => project.built()));
    expect(await Promise.all(projects.map((project) => project.rows("from a")))).toEqual([[[1, "w1"]], [[2, "w2"]]]);
  });

  test("two builds of one project take turns", async () => {
    const project = makeProject({ "models/a.sql": "{{ config(materialized='incremental') }} select uuid() as id" });
    await Promise.all([project.built(), project.built()]);
    expect(await project.column("from a")).toHaveLength(2);
  });
});

describe("events", () => {
  test("a build tells its plan, then each node's start and finish", async () => {
    const events: api.RunEvent[] = [];
    const result = await api.build({ ...makeProject(SHOP).options, onEvent: (event) => events.push(event) });
    const at = (type, name) =>
      events.findIndex((event) => event.type === type && (event.node ?? event.result).name === name);
    const plan = events.find(({ type }) => type === "plan");
    expect(plan.nodes.map(({ id }) => id).sort()).toEqual(result.results.map(({ id }) => id).sort());
    const order = [events.indexOf(plan), at("start", "orders"), at("finish", "orders"), at("start", "priced")];
    expect(order).toEqual(order.toSorted((a, b) => a - b));
    expect(events.flatMap((event) => event.result ?? [])).toEqual(result.results);
    expect(events).toContainEqual({ type: "log", message: "making orders" });
  });

  test("a listener that throws leaves the warehouse free and sound", async () => {
    const project = makeProject(SHOP);
    const onEvent = ({ type }) => {
      if (type === "finish") throw new Error("the listener broke");
    };
    await expect(api.build({ ...project.options, onEvent })).rejects.toThrow("the listener broke");
    await project.built();
    expect(await project.column("select id from priced order by 1")).toEqual([0, 1, 2]);
  });
});

describe("an AbortSignal", () => {
  test.each(["load", "check", "run", "build", "test"])(
    "that has fired stops %s before it does anything",
    async (name) => {
      const project = makeProject(SHOP);
      const reason = new Error("stopped");
      await expect(api[name]({ ...project.options, signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
      expect(existsSync(join(project.dir, "data"))).toBe(false);
    },
  );

  test("interrupts a running model, and keeps its old rows and what had committed", async () => {
    const table = "{{ config(materialized='table') }} -- {{ ref('first') }}\n";
    const project = makeProject({ "models/first.sql": "select 1 as n", "models/slow.sql": `${table}select 7 as n` });
    await project.built();
    project.write({
      "models/first.sql": "select 2 as n",
      "models/slow.sql": table + ENDLESS,
      "models/last.sql": "from {{ ref('slow') }}",
    });
    const controller = new AbortController();
    const onEvent = (event) =>
      event.type === "start" && event.node.name === "slow" && setTimeout(() => controller.abort(), 200);
    const { status, statuses } = await project.build({ signal: controller.signal, onEvent });
    expect([status, statuses]).toEqual(["interrupted", { first: "success", slow: "skipped", last: "skipped" }]);
    expect(await project.rows("select first.n, slow.n from first, slow")).toEqual([[2, 7]]);
  });

  test("interrupts a check whose template runs a query", async () => {
    const project = makeProject({ "models/a.sql": `{% do run_query("${ENDLESS}") %} select 1 as id` });
    await expect(api.check({ ...project.options, signal: AbortSignal.timeout(500) })).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });
});

test("the built package prints nothing, lets go of the database after each call, and lets the process end", async () => {
  const project = makeProject({
    ...SHOP,
    "models/loud.sql": "{{ print('printed') }} {{ exceptions.warn('warned') }} select nope",
    "app.mjs": `
      import { execFileSync } from "node:child_process";
      import * as api from ${JSON.stringify(pathToFileURL(join(repoRoot, "dist/index.js")).href)};
      const listeners = () => process.eventNames().map((name) => [String(name), process.listenerCount(name)]).join();
      const before = { listeners: listeners(), cwd: process.cwd() };
      const seen = { nodes: (await api.load()).nodes.length, ok: (await api.check()).ok };
      for (const name of ["run", "build", "test"]) {
        seen[name] = (await api[name]()).status;
        // DuckDB refuses a second process at once if the first still holds the file.
        const open = 'require("@duckdb/node-api").DuckDBInstance.create(process.argv[1])';
        execFileSync(process.execPath, ["-e", open, process.cwd() + "/data/warehouse.duckdb"], { cwd: ${JSON.stringify(repoRoot)} });
      }
      seen.invalid = await api.build({ select: ["nothing"] }).catch((error) => error instanceof api.TsmodelError);
      seen.untouched = before.listeners === listeners() && before.cwd === process.cwd() && process.exitCode === undefined;
      process.stdout.write(JSON.stringify(seen));`,
  });
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ["app.mjs"], { cwd: project.dir });
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual({
    nodes: 6,
    ok: false,
    run: "failed",
    build: "failed",
    test: "success",
    invalid: true,
    untouched: true,
  });
});

test("show previews a source, whether files or a table", async () => {
  const project = makeProject({
    "models/sources.yml": `sources:
      - { name: shop, location: raw, tables: [{ name: orders, files: "*.csv" }] }
      - { name: main, tables: [{ name: loaded }] }`,
    "models/m.sql": "select 'model' as id from {{ source('shop', 'orders') }}",
    "raw/a.csv": "id\nfile\n",
  });
  await project.built();
  await project.outside("create table loaded as select 'table' as id");
  const first = async (selector) => (await api.show({ ...project.options, select: [selector] })).rows[0][0];
  expect(await first("source:shop.orders")).toBe("file");
  expect(await first("source:main.loaded")).toBe("table");
  expect(await first("+m")).toBe("model");
});
