import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { tempFolder, writeFiles } from "../support/folder.ts";
import { commitFile, model } from "./model.ts";
import { connect } from "./warehouse.ts";

const db = await connect();
const rows = (from, to) => `select i::int as id, 'p' || i % 3 as part, i * 10 as n from range(${from}, ${to}) r(i)`;
const started = async (options = {}) => {
  const m = await model(db, options).replace(rows(0, 6));
  await m.publish();
  return m;
};

describe("publishing to Delta", () => {
  it("puts the first rows in version 0, and then only what was appended", async () => {
    const m = await model(db).replace(rows(0, 6));
    expect(await m.publish()).toEqual({ version: 0, mode: "overwrite", rows: 6 });
    const first = await m.read();
    await m.insert(rows(6, 8));
    expect(await m.publish()).toEqual({ version: 1, mode: "append", rows: 2 });
    expect(await m.publish()).toEqual({ version: 1, mode: "unchanged", rows: 0 });
    expect([await m.read(0), await m.read(1)]).toEqual([first, await m.read()]);
    expect(m.actions(1, "commitInfo")).toMatchObject([{ runId: "run-2", tsmodel: { warehouse: "w1", build: 2 } }]);
  });

  it("rewrites only the partitions that lost or changed a row", async () => {
    const m = await started({ partition_by: ["part"] });
    await m.update("part = 'p1'", "id = 0");
    await m.insert(rows(8, 9));
    expect(await m.publish()).toEqual({ version: 1, mode: "partitions", rows: 3 });
    expect(m.actions(1, "remove").map((file) => file.partitionValues)).toEqual([{ part: "p0" }]);
    expect(await m.read(1)).toEqual(await m.read());
  });

  it("writes the changed rows for the change feed", async () => {
    const m = await started({ publish: { change_feed: true } });
    await m.update("n = -1", "id = 1");
    await m.delete("id = 2");
    await m.publish();
    const [{ path }] = m.actions(1, "cdc");
    expect((await db.read(`select _change_type, id, n from '${join(m.folder, path)}' order by all`)).rows).toEqual([
      ["delete", 2, 20],
      ["update_postimage", 1, -1],
      ["update_preimage", 1, 10],
    ]);
  });

  it("publishes nothing for a table rebuilt to the same rows, in any order", async () => {
    const m = await started({ materialized: "table" });
    await m.replace(`${rows(0, 6)} order by id desc`);
    expect(await m.publish()).toEqual({ version: 0, mode: "unchanged", rows: 0 });
  });

  it("overwrites a table whose columns have swapped their names", async () => {
    const m = await model(db, { materialized: "table" }).replace("select 51 as lon, 7 as lat");
    await m.publish();
    await (await m.replace("select 51 as lat, 7 as lon")).publish();
    expect(await db.query(`from ${await m.asOf(1)}`)).toEqual([{ lat: 51, lon: 7 }]);
  });

  it.each([
    ["values (1, 2), (3, 4)", "values (1, 4), (3, 2)"],
    ["values (1, 2)", "values (2, 1)"],
    ["values (1), (1), (2)", "values (3), (3), (2)"],
    ["values ([]::int[])", "values (null::int[])"],
    ["values (['NULL'])", "values ([null]::varchar[])"],
    ["values ('')", "values (null::varchar)"],
    ["values (interval 1 month)", "values (interval 30 day)"],
    ["select 'a' collate nocase as s", "select 'A' collate nocase as s"],
  ])("tells %s from %s", async (before, after) => {
    const m = await model(db, { materialized: "table" }).replace(`from (${before})`);
    await m.publish();
    await m.replace(`from (${after})`);
    expect(await m.publish()).toMatchObject({ version: 1, mode: "overwrite" });
  });

  it.each([
    ["another warehouse", { warehouseId: "w2" }],
    ["another generation", { generation: 2 }],
    ["a copy of the warehouse that went its own way", { runOf: async () => "elsewhere" }],
    [
      "a record of changes that does not add up",
      {
        changesSince: async () => ({
          sql: `select *, 'insert' as _change_type from (${rows(6, 7)})`,
          appendOnly: true,
        }),
      },
    ],
  ])("overwrites, and never appends, for %s", async (_, request) => {
    const m = await (await started()).insert(rows(6, 8));
    expect(await m.publish(request)).toEqual({ version: 1, mode: "overwrite", rows: 8 });
    expect(await m.read(1)).toEqual(await m.read());
  });

  it("adds a column without rewriting, and overwrites when a type changes", async () => {
    const m = await started();
    await m.addColumn("at_time timestamp");
    await m.insert("select 9 as id, timestamp '2024-01-02 03:04:05' as at_time");
    expect(await m.publish()).toMatchObject({ mode: "append", rows: 1 });
    expect(m.actions(1, "protocol")).toMatchObject([{ readerFeatures: ["timestampNtz"] }]);
    expect(await m.read(1)).toEqual(await m.read());
    await db.run(`alter table ${m.table} alter id type bigint`);
    await m.insert("select 10 as id");
    expect(await m.publish()).toMatchObject({ mode: "overwrite", rows: 8 });
    expect(await m.read(2)).toEqual(await m.read());
    expect((await m.read(0)).columns.map(({ name }) => name)).toEqual(["id", "part", "n"]);
  });

  it("changes a table's properties without touching its files", async () => {
    const m = await started();
    m.config.publish.retainHours = 1000;
    expect(await m.publish()).toEqual({ version: 1, mode: "unchanged", rows: 0 });
    expect(m.actions(1, "metaData")[0].configuration["delta.deletedFileRetentionDuration"]).toBe("interval 1000 hours");
  });

  it("carries on from a checkpoint when the commits before it are gone", async () => {
    const m = await started({ partition_by: ["part"] });
    for (let i = 0; i < 10; i++) await (await m.insert(`select ${i} as id, null as part`)).publish();
    for (let version = 0; version < 10; version++) rmSync(commitFile(m.folder, version));
    await m.insert(rows(20, 21));
    expect(await m.publish()).toEqual({ version: 11, mode: "append", rows: 1 });
    expect(m.actions(11, "metaData")).toEqual([]);
    expect(await m.read(11)).toEqual(await m.read());
    await expect(m.read(3)).rejects.toThrow("has no version 3: it has versions 10 to 11");
  });

  it("publishes a model with no rows", async () => {
    const m = await model(db, { partition_by: ["part"] }).replace(rows(0, 0));
    expect(await m.publish()).toEqual({ version: 0, mode: "overwrite", rows: 0 });
    expect(await m.read(0)).toEqual(await m.read());
  });

  it("gives every racing writer a version of its own", async () => {
    const to = tempFolder();
    const writers = [];
    for (const i of [0, 1, 2, 3])
      writers.push(await model(await connect(), { to, warehouseId: `w${i}` }).replace(rows(i, 10)));
    const results = await Promise.all(writers.map((m) => m.publish()));
    expect(results.map(({ version }) => version).sort()).toEqual([0, 1, 2, 3]);
    for (const [i, m] of writers.entries()) expect(await m.read(results[i].version)).toEqual(await m.read());
    expect(writers[0].files().filter((path) => path.endsWith(".parquet"))).toHaveLength(4);
  });

  it("equals the warehouse after any mix of changes and skipped publishes", async () => {
    const step = fc.tuple(fc.constantFrom("insert", "update", "move", "delete"), fc.nat(7), fc.boolean());
    const property = fc.asyncProperty(fc.array(step, { maxLength: 6 }), fc.boolean(), async (steps, partitioned) => {
      const m = await started({ partition_by: partitioned ? ["part"] : [] });
      for (const [kind, id, publish] of steps) {
        if (kind === "insert") await m.insert(rows(id, id + 2));
        if (kind === "update") await m.update("n = n + 1", `id = ${id}`);
        if (kind === "move") await m.update("part = if(part is null, 'p1', null)", `id = ${id}`);
        if (kind === "delete") await m.delete(`id % 4 = ${id}`);
        if (publish) await m.publish();
      }
      expect(await m.read((await m.publish()).version)).toEqual(await m.read());
    });
    await fc.assert(property, { seed: 6, numRuns: 15 });
  });
});

describe("a folder that is not tsmodel's", () => {
  it("is left alone when it holds other files", async () => {
    const m = await model(db).replace(rows(0, 1));
    writeFiles(m.folder, { "notes/todo.txt": "mine" });
    await expect(m.publish()).rejects.toThrow("not part of a Delta table, such as notes/todo.txt");
    expect(m.files()).toEqual(["notes/todo.txt"]);
  });

  it("is taken when it holds only what a first publish left before it was cut short", async () => {
    const m = await started();
    rmSync(join(m.folder, "_delta_log"), { recursive: true });
    expect(await m.publish()).toEqual({ version: 0, mode: "overwrite", rows: 6 });
  });

  it.each([
    [(m) => ({ metaData: { ...m.actions(0, "metaData")[0], configuration: {} } }), "that tsmodel did not make"],
    [
      () => ({ protocol: { minReaderVersion: 1, minWriterVersion: 7, writerFeatures: ["rowTracking"] } }),
      "rowTracking",
    ],
  ])("is left alone when another engine owns or has upgraded its table", async (action, message) => {
    const m = await started();
    writeFileSync(commitFile(m.folder, 1), JSON.stringify(action(m)));
    const before = m.files();
    await expect((await m.insert(rows(6, 7))).publish()).rejects.toThrow(message);
    expect(m.files()).toEqual(before);
  });

  it("names the line of a log entry that was cut short", async () => {
    const m = await started();
    writeFileSync(commitFile(m.folder, 1), '{"commitInfo":{}}\n{"add":{"pa');
    await expect(m.publish()).rejects.toThrow(/00001\.json: line 2 is not a JSON object/);
  });
});
