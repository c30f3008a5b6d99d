import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { portableColumns } from "../../src/publish/portable-columns.ts";
import { writeBatch } from "../../src/publish/write-batch.ts";
import { tempFolder, writeFiles } from "../support/folder.ts";
import { model } from "./model.ts";
import { connect } from "./warehouse.ts";

const db = await connect();
const rows = (from, to) => `select i::int as id, 'p/' || i % 2 as part from range(${from}, ${to}) r(i)`;
const parquet = (options = {}) => model(db, { ...options, publish: { format: "parquet" } });
const readParquet = async (m) => (await db.read(`select id, part from '${m.folder}/**/*.parquet' order by all`)).rows;

async function csv(query, publish = {}) {
  const m = await model(db, { publish: { format: "csv", ...publish } }).replace(query);
  await m.publish();
  return readFileSync(join(m.folder, "m.csv"), "utf8");
}

describe("publishing to Parquet", () => {
  it("adds a file for new rows, and replaces only a partition that changed", async () => {
    const m = await parquet({ partition_by: ["part"] }).replace(rows(0, 4));
    await m.publish();
    expect(await (await m.insert(rows(4, 6))).publish()).toEqual({ mode: "append", rows: 2 });
    expect(await (await m.delete("id = 1")).publish()).toEqual({ mode: "partitions", rows: 2 });
    expect(await m.publish()).toEqual({ mode: "unchanged", rows: 0 });
    expect(m.files()).toEqual([
      "_tsmodel.json",
      "part=p%2F0/part-00000.parquet",
      "part=p%2F0/part-00001.parquet",
      "part=p%2F1/part-00000.parquet",
    ]);
    expect(await readParquet(m)).toEqual((await m.read()).rows);
  });

  it("keeps every digit of a sum", async () => {
    const m = await parquet().replace("select sum(9007199254740993) as id, 'a' as part");
    await m.publish();
    expect(await readParquet(m)).toEqual([["9007199254740993", "a"]]);
  });

  it("leaves a file with the columns while there are no rows", async () => {
    const m = await parquet({ partition_by: ["part"] }).replace(rows(0, 0));
    await m.publish();
    expect(await readParquet(m)).toEqual([]);
    await m.insert(rows(0, 1));
    await (await m.delete("true")).publish();
    expect(await readParquet(m)).toEqual([]);
    await (await m.insert(rows(0, 1))).publish();
    expect(m.files()).toEqual(["_tsmodel.json", "part=p%2F0/part-00000.parquet"]);
  });

  it("writes everything again after a publish that failed halfway, or when a file has gone", async () => {
    const m = await parquet({ partition_by: ["part"] }).replace(rows(0, 1));
    await m.publish();
    // A file where a folder must go makes one of the two uploads fail.
    writeFileSync(join(m.folder, "part=p%2F1"), "");
    await expect((await m.insert(rows(1, 3))).publish()).rejects.toThrow("Could not write");
    rmSync(join(m.folder, "part=p%2F1"));
    expect(await m.publish()).toEqual({ mode: "overwrite", rows: 3 });
    expect(await readParquet(m)).toEqual((await m.read()).rows);
    rmSync(join(m.folder, "part=p%2F1"), { recursive: true });
    expect(await m.publish()).toEqual({ mode: "overwrite", rows: 3 });
  });

  it("never replaces or deletes a file that it did not write", async () => {
    const m = await parquet().replace(rows(0, 1));
    writeFiles(m.folder, { "part-00001.parquet": "mine" });
    await expect(m.publish()).rejects.toThrow("not part of this export, such as part-00001.parquet");
    rmSync(m.folder, { recursive: true });
    await m.publish();
    writeFiles(m.folder, { "part-00001.parquet": "mine" });
    await expect((await m.insert(rows(1, 2))).publish()).rejects.toThrow("such as part-00001.parquet");
    await (await m.replace(rows(0, 3))).publish();
    expect(readFileSync(join(m.folder, "part-00001.parquet"), "utf8")).toBe("mine");
  });

  it("cuts a large partition into files that follow each other in order", async () => {
    const folder = tempFolder();
    const from = "(select i from range(1000) r(i) order by hash(i))";
    let count = 0;
    const files = await writeBatch(
      db,
      folder,
      { from, partitions: [{ values: {}, rows: 1000 }] },
      {
        columns: portableColumns(await db.describe(from)),
        partitionBy: [],
        layout: { partition_by: [], zorder_by: [], sort_by: ["i"] },
        nameFile: () => `${count++}.parquet`,
        fileRows: 300,
      },
    );
    expect(files.map(({ rows, columnStats }) => [rows, columnStats.get('"i"').min])).toEqual([
      [334, "0"],
      [334, "334"],
      [332, "668"],
    ]);
  });
});

describe("publishing to CSV", () => {
  const risky = `select unnest(['=1+1', '+cmd', '-2+3', '@SUM(A1)', chr(9) || 'x', ' =1', '-5', 'a=b']) as "=t", -1 as n`;

  it("escapes text and headings that a spreadsheet would run, but not numbers", async () => {
    expect(await csv(risky)).toBe(
      "'=t,n\n'=1+1,-1\n'+cmd,-1\n'-2+3,-1\n'@SUM(A1),-1\n'\tx,-1\n' =1,-1\n-5,-1\na=b,-1\n",
    );
    expect(await csv("select '=a'::enum('=a') as e, '=b'::blob as b")).toBe("e,b\n'=a,'=b\n");
  });

  it("leaves them when told to", async () => {
    expect(await csv(risky, { escape_formulas: false })).toMatch(/^=t,n\n=1\+1,-1\n/);
  });

  it("tells null from empty text, and writes nested values as JSON", async () => {
    expect(await csv("select null::varchar as a, '' as b, [{'k': 'x'}] as c")).toBe('a,b,c\n,"","[{""k"":""x""}]"\n');
  });

  it("keeps all the rows in one file", async () => {
    const m = await model(db, { publish: { format: "csv" }, sort_by: ["id desc"] }).replace(rows(0, 1));
    await m.publish();
    await (await m.insert(rows(1, 2))).publish();
    expect(m.files()).toEqual(["_tsmodel.json", "m.csv"]);
    expect(readFileSync(join(m.folder, "m.csv"), "utf8")).toBe("id,part\n1,p/1\n0,p/0\n");
  });
});
