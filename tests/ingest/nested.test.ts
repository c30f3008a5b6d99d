import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { quoteValue } from "../../src/warehouse/sql-text.ts";
import { tempFolder } from "../support/folder.ts";
import { connection, load } from "../support/ingest.ts";

async function parquet(query: string): Promise<Buffer> {
  const path = join(tempFolder(), "a.parquet");
  await connection.run(`copy (${query}) to ${quoteValue(path)}`);
  return readFileSync(path);
}

/** The same value as JSON, and as the text of a CSV cell. */
function files(value: unknown) {
  const json = JSON.stringify(value);
  return { "a.json": `[{"v": ${json}}]`, "b.csv": `v,w\n"${json.replaceAll('"', '""')}",\n` };
}

async function read(value: unknown, type: string, options = {}) {
  const { rows } = await load(files(value), { columns: { v: type }, ...options });
  expect(rows[1]).toEqual(rows[0]);
  return rows[0][0];
}

describe("values inside lists and structs", async () => {
  await connection.run("set timezone = 'America/New_York'");
  await connection.aside((probe) => probe.run("set timezone = 'America/New_York'"));
  // The last two are times that New York and Berlin skip.
  const times = ["2025-06-05T12:00:00.25Z", "2025-06-05T12:00:00+02:00", "2025-03-09 02:30:00", "2025-03-30 02:30:00"];

  it("reads times as columns do, whatever the target's zone", async () => {
    expect(await read({ t: times, d: "2025-06-05" }, "struct(t timestamp[], d date)")).toEqual({
      t: ["2025-06-05 12:00:00.25", "2025-06-05 10:00:00", "2025-03-09 02:30:00", "2025-03-30 02:30:00"],
      d: "2025-06-05",
    });
  });

  it("applies `timezone` to times that have no offset", async () => {
    const options = { timezone: "Europe/Berlin" };
    const inUtc = ["2025-06-05 12:00:00.25", "2025-06-05 10:00:00", "2025-03-09 01:30:00", "2025-03-30 01:30:00"];
    expect(await read(times, "timestamp[]", options)).toEqual(inUtc);
    const stored = await parquet(
      "select [timestamp '2025-03-09 02:30:00'] as wall, {t: timestamptz '2025-11-02 05:30:00+00'} as instant",
    );
    const columns = { wall: "timestamp[]", instant: "struct(t timestamp)" };
    expect((await load({ "a.parquet": stored }, { columns, ...options })).rows).toEqual([
      [["2025-03-09 01:30:00"], { t: "2025-11-02 05:30:00" }],
    ]);
  });

  it("takes a table's date options, and keeps reading ISO dates and plain numbers under them", async () => {
    const options = { date_format: "%d.%m.%Y", decimal_separator: "," };
    const value = { j: ["a"], d: ["03.04.2025", "2025-04-05"], n: [1.234, 2], s: [[' a, "b" ', null]] };
    expect(await read(value, "struct(j json[], d date[], n double[2], s text[][])", options)).toEqual({
      ...value,
      j: ['"a"'],
      d: ["2025-04-03", "2025-04-05"],
    });
  });

  it("converts stored values one by one, and guesses no separator in them", async () => {
    const stored = await parquet("select map {'a': {N: 2.0::double}} as m, [1, 2] as pair, ['1,234'] as doubtful");
    const columns = { m: "map(text, struct(n int))", pair: "bigint[2]", doubtful: "int[]" };
    expect((await load({ "a.parquet": stored }, { columns, on_bad_value: "rescue" })).rows).toEqual([
      [[{ key: "a", value: { n: 2 } }], [1, 2], null],
    ]);
  });

  it("names the options that a date in doubt needs", async () => {
    await expect(read(["03/04/25"], "date[]")).rejects.toThrow("`day_first`");
    expect(await read(["03/04/25"], "date[]", { day_first: true })).toEqual(["2025-04-03"]);
  });

  it.each([
    [["2025-06-05 10:30:00"], "date[]"],
    [["2025-06-05 10:30:00.1234567"], "timestamp[]"],
    [["1,234"], "int[]"],
    [[[1], 3], "int[][]"],
    [[{ a: 1 }, 3], "struct(a int)[]"],
    [[1, 2, 3], "int[2]"],
    [{ 1: 1, x: 2 }, "map(int, int)"],
    [{ a: 1.5 }, "union(a int, b text)"],
  ])("does not force %j into %s", async (value, type) => {
    const { rows, rescued } = await load(
      { "a.json": files(value)["a.json"] },
      { columns: { v: type }, on_bad_value: "rescue" },
    );
    expect([rows, JSON.parse(rescued[0].v)]).toEqual([[[null]], value]);
  });
});

it.each([
  ["at the top", (record) => record, {}],
  ["in a wrapper", (record) => `{"items": [${record}]}`, { records: "items" }],
])("keeps every digit of a long decimal inside a list or struct of JSON %s", async (_, document, options) => {
  const record = String.raw`{"l": [12345678901234567890.12, -1.00000000000000001,2],
    "s": {"n": 170141183460469231731687303715884105727, "t": "\\\" [1.00000000000000000001, 2]", "e": true}}`;
  const columns = { l: "decimal(38,18)[]", s: "struct(n hugeint, t text, e boolean)" };
  const { rows } = await load({ "a.json": document(record) }, { columns, ...options });
  expect(rows[0][0]).toEqual([
    "12345678901234567890.120000000000000000",
    "-1.000000000000000010",
    "2.000000000000000000",
  ]);
  expect(rows[0][1]).toEqual({ n: 2n ** 127n - 1n, t: String.raw`\" [1.00000000000000000001, 2]`, e: true });
});

it("keeps the open ends of a list of dates", async () => {
  const dates = ["-infinity", "2025-06-05", null, "infinity"];
  expect(await read(dates, "date[]")).toEqual(dates);
});
