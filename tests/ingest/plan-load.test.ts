import { appendFileSync, cpSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { planLoad } from "../../src/ingest/plan-load.ts";
import { readFiles } from "../../src/ingest/read-files.ts";
import { tempFolder, writeFiles } from "../support/folder.ts";
import { connection, ingestContext, sourceAt } from "../support/ingest.ts";

const context = ingestContext();
const plan = (dir, loaded = [], { mode = "stream", partitions = undefined, ...options } = {}) =>
  planLoad(sourceAt(dir, options), loaded, { mode, partitions, context });
const paths = ({ files }) => files.map(({ path }) => path);
const folderOf = (...names) => tempFolder(Object.fromEntries(names.map((name) => [name, `n\n${name.length}\n`])));

describe("patterns", () => {
  it("ignore case and compression, and pass over litter", async () => {
    const litter = [
      "in/~$a.csv",
      "in/.~lock.a.csv#",
      "in/._a.csv",
      "in/__MACOSX/a.csv",
      "in/_SUCCESS",
      "in/b.csv.crdownload",
      "in/_temporary/0/a.csv",
    ];
    const data = ["in/A.CSV", "in/_b.csv", "in/c (1).csv.gz", "in/deep/d.csv"];
    const dir = folderOf(...litter, ...data, "inner/e.csv");
    expect(paths(await plan(dir, [], { files: "in/" }))).toEqual(data);
    expect(paths(await plan(dir, [], { files: "in/*.csv" }))).toEqual(data.slice(0, 3));
    expect(paths(await plan(dir, [], { files: ["in/a.csv", "in/c (1).*"] }))).toEqual([data[0], data[2]]);
    expect(paths(await plan(dir, [], { files: "{in,inner}/**/*.csv", exclude: ["_*", "in/c*", "in/deep/"] }))).toEqual([
      "in/A.CSV",
      "inner/e.csv",
    ]);
  });

  it("take a name as it is written, brackets and dots included", async () => {
    const dir = folderOf("a [1].csv", ".data/b.csv");
    expect(paths(await plan(dir, [], { files: ["a [1].csv", ".data/*.csv"] }))).toEqual([".data/b.csv", "a [1].csv"]);
  });

  it("stay inside the location", () => {
    for (const files of ["../x.csv", "/x.csv", "s3://b/x.csv"])
      expect(() => sourceAt("/raw", { files })).toThrow("must lie inside its location");
  });

  it("are not looked for under a file URL that is no path", () => {
    expect(() => sourceAt("file:///raw%2Fzone")).toThrow("file:///raw%2Fzone is not the URL of a folder");
  });

  it("that match nothing are an error only for a source that never loaded", async () => {
    const dir = folderOf("orders.csv");
    await expect(plan(dir, [], { files: "order.csv" })).rejects.toThrow(
      `nothing matches ${join(dir, "order.csv")}.\nDid you mean "orders.csv"?`,
    );
    const { files } = await plan(dir);
    rmSync(join(dir, "orders.csv"));
    expect(await plan(dir, files)).toMatchObject({ files: [], reloaded: [] });
  });
});

describe("a loaded file", () => {
  it("is not loaded again when it is touched or moved", async () => {
    const dir = folderOf("a.csv", "b.csv");
    const { files } = await plan(dir);
    expect(await plan(dir, files)).toMatchObject({ files: [], restamped: [] });
    utimesSync(join(dir, "a.csv"), 1e9, 1e9);
    expect(await plan(dir, files)).toMatchObject({ files: [], restamped: [{ path: "a.csv" }] });
    const moved = folderOf("c.csv");
    cpSync(dir, moved, { recursive: true });
    expect(paths(await plan(moved, files))).toEqual(["c.csv"]);
  });

  it("follows on_changed_file, even if its size and time are as they were", async () => {
    const dir = tempFolder({ "a.csv": "n\n1\n" });
    utimesSync(join(dir, "a.csv"), 1e9, 1e9);
    const { files } = await plan(dir);
    await sleep(20);
    writeFiles(dir, { "a.csv": "n\n2\n" });
    utimesSync(join(dir, "a.csv"), 1e9, 1e9);
    await expect(plan(dir, files)).rejects.toThrow("a.csv of source raw.things changed after being loaded");
    expect(await plan(dir, files, { on_changed_file: "reload" })).toMatchObject({
      files: [{ path: "a.csv" }],
      reloaded: ["a.csv"],
    });
    expect(await plan(dir, files, { on_changed_file: "ignore" })).toMatchObject({ files: [], restamped: [] });
    expect((await plan(dir, files, { mode: "all" })).files[0].hash).not.toBe(files[0].hash);
  });
});

it("takes a backlog in steps, and leaves files that are too young", async () => {
  const dir = folderOf("1.csv", "2.csv", "3.csv");
  const first = await plan(dir, [], { max_files_per_load: 2 });
  const second = await plan(dir, first.files, { max_files_per_load: 2 });
  expect([paths(first), first.more, paths(second), second.more]).toEqual([["1.csv", "2.csv"], true, ["3.csv"], false]);
  expect(paths(await plan(dir, [], { max_files_per_load: 2, mode: "all" }))).toHaveLength(3);
  utimesSync(join(dir, "2.csv"), 1e9, 1e9);
  expect(paths(await plan(dir, [], { min_age_seconds: 3600 }))).toEqual(["2.csv"]);
});

it("keeps to the folders asked for, which must exist", async () => {
  const dir = folderOf("day=1/a.csv", "day=2/a.csv");
  const { files } = await plan(dir, [], { partitions: { day: "2" } });
  expect(paths({ files })).toEqual(["day=2/a.csv"]);
  expect(await plan(dir, files, { partitions: { day: "1" } })).toMatchObject({
    files: [{ path: "day=1/a.csv" }],
  });
  await expect(plan(dir, [], { partitions: { day: "3" } })).rejects.toThrow("no file in a folder day=3.\nIt has 2, 1.");
});

it("refuses a file that changes between being hashed and being committed", async () => {
  const dir = folderOf("a.csv");
  const { files } = await plan(dir);
  const read = () => readFiles(connection, sourceAt(dir), files, { loadId: 1, ingestedAt: new Date(), context });
  const rows = await read();
  utimesSync(join(dir, "a.csv"), 1e9, 1e9);
  await rows.verify();
  appendFileSync(join(dir, "a.csv"), '"half a ro');
  await expect(rows.verify()).rejects.toThrow("a.csv changed while it was being read");
  expect((await rows.explain(new Error("anything"))).message).toContain("changed while");
  await expect(read()).rejects.toThrow("a.csv changed while it was being read");
});
