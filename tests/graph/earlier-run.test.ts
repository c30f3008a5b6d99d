import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { manifestText } from "../../src/compile/manifest-json.ts";
import { list } from "../../src/index.ts";
import { tempFolder, writeFiles } from "../support/folder.ts";
import { makeProject } from "../support/project.ts";
import { faultsOf, loadShop, SHOP } from "./shop.ts";

const typed = (column) =>
  `import { defineModel } from "tsmodel";
  export default defineModel({ query: (db) => db.selectFrom("orders").select("${column}") });`;

/** A project is named for its folder, unless it says otherwise. */
const NAMED = { "tsmodel.config.ts": 'export default { name: "shop" };' };
const before = await loadShop(NAMED);
const saved = (shop) => tempFolder({ "manifest.json": manifestText(shop.manifest) });
const state = saved(before);
const edit = (file, from, to) => {
  expect(SHOP[file]).toContain(from);
  return { [file]: SHOP[file].replace(from, to) };
};

describe("state:", () => {
  test.each([
    ["SQL", edit("models/silver/customers.sql", "select id", "select distinct id"), "modified.body", "customers"],
    ["a macro that a macro calls", edit("macros/times.sql", "*", "+"), "modified.macros", "revenue"],
    ["a seed's rows", { "seeds/people.csv": "id\n2\n" }, "modified.body", "people"],
    ["a new model", { "models/fresh.sql": "select 1" }, "new", "fresh"],
    [
      "a unit test",
      edit("models/shop.yml", "expect: { rows: [{ id: 1", "expect: { rows: [{ id: 2"),
      "modified",
      "copies_ids",
    ],
    [
      "an expectation",
      {
        "models/more.yml":
          "models: [{ name: gold, config: { materialized: table, expectations: [{ name: a, check: id > 0, action: drop }] } }]",
      },
      "modified.configs",
      "gold",
    ],
    ["a source's pattern", edit("models/shop.yml", "orders.csv", "orders*.csv"), "modified", "app.orders"],
    ["a source's column", edit("models/shop.yml", "integer", "bigint"), "modified", "app.orders"],
    ["an alias", { "models/more.yml": "models: [{ name: gold, config: { alias: au } }]" }, "modified.relation", "gold"],
    [
      "a folder's default",
      { "tsmodel.config.ts": 'export default { name: "shop", models: { staging: { materialized: "table" } } };' },
      "modified.configs",
      "stg_orders stg_people",
    ],
  ])("sees a change to %s", async (_, changes, kind, names) => {
    const now = await loadShop({ ...NAMED, ...changes });
    expect(now.alone(`state:${kind}`, { state })).toBe(names);
    expect(now.alone("state:modified", { state })).toBe(names);
    expect(now.alone(undefined, { state, exclude: ["state:unmodified"], resourceTypes: ["model"] })).toBe(
      now.alone("state:modified", { state, resourceTypes: ["model"] }),
    );
  });

  test("sees a change to a TypeScript model", async () => {
    const [old, now] = [
      await loadShop({ ...NAMED, "models/ids.model.ts": typed("id") }),
      await loadShop({ ...NAMED, "models/ids.model.ts": typed("id as n") }),
    ];
    expect(now.alone("state:modified", { state: saved(old) })).toBe("ids");
  });

  test("sees none in line ends, descriptions or another folder, and that is no error", async () => {
    const yaml = SHOP["models/shop.yml"].replace(
      "  - name: orders\n    columns",
      "  - name: orders\n    description: New\n    columns",
    );
    const now = await loadShop({
      ...NAMED,
      "models/shop.yml": yaml.replaceAll("\n", "\r\n"),
      "models/other/gold.sql": "select 1 as id\r\n",
    });
    expect(now.alone("state:modified+ state:new,tag:nightly", { state })).toBe("");
  });

  test.each([
    ["with a byte order mark", (text) => `\uFEFF${text}`],
    ["as UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
  ])("reads a manifest saved %s", (_, encode) => {
    const dir = tempFolder({ "manifest.json": encode(manifestText(before.manifest)) });
    expect(before.alone("state:old,silver,resource_type:model", { state: dir })).toBe("customers orders");
  });

  test.each([
    ["state:modified", undefined, "needs an earlier run"],
    ["state:modifed", {}, "not a value of state:"],
    ["state:modified", {}, "There is no manifest.json in"],
    ["state:modified", { "manifest.json": '{"nodes": {' }, "Cannot read"],
    ["state:modified", { "manifest.json": '{"results": []}' }, '"nodes" is missing'],
    ["result:eror", {}, "not the status of a result"],
    ["result:error", undefined, "There is no run_results.json in"],
  ])("%s with the files %j is refused", (selector, files, message) => {
    expect(faultsOf(() => before.names(selector, { state: files && tempFolder(files) }))[0].message).toContain(message);
  });
});

test("result: reads the last run, or the one that --state names", async () => {
  const project = makeProject({ ...SHOP, ...edit("models/silver/customers.sql", "select id", "select nope") });
  const names = async (selector, more = {}) =>
    (await list({ ...project.options, select: [selector], resourceTypes: ["model"], ...more })).map(({ name }) => name);
  await project.run();
  expect([await names("result:error"), await names("result:skipped")]).toEqual([["customers"], ["revenue"]]);

  cpSync(join(project.dir, "target"), join(project.dir, "night"), { recursive: true });
  project.write(SHOP);
  expect((await project.run({ select: ["result:error+"] })).statuses).toEqual({
    customers: "success",
    revenue: "success",
  });
  expect(await names("result:error")).toEqual([]);
  expect(await names("result:error", { state: "night" })).toEqual(["customers"]);
});

test("source_status:fresher selects the sources that have loaded since", () => {
  const loadedAt = (max_loaded_at) =>
    JSON.stringify({ results: [{ unique_id: "source.shop.app.orders", max_loaded_at }] });
  writeFiles(before.dir, { "target/sources.json": loadedAt("2025-01-02T00:00:00Z") });
  const since = (time) =>
    before.alone("source_status:fresher+1", { state: tempFolder({ "sources.json": loadedAt(time) }) });
  expect(since("2025-01-01T00:00:00Z")).toBe("app.orders stg_orders");
  expect(since("2025-01-02T13:00:00+13:00")).toBe("");
});
