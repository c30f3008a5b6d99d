import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { filterNodes, selectorFor } from "../../src/site/page/graph/filter.ts";
import { boundsOf, overlap } from "../../src/site/page/graph/geometry.ts";
import { layOut } from "../../src/site/page/graph/layout.ts";
import { traceColumn } from "../../src/site/page/model/column-path.ts";
import { display, duration, percent, period } from "../../src/site/page/model/format.ts";
import { indexSite } from "../../src/site/page/model/site.ts";
import { slowestChain } from "../../src/site/page/model/slowest-chain.ts";

/** A model at `folder/name`, whose id is its name. */
function model(path, dependsOn = [], more = {}) {
  const fqn = ["shop", ...path.split("/")];
  const name = fqn.at(-1);
  const basics = { kind: "model", package: "shop", file: `models/${path}.sql`, status: "none", materialized: "view" };
  return { id: name, name, fqn, dependsOn, tags: [], columns: [], config: {}, ...basics, ...more };
}

const siteOf = (nodes) => indexSite({ project: { name: "shop" }, nodes, rules: [], runs: [] });

describe("layers", () => {
  test("are the top folders, in the order that data flows", () => {
    const raw = model("raw", [], { kind: "source" });
    const nodes = [raw, model("marts/calendar"), model("staging/a", ["raw"]), model("marts/b", ["a"])];
    expect(siteOf(nodes).layers.names).toEqual(["sources", "staging", "marts"]);
  });

  test("are not folders between which nothing flows", () => {
    expect(siteOf([model("sales/a"), model("sales/b", ["a"]), model("web/c")]).layers.names).toEqual(["models"]);
  });

  test("are the schemas where data flows both ways between folders", () => {
    const inSchema = (schema) => ({ relation: { schema } });
    const nodes = [
      model("x/a", [], inSchema("raw")),
      model("y/b", ["a"], inSchema("raw")),
      model("x/c", ["b"], inSchema("out")),
    ];
    expect(siteOf(nodes).layers.names).toEqual(["raw", "out"]);
  });
});

describe("the layout", () => {
  function expectSound(nodes, rows = new Map()) {
    const { boxes, edges } = layOut(nodes, siteOf(nodes).layers, rows);
    const placed = [...boxes.values()];
    expect(placed.filter(({ x, y }) => Number.isFinite(x + y))).toHaveLength(nodes.length);
    expect(placed.filter((a) => placed.some((b) => a !== b && overlap(a, b)))).toEqual([]);
    expect(edges).toHaveLength(nodes.flatMap(({ dependsOn }) => dependsOn).length);
    expect(edges.filter(({ from, to }) => from.x + from.width >= to.x)).toEqual([]);
    expect(edges.flatMap(({ via }) => via).filter((gap) => placed.some((box) => overlap(gap, box)))).toEqual([]);
  }

  test("puts no box on another or in an edge's way, and draws every edge rightwards", () => {
    const drawn = fc.record({ folder: fc.nat(3), parents: fc.array(fc.nat(), { maxLength: 3 }), rows: fc.nat(2) });
    const check = (specs) => {
      const parentsOf = (parents, index) => (index === 0 ? [] : [...new Set(parents.map((n) => `m${n % index}`))]);
      const nodes = specs.map(({ folder, parents }, index) => model(`f${folder}/m${index}`, parentsOf(parents, index)));
      expectSound(
        nodes,
        new Map(specs.flatMap(({ rows }, index) => (rows ? [[`m${index}`, Array(rows).fill("c")]] : []))),
      );
    };
    fc.assert(fc.property(fc.array(drawn, { minLength: 1, maxLength: 25, size: "max" }), check), {
      seed: 8,
      numRuns: 60,
    });
  });

  test("does the same for a graph too large to arrange", () => {
    const parentsOf = (n) => (n < 100 ? [] : [`m${n - 50}`, `m${n % 49}`]);
    expectSound(Array.from({ length: 600 }, (_, n) => model(`m${n}`, parentsOf(n))));
  });

  test("gives a few tall layers the shape of a screen, each within its band", () => {
    const nodes = Array.from({ length: 600 }, (_, n) =>
      n < 300 ? model(`a/m${n}`) : model(`b/m${n}`, [`m${n - 300}`]),
    );
    expectSound(nodes);
    const { boxes, bands } = layOut(nodes, siteOf(nodes).layers, new Map());
    const { width, height } = boundsOf([...boxes.values()]);
    expect(width / height).toBeGreaterThan(1);
    const bandOf = ({ x }) => bands.findLast((band) => band.x < x).name;
    expect([...boxes.values()].map(bandOf)).toEqual(nodes.map(({ fqn }) => fqn[1]));
  });
});

describe("the filter", () => {
  const site = siteOf([
    model("staging/orders", [], { tags: ["daily"] }),
    model("orders/totals", ["orders"], { status: "error", materialized: "table" }),
    model("orders/net, +vat", ["totals"]),
  ]);
  const names = (select, exclude = "") => filterNodes(site, select, exclude).nodes?.map(({ name }) => name);

  test("takes the CLI's selectors", () => {
    expect(names("tag:daily+1")).toEqual(["orders", "totals"]);
    expect(names("", "config.materialized:view")).toEqual(["totals"]);
    expect(names("result:error+")).toEqual(["totals", "net, +vat"]);
  });

  test("explains a selector that it cannot follow", () => {
    expect(filterNodes(site, "totls+", "").problem).toMatch(/"totls\+" matches nothing\. Did you mean "totals\+?"/);
    expect(filterNodes(site, "state:modified", "").problem).toMatch(/only on the command line/);
  });

  test("can name any one node, even one that shares a folder's name or has odd signs", () => {
    for (const node of site.nodes) expect(names(selectorFor(site, node))).toEqual([node.name]);
  });
});

test("a column's path goes up and down from it, and not across to its siblings", () => {
  const column = (name, ...inputs) => ({
    name,
    inputs: inputs.map(([node, column]) => ({ node, column, kind: "copied" })),
  });
  const site = siteOf([
    model("a", [], { columns: [column("price"), column("count"), column("note")] }),
    model("b", ["a"], { columns: [column("total", ["a", "price"], ["a", "count"]), column("price", ["a", "price"])] }),
    model("c", ["b"], { columns: [column("sum", ["b", "total"]), column("top", ["b", "price"])] }),
  ]);
  const { columns } = traceColumn(site, { node: "b", column: "total" });
  expect(Object.fromEntries(columns)).toEqual({ a: ["price", "count"], b: ["total"], c: ["sum"] });
});

test("the slowest chain passes through ephemeral models, and need not hold the slowest model", () => {
  const nodes = [model("a"), model("inlined", ["a"]), model("b", ["inlined"]), model("alone"), model("c", ["a"])];
  const steps = Object.entries({ a: 3, b: 3, alone: 5, c: 1 }).map(([node, seconds]) => ({ node, seconds }));
  expect(slowestChain(nodes, steps).map(({ node }) => node)).toEqual(["a", "b"]);
});

test("numbers are shown without misleading", () => {
  expect([0, 1e-7, 0.0123, 0.9996, 1 - 1e-7, 1].map(percent)).toEqual([
    "0%",
    "<0.01%",
    "1.23%",
    "99.96%",
    ">99.99%",
    "100%",
  ]);
  expect([0.0004, 0.9999, 59.99, 3599.9].map(duration)).toEqual(["0 ms", "1.0 s", "1 min 0 s", "1 h 0 min"]);
  expect(display("12345678901234567.89", { type: "number", format: "USD" })).toBe("$12,345,678,901,234,567.89");
  expect(display(0.000123, { type: "number", format: "number" })).toBe("0.000123");
  expect(display(2024, { type: "number", format: "plain" })).toBe("2024");
});

test("a freshness limit is shown exactly", () => {
  expect([90 * 60, 60 * 3600, 86_400].map(period)).toEqual(["90 minutes", "60 hours", "1 day"]);
});
