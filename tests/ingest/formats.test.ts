import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { tempFolder } from "../support/folder.ts";
import { connection, ingestContext, load, readSource, sourceAt } from "../support/ingest.ts";
import { rawCell, styled, workbook, zip } from "../support/workbook.ts";

async function written(query: string, name = "a.parquet") {
  const path = join(tempFolder(), name);
  await connection.run(`copy (${query}) to '${path}'`);
  return readFileSync(path);
}

describe("Parquet", () => {
  it("matches drifting files by name, and takes whole doubles and nanosecond stamps", async () => {
    const files = {
      "1.parquet": await written("select 1::bigint as n, 1.5::double as Fee, timestamp_ns '2024-01-01 10:00:00' as t"),
      "2 [copy].PARQUET": await written(
        "select timestamp '2024-01-02' as t, 2.5::double as fee, 2::double as n, 7 as file_index",
      ),
    };
    const { rows, rescued, counts } = await load(files, {
      files: "*.parquet",
      columns: { n: "int", fee: "decimal(5,2)", t: "timestamp" },
    });
    expect(rows).toEqual([
      [1, "1.50", "2024-01-01 10:00:00"],
      [2, "2.50", "2024-01-02 00:00:00"],
    ]);
    expect(rescued).toEqual([null, { file_index: 7 }]);
    expect([...counts.values()]).toEqual([1, 1]);
  });

  it.each([
    ["1.6::double", "int"],
    ["3000000000", "int"],
    ["9007199254740993", "double"],
    ["1.005::decimal(5,3)", "decimal(5,2)"],
    ["timestamp '2024-01-01 10:00:00'", "date"],
    ["timestamp_ns '2024-01-01 10:00:00.000000001'", "timestamp"],
    ["2", "boolean"],
    ["[1.5]", "int[]"],
    ["'1.5'", "int"],
  ])("does not force %s into %s", async (value, type) => {
    const files = { "a.parquet": await written(`select case when i = 2 then ${value} end as v from range(3) t(i)`) };
    await expect(load(files, { columns: { v: type } })).rejects.toThrow(/a\.parquet, row 3, column v: .* does not fit/);
  });

  it("narrows a large file's whole numbers by its statistics only where they all fit", async () => {
    const large = (last) =>
      written(
        `select if(i = 1999, ${last}, i) as n, list_transform(range(20), lambda j: sha256((i * 99 + j)::text)) as h from range(2000) t(i)`,
      );
    const options = { columns: { n: "int" } };
    await expect(load({ "a.parquet": await large(2 ** 31) }, options)).rejects.toThrow("row 2000, column n");
    expect((await load({ "a.parquet": await large(-(2 ** 31)) }, options)).rows.at(-1)).toEqual([-(2 ** 31)]);
  });

  it("reads text that is stored as bare bytes", async () => {
    const options = { columns: { s: "text" } };
    expect((await load({ "a.parquet": await written("select encode('José') as s") }, options)).rows).toEqual([
      ["José"],
    ]);
    await expect(load({ "a.parquet": await written("select '\\xFF'::blob as s") }, options)).rejects.toThrow("not fit");
  });

  it("applies null_values to stored values, whatever type they are declared as", async () => {
    const files = { "a.parquet": await written("from (values (-999, -999, -999), (1, 1, 1)) v(a, b, c)") };
    const options = { columns: { a: "int", b: "double", c: "text" }, null_values: ["-999"] };
    expect((await load(files, options)).rows).toEqual([
      [null, null, null],
      [1, 1, "1"],
    ]);
  });

  it("applies null_values to stored bytes, and to times that change their zone", async () => {
    const stored = "select encode('néant') as b, timestamp '1900-01-01' as t, timestamp '1900-01-01' as z";
    const options = { null_values: ["néant", "1900-01-01 00:00:00"], timezone: "Asia/Tokyo" };
    const columns = { b: "text", t: "timestamp", z: "timestamptz" };
    expect((await load({ "a.parquet": await written(stored) }, { columns, ...options })).rows).toEqual([
      [null, null, null],
    ]);
  });

  it("neither rounds nor refuses a fraction of a second under `timezone`", async () => {
    const stored = "select timestamp '2024-01-01 10:00:00.6' as s, timestamp_ns '2024-01-01 10:00:00.000000001' as n";
    const files = { "a.parquet": await written(stored) };
    const as = (columns) => load(files, { columns, timezone: "Asia/Tokyo" });
    await expect(as({ s: "timestamp_s" })).rejects.toThrow("does not fit");
    expect((await as({ s: "timestamp_ms", n: "timestamp_ns" })).rows).toEqual([
      ["2024-01-01 01:00:00.6", "2024-01-01 01:00:00.000000001"],
    ]);
  });

  it("reads an instant as UTC, and keeps stored text as it is", async () => {
    const files = { "a.parquet": await written("select timestamptz '2024-01-01 12:00:00+02' as t, ' x ' as s") };
    expect((await load(files, { columns: { t: "timestamp", s: "text" } })).rows).toEqual([
      ["2024-01-01 10:00:00", " x "],
    ]);
  });

  it("gives undeclared columns a type that holds every file's values, or stops", async () => {
    const [small, double] = [await written("select 1 as a, 'x' as b"), await written("select 1.5::double as A")];
    const { rows, columns } = await load({ "1.parquet": small, "2.parquet": double });
    expect([columns.map(({ type }) => type), rows]).toEqual([
      ["DOUBLE", "VARCHAR"],
      [
        [1, "x"],
        [1.5, null],
      ],
    ]);
    const long = await written("select 9007199254740993 as a");
    await expect(load({ "1.parquet": long, "2.parquet": double })).rejects.toThrow(
      '1.parquet, row 1, column a: "9007199254740993" does not fit DOUBLE',
    );
  });

  it("says what a file that is not Parquet seems to be", async () => {
    const whole = await written("from range(1000)");
    const cases = [
      ["version https://git-lfs.github.com/spec/v1\noid sha256:1\n", "a Git LFS pointer"],
      ['<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>', "an XML error page"],
      ["<!DOCTYPE html><html>", "a web page"],
      ["a,b\n1,2\n", "text"],
      ["", "empty"],
      [whole.subarray(0, 500), "half copied"],
    ];
    for (const [content, seems] of cases)
      await expect(load({ "x.parquet": content })).rejects.toThrow(new RegExp(`^x\\.parquet: .*${seems}`));
    await expect(load({ "x.parquet": "PAR1 nothing like a footer PAR1" })).rejects.toThrow(
      "x.parquet: this Parquet file cannot be read",
    );
  });
});

describe("JSON", () => {
  const columns = { id: "int", name: "text", price: "decimal(6,3)" };
  const records = [
    { id: 1, name: "é", price: 1.234 },
    { price: "2.5", id: "2", name: null },
  ];
  const lines = records.map((record) => JSON.stringify(record));

  it.each([
    ["an array", "a.json", JSON.stringify(records, null, 2)],
    ["lines", "a.jsonl", `${lines.join("\r\n  \r\n")}\r\n`],
    ["lines under another name", "a.log", lines.join("\n")],
    ["an array under the name of lines", "a.jsonl", JSON.stringify(records)],
    ["a wrapper", "a.json", JSON.stringify({ page: 1, data: records })],
    ["objects one after another", "a.json", records.map((record) => JSON.stringify(record, null, 1)).join("\n")],
    ["a byte-order mark and a comment", "a.json", `\ufeff// export\n${JSON.stringify(records)}`],
    ["UTF-16", "a.json", Buffer.from(`\ufeff${JSON.stringify(records)}`, "utf16le")],
    ["gzip", "a.jsonl.gz", gzipSync(lines.join("\n"))],
  ])("reads %s", async (_, name, content) => {
    expect((await load({ [name]: content }, { columns })).rows).toEqual([
      [1, "é", "1.234"],
      [2, null, "2.500"],
    ]);
  });

  it("applies a decimal comma to text, and not to numbers", async () => {
    const { rows } = await load({ "a.json": '[{"v": 1.234}, {"v": "1.234,5"}]' }, { columns: { v: "double" } });
    expect(rows.flat()).toEqual([1.234, 1234.5]);
  });

  it("keeps every digit of a long number", async () => {
    const json =
      '{"rows": [{"v": 12345678901234567890.123, "w": 0.1234567890123456789, "s": "a\\": 1.23456789012345678,"}]}';
    const { rows } = await load(
      { "a.json": json },
      { columns: { v: "decimal(30,3)", w: "decimal(20,19)", s: "text" } },
    );
    expect(rows).toEqual([["12345678901234567890.123", "0.1234567890123456789", 'a": 1.23456789012345678,']]);
  });

  it("finds keys that first come late, whatever they hold", async () => {
    const json = `${'{"a":1}\n'.repeat(30_000)}{"a":2,"x/~y.*":{"b":[true]}}\n`;
    expect((await load({ "a.jsonl": json })).rows.at(-1)).toEqual(["2", '{"b":[true]}']);
    expect((await load({ "a.jsonl": json }, { columns: { a: "int" } })).rescued.at(-1)).toEqual({
      "x/~y.*": { b: [true] },
    });
  });

  it("reads lists, structs and JSON, and rounds nothing inside them", async () => {
    const options = { columns: { l: "int[]", s: "struct(n int, d date)", j: "json" }, on_bad_value: "rescue" };
    const json =
      '{"l":[1,null],"s":{"n":2,"d":"2024-01-31"},"j":"x"}\n{"l":[1.5],"s":{"n":"many"},"j":null}\n{"l":"no","s":{}}';
    expect((await load({ "a.jsonl": json }, options)).rows).toEqual([
      [[1, null], { n: 2, d: "2024-01-31" }, '"x"'],
      [null, null, null],
      [null, { n: null, d: null }, null],
    ]);
  });

  it("follows `records`", async () => {
    const files = { "a.json": '{"result": {"items": [{"a": 1}], "other": []}}' };
    expect((await load(files, { records: "result.items" })).rows).toEqual([["1"]]);
    expect((await load(files, { records: "result.other" })).rows).toEqual([]);
    await expect(load(files, { records: "result.itmes" })).rejects.toThrow('no array at "result.itmes"');
  });

  it("says where a value or the file is wrong", async () => {
    await expect(load({ "a.jsonl": '{"a":1}\n\n{"a":1.5}\n' }, { columns: { a: "int" } })).rejects.toThrow(
      'a.jsonl, line 3, column a: "1.5"',
    );
    await expect(load({ "a.jsonl": '{"a":1}\n{"a":2}\n{"a":' })).rejects.toThrow(
      "a.jsonl, line 3: this is not valid JSON",
    );
    for (const cut of [
      '[{"a":1},{"a":2}',
      '[{"a":1},',
      '[{"a":1},{"a":[1]',
      '[{"a":1},{"a"',
      '{"a":1',
      '[{"a":1}][{"a":2}]',
    ])
      await expect(load({ "a.json": cut })).rejects.toThrow("not valid JSON");
    await expect(load({ "a.json": "[1, 2]" })).rejects.toThrow("not objects");
    expect((await load({ "a.json": "[]", "b.jsonl": "" }, { columns })).rows).toEqual([]);
  });
});

describe("xlsx", () => {
  it("reads what the cells show, as exactly as they hold it", async () => {
    const row = [
      0.1 + 0.2,
      styled(45322, "dd/mm/yyyy"),
      styled(45322.5, "m/d/yy h:mm"),
      styled(0.75, "h:mm AM/PM"),
      styled(1.5, "[h]:mm"),
      styled(501, "00000"),
      styled(3, '0" days"'),
      true,
      "a&b_x000D_c",
    ];
    const inline = rawCell('t="inlineStr"', "<is><r><t>in</t></r><r><t>line</t></r><rPh><t>aid</t></rPh></is>");
    const { rows } = await load({
      "a.xlsx": workbook({ S: [[..."abcdefghijk"], [...row, inline, rawCell("", "<f>1+1</f><v>2</v>")]] }),
    });
    expect(rows).toEqual([
      [
        "0.3",
        "2024-01-31",
        "2024-01-31 12:00:00",
        "18:00:00",
        "36:00:00",
        "00501",
        "3",
        "true",
        "a&b\rc",
        "inline",
        "2",
      ],
    ]);
    expect(
      (await load({ "a.xlsx": workbook({ S: [["d"], [styled(43860, "d-mmm")]] }, { from1904: true }) })).rows,
    ).toEqual([["2024-01-31"]]);
  });

  it("finds the table below a title, beside a margin and behind a sheet of notes", async () => {
    const book = workbook({
      Notes: [["Read me"]],
      Data: [["Sales report"], [], [null, "Id", "Price"], [null, 1, 1.234], [], [null, "2", "1.234,5"]],
    });
    expect((await load({ "a.xlsx": book }, { columns: { id: "int", price: "double" } })).rows).toEqual([
      [1, 1.234],
      [2, 1234.5],
    ]);
    expect((await load({ "a.xlsx": book })).columns.map(({ name }) => name)).toEqual(["Id", "Price"]);
  });

  it("keeps a cell that lies beyond the header, far down", async () => {
    const book = workbook({ S: [["a"], ...Array(3000).fill([1]), [2, null, "note"]] });
    expect((await load({ "a.xlsx": book }, { columns: { a: "int" } })).rescued.at(-1)).toEqual({ column3: "note" });
  });

  it("does not choose between sheets that could each be the table", async () => {
    const files = {
      "a.xlsx": workbook({
        Jan: [
          ["a", "b"],
          [1, 2],
        ],
        Feb: [
          ["a", "b"],
          [3, 4],
        ],
      }),
    };
    await expect(load(files)).rejects.toThrow('sheets "Jan", "Feb" could each be the table');
    expect((await load(files, { sheet: "feb" })).rows).toEqual([["3", "4"]]);
    await expect(load(files, { sheet: "Fbe" })).rejects.toThrow('Did you mean "Feb"');
  });

  it("says when it passes over a sheet that has most of the columns", async () => {
    const book = workbook({
      Jan: [
        ["a", "b"],
        [1, 2],
      ],
      Feb: [
        ["a", "b", "c"],
        [3, 4, 5],
      ],
    });
    const { warnings } = await load({ "a.xlsx": book }, { columns: { a: "int", b: "int", c: "int" } });
    expect(warnings).toEqual([expect.stringContaining('read sheet "Feb" and not "Jan"')]);
  });

  it("names the sheet and row of an error cell, and refuses what it cannot read", async () => {
    const book = workbook({ S: [["a"], [], [1], [rawCell('t="e"', "<v>#DIV/0!</v>")]] });
    await expect(load({ "a.xlsx": book }, { columns: { a: "int" } })).rejects.toThrow(
      'a.xlsx, sheet "S", row 4, column a: "#DIV/0!"',
    );
    await expect(load({ "a.xlsx": workbook({ S: [["a"], [rawCell("", "<f>1+1</f>")]] }) })).rejects.toThrow(
      "has no saved result",
    );
    await expect(load({ "a.xlsx": book.subarray(0, 300) })).rejects.toThrow(
      "a.xlsx: this cannot be read as an xlsx workbook",
    );
    await expect(load({ "a.zip": zip({ "a.csv": "a" }) })).rejects.toThrow("a zip archive of something else");
  });
});

describe("compression", () => {
  it("is told by content, and leaves no copy behind", async () => {
    const zstd = await written("select 3 as a", "a.csv.zst");
    const files = {
      "1.csv.gz": gzipSync("a\n1\n"),
      "2.csv": gzipSync("a\n2\n"),
      "3.csv.zst": zstd,
      "4.csv.gz": "a\n4\n",
    };
    const context = ingestContext();
    expect((await readSource(sourceAt(tempFolder(files), { files: "*.csv" }), { context })).rows.flat()).toEqual([
      "1",
      "2",
      "3",
      "4",
    ]);
    expect(readdirSync(join(context.cacheDir, "scratch"))).toEqual([]);
  });

  it("is not needed for a clean file, which is read where it lies", async () => {
    const context = ingestContext();
    await readSource(sourceAt(tempFolder({ "a.csv": '\ufeffa;b\r\n1;"x\ny"\r\n' })), { context });
    expect(existsSync(context.cacheDir)).toBe(false);
  });

  it("refuses a file that is cut short", async () => {
    const zstd = await written("from range(100000)", "a.csv.zst");
    for (const [name, whole] of [
      ["a.csv.zst", zstd],
      ["a.csv.gz", gzipSync("a\n".repeat(1e5))],
    ])
      await expect(load({ [name]: whole.subarray(0, whole.length - 20) })).rejects.toThrow(`${name}: could not unpack`);
  });
});

it("says so when a JSON record is past the limit", async () => {
  const text = `[{"a": "${"x".repeat(40 * 2 ** 20)}"}]`;
  await expect(load({ "a.json": text })).rejects.toThrow("a record is longer than the limit of 16 MB");
});
