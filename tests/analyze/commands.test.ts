import { describe, expect, test } from "vitest";
import { lineageDot, lineageMermaid } from "../../src/cli/commands/analyze/lineage-diagram.ts";
import { lineageTree } from "../../src/cli/commands/analyze/lineage-tree.ts";
import { lineage } from "../../src/index.ts";
import { makeProject } from "../support/project.ts";

const shop = makeProject({
  "models/schema.yml": `sources:
  - name: shop
    location: raw
    tables:
      - name: orders
        files: "*.csv"
        columns:
          - { name: id, data_type: int }
          - { name: Total, data_type: double, description: What was paid. }
          - { name: state, data_type: text }
`,
  "models/staged.sql":
    "{{ config(materialized='ephemeral') }} select id, total as amount, state from {{ source('shop', 'orders') }}",
  "models/orders.sql": "select id, amount from {{ ref('staged') }} where state = 'paid' and id > 0",
  "models/revenue.sql": "select sum(amount) as revenue from {{ ref('orders') }}",
  "models/large.sql": "select id from {{ ref('orders') }} where amount > 100",
});

describe("lineage", () => {
  test("a model may be named as a build prints it", async () => {
    expect(await lineage("main.orders.amount", shop.options)).toEqual(await lineage("orders.amount", shop.options));
  });

  test("a column's tree runs from the file to its uses, and a copy inherits its description", async () => {
    expect(await shop.cli("lineage", "orders.amount")).toMatchObject({
      code: 0,
      stdout: `orders.amount  DOUBLE
What was paid.

Upstream
└─ staged.amount (copy)
   └─ shop.orders.Total (copy)

Its rows are decided by
  staged (filters): state, id

Downstream
├─ large (filters its rows)
└─ revenue.revenue (derived)
`,
    });
    expect((await lineage("revenue.revenue", shop.options)).focus.description).toBe("");
  });

  test("--format json, with a direction and a depth", async () => {
    const { stdout } = await shop.cli(
      "lineage",
      "shop.orders.total",
      "--downstream",
      "--depth",
      "1",
      "--format",
      "json",
    );
    expect(JSON.parse(stdout)).toMatchObject({
      focus: { column: "Total" },
      upstream: [],
      downstream: [{ to: { column: "amount" }, kind: "copy" }],
    });
  });

  test("a model's diagram, as Mermaid and as DOT", async () => {
    const found = await lineage("staged", { ...shop.options, depth: 1 });
    expect(lineageMermaid(found)).toContain(
      '  n0["staged"]\n  n1["shop.orders"]\n  n2["orders"]\n  n1 --> n0\n  n0 --> n2\n',
    );
    expect(lineageDot(found)).toContain('  n2 [label="orders"];\n  n1 -> n0;\n  n0 -> n2;\n}');
  });

  test("a name cannot be read as a diagram's syntax", async () => {
    const name = 'x"] --> <b>\\';
    const { options } = makeProject({ "models/a.sql": `select 1 as "${name.replaceAll('"', '""')}"` });
    const found = await lineage(`a.${name}`, options);
    expect(lineageMermaid(found)).toContain('n0["a.x#34;#93; --#62; #60;b#62;#92;"]');
    expect(lineageDot(found)).toContain('[label="a.x\\"] --> <b>\\\\"');
  });

  test("a child that does not bind is named, since it may use the column", async () => {
    const { options } = makeProject({
      "models/a.sql": "select 1 as id",
      "models/b.sql": "select nope(id) from {{ ref('a') }}",
    });
    expect(lineageTree(await lineage("a.id", options))).toContain("Not certain\n  b: Its query does not bind.");
  });

  test("config that reads columns is traced too", async () => {
    const { options } = makeProject({
      "models/a.sql": "select 1 as id, 2 as fare, 3 as tip, 4 as seen",
      "models/b.sql": `{{ config(materialized='incremental', unique_key='id', dedupe_by='seen desc', expectations=[
        {'name': 'fare', 'check': 'fare > 0', 'action': 'flag'}, {'name': 'tip', 'check': 'tip > 0', 'action': 'drop'}]) }} from {{ ref('a') }}`,
    });
    const { upstream } = await lineage("b.dq_valid", options);
    expect(upstream.map(({ from, kind }) => `${kind} ${from.column}`)).toEqual([
      "derived fare",
      "filter tip",
      "filter seen",
      "group id",
    ]);
  });

  test("a model and its quarantine, read in one query, each have their own columns", async () => {
    const { options } = makeProject({
      "models/a.sql": `{{ config(materialized='table', expectations=[
        {'name': 'fare', 'check': 'fare > 0', 'action': 'quarantine'}]) }} select 1 as id, 2 as fare`,
      "models/b.sql": "select q.* from {{ ref('a') }} as kept join a__quarantine as q on kept.id = q.id",
    });
    expect(await lineage("b.fare", { ...options, direction: "upstream" })).toMatchObject({
      upstream: [
        { from: { column: "fare" }, kind: "copy" },
        { from: { column: "id" }, kind: "join" },
      ],
      uncertain: [],
    });
  });

  test.each([
    ["ordrs", /names no model[\s\S]*"orders"/],
    ["orders.amont", /orders has no column "amont"[\s\S]*"amount"/],
  ])("%s is refused with a suggestion", async (subject, message) => {
    await expect(lineage(subject, shop.options)).rejects.toThrow(message);
  });
});

describe("check", () => {
  test("exits 1 on a fault, and shows its line", async () => {
    const project = makeProject({
      "models/a.sql": "select 1 as id",
      "models/b.sql": "select\n  idd from {{ ref('a') }}",
    });
    const { code, stdout } = await project.cli("check");
    expect(code).toBe(1);
    expect(stdout).toMatch(/models\/b.sql:2\n.*no column "idd" in a\.\n.*2 \| +idd from[\s\S]*1 passed, 1 failed\.\n$/);
  });

  test("what is unchecked fails only --strict", async () => {
    const project = makeProject({
      "models/a.sql": "from read_csv('missing.csv')",
      "models/b.sql": "from {{ ref('a') }}",
      "models/c.sql": "from {{ ref('b') }}",
    });
    expect(await project.cli("check")).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(
        /^Unchecked a\n.*not at hand[\s\S]*Unchecked b, c\n {2}Each depends on something above/,
      ),
    });
    const { code, stdout } = await project.cli("check", "--strict", "--format", "json");
    expect([code, JSON.parse(stdout).ok]).toEqual([1, true]);
  });
});
