import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { CsvSplitter } from "../../src/ingest/formats/csv-records.ts";
import { load } from "../support/ingest.ts";

const columns = { order_id: "integer", name: "varchar", price: "decimal(8,2)" };
const clean = 'order_id,name,price\n1,"Zoë “Z”, €",1234.5\n2,5" disk,\n';
const rows = [
  [1, "Zoë “Z”, €", "1234.50"],
  [2, '5" disk', null],
];
const utf16 = (text) => Buffer.from(text, "utf16le");

describe("a file as people save it gives the rows of a clean one", () => {
  it.each(
    Object.entries({
      "a byte-order mark": `\ufeff${clean}`,
      "UTF-16": utf16(`\ufeff${clean}`),
      "big-endian UTF-16 with no mark": utf16(clean).swap16(),
      "Windows-1252": iconv.encode(clean, "windows-1252"),
      CRLF: clean.replaceAll("\n", "\r\n"),
      CR: clean.replaceAll("\n", "\r"),
      "mixed line ends": clean.replace("\n", "\r\n"),
      "semicolons and decimal commas": 'order_id;name;price\n1;Zoë “Z”, €;1.234,5\n2;5" disk;\n',
      tabs: 'order_id\tname\tprice\n1\tZoë “Z”, €\t1,234.50\n2\t"5"" disk"\t',
      "other headers, reordered": ' PRICE ,Order ID,Name\n1234.5,1,"Zoë “Z”, €"\n,2,5" disk\n',
      "a database shell's rule and count": `${clean.replace("\n", "\n--,----,---\n")}\n(2 rows affected)\n`,
      "a second header where files were joined": clean.replace(/^(.*\n)(.*\n)/, "$1$2\ufeff$1"),
      "spare separators on its rows alone": clean.replace(/(?<=\n.+)\n/g, ",,\n"),
      "a title": `Orders,,\n,,\n# exported today\n${clean}`,
      "a sep= line": `sep=,\n${clean}`,
      "empty rows": `\n${clean.replace("\n2", "\n\n  \n,,\n2")},,\n\n`,
      "trailing separators": clean.replaceAll("\n", ",\n"),
      "trailing separators on the rows alone": clean.replaceAll("\n", ",,\n").replace(",,\n", "\n"),
      "spaces after separators": 'order_id, name, price\n1, "Zoë “Z”, €", 1234.5\n2, 5" disk, \n',
      "empty values left off the end": clean.replace("disk,", "disk"),
      "a code fence": `\`\`\`csv\n${clean}\`\`\`\n`,
    }),
  )("with %s", async (_, content) => {
    expect(await load({ "a.CSV": content }, { files: "*.csv", columns })).toMatchObject({
      rows,
      rescued: [null, null],
    });
    const untyped = await load({ "a.csv": content });
    expect([untyped.columns.length, untyped.rows.length]).toEqual([3, 2]);
  });

  it("whatever its values hold, and however its lines end", async () => {
    const cell = fc.string({ unit: fc.constantFrom(...'a é,;"\n\r\t#\\'), maxLength: 5 });
    const row = fc.tuple(cell, cell, fc.constantFrom("\n", "\n", "\n", "\r\n", "\r"));
    const tables = fc.sample(fc.tuple(fc.array(row, { maxLength: 6 }), fc.constantFrom("\n", "\r\n"), fc.boolean()), {
      seed: 11,
      numRuns: 60,
    });
    const quoted = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    const csvOf = ([table, usual, mixed]) =>
      `a,n,b${usual}${table.map(([a, b, end], n) => `${quoted(a)},${n},${quoted(b)}${mixed ? end : usual}`).join("")}`;
    const files = Object.fromEntries(tables.map((table, index) => [`${index}.csv`, csvOf(table)]));
    const { records } = await load(files, { tidy_text: false, columns: { a: "text", n: "int", b: "text" } });
    for (const [index, [table]] of tables.entries()) {
      const read = records.filter((record) => record._source_file === `${index}.csv`);
      expect(read.map(({ a, b }) => [a ?? "", b ?? ""])).toEqual(table.map(([a, b]) => [a, b]));
    }
  });
});

describe("layout", () => {
  it("follows the options that overrule its guesses", async () => {
    const csv = "made today\n1::'a::b \\' c'\n2::z\nTotal::3\n";
    const options = { delimiter: "::", quote: "'", escape: "\\", header: false, skip_rows: 1, footer_rows: 1 };
    expect((await load({ "a.txt": csv }, { ...options, columns: { n: "int", s: "text" } })).rows).toEqual([
      [1, "a::b ' c"],
      [2, "z"],
    ]);
    expect((await load({ "a.tsv": 'a\tb\n"x\ty\n' }, { quote: "" })).rows).toEqual([['"x', "y"]]);
  });

  it("keeps the commas of a file with one column", async () => {
    expect((await load({ "a.csv": "name\nSmith, John\nDoe, Jane\n" })).rows.flat()).toEqual([
      "Smith, John",
      "Doe, Jane",
    ]);
    expect((await load({ "a.csv": "v\n1,5\n2,25\n" }, { columns: { v: "double" } })).rows.flat()).toEqual([1.5, 2.25]);
  });

  it("does not take a header for a title", async () => {
    expect((await load({ "a.csv": ",value\n0,x\n" })).columns.map(({ name }) => name)).toEqual(["column1", "value"]);
    expect((await load({ "a.csv": "#,name\n1,x\n" })).rows).toEqual([["1", "x"]]);
    await expect(load({ "a.csv": "a,b\n1,2,3,4\n5,6,7,8\n" })).rejects.toThrow(
      "line 2: the row has 4 values, but there are 2 columns",
    );
  });

  it("says when it has guessed at a title or an encoding, or padded rows", async () => {
    const { warnings } = await load({ "a.csv": Buffer.from("Report\n\na,b\n1\n2,é\n", "latin1") });
    expect(warnings).toEqual([
      expect.stringContaining("Windows-1252"),
      expect.stringContaining('"Report" for a title'),
      expect.stringContaining("first on line 4"),
    ]);
  });

  it("gives no rows for an empty file", async () => {
    expect(await load({ "a.csv": "", "b.csv": "\n\n", "c.csv": "order_id,name,price" }, { columns })).toMatchObject({
      rows: [],
    });
    expect((await load({ "a.csv": "", "b.csv": "x\n1\n" })).columns).toEqual([{ name: "x", type: "VARCHAR" }]);
  });

  it("reads a row longer than DuckDB's usual limit", async () => {
    expect((await load({ "a.csv": `a,b\n1,${"x".repeat(3e6)}\n` })).rows[0][1]).toHaveLength(3e6);
  });
});

describe("a damaged file", () => {
  it("with a quote never closed is refused, also among many", async () => {
    const files = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`${n}.csv`, 'a,b\n1,"x"\n']));
    await expect(load({ ...files, "7.csv": 'a,b\n1,5" disk\n2,"open ""x""\n3,z\n' })).rejects.toThrow(
      "7.csv, line 3: a quote is opened and never closed",
    );
    await expect(load({ ...files, "8.csv": 'a,b\n2,"open\n3,"z"\n' })).rejects.toThrow(
      "8.csv, line 2: a quoted value has more text",
    );
  });

  it("that ends in mid-row, or with totals, is refused", async () => {
    await expect(load({ "a.csv": "a,b,c\n1,2,3\n4,5" })).rejects.toThrow(
      "line 3: the file ends after 2 of this row's 3 values",
    );
    const totals = { "a.csv": "name,n\nx,1\nTotal,1\n" };
    await expect(load(totals)).rejects.toThrow("footer_rows");
    expect((await load(totals, { footer_rows: 0 })).rows).toHaveLength(2);
  });

  it("that ends in an unlabelled sum is refused, and one that only lacks its first value is not", async () => {
    const rows = "name;n\nx;1,5\ny;2\nz;1.000\n";
    await expect(load({ "a.csv": `${rows};1.003,5\n` })).rejects.toThrow("seems to hold totals");
    expect((await load({ "a.csv": `${rows};7\n` })).rows).toHaveLength(4);
  });

  it.each(["7,Smith, Ann,", '7,Smith, Ann,""', '7,"two\nlines",x,,'])(
    "does not shift values when a stray delimiter pushes out an empty last one: %j",
    async (row) => {
      const filler = '1,"Lee, Al",\r\n'.repeat(90_000);
      for (const above of [filler.slice(0, 42), filler])
        await expect(load({ "a.csv": `id,name,note\r\n${above}${row}\r\n` })).rejects.toThrow("there are 3 columns");
    },
  );

  it("made of two exports with different headers is refused, and rows above a header are not dropped unsaid", async () => {
    const columns = { a: "text", b: "text", c: { data_type: "text", optional: true } };
    for (const text of ["a,b\n1,2\nb,a\n3,4\n", "a,b\n1,2\na,b,c\n3,4,5\n"])
      await expect(load({ "a.csv": text }, { columns })).rejects.toThrow("line 3: this is another header");
    expect((await load({ "a.csv": "1,2,3\na,b,c\n4,5,6\n" }, { columns })).warnings).toEqual([
      expect.stringContaining('took "1 2 3" for a title'),
    ]);
  });

  it("with a line break in a header cell, as a spreadsheet saves it, keeps every row", async () => {
    const text = 'id,"unit\nprice"\r\n1,2\r\n3,4\r\n';
    expect((await load({ "a.csv": text }, { columns: { id: "int", unit_price: "int" } })).rows).toEqual([
      [1, 2],
      [3, 4],
    ]);
  });

  it("with no header is not read without a word", async () => {
    expect((await load({ "a.csv": "1,Ann,2024-01-31\n2,Bo,2024-02-01\n" })).warnings).toEqual([
      expect.stringContaining("looks like data"),
    ]);
    expect((await load({ "a.csv": "country,2023,2024\nNZ,1,2\n" })).warnings).toEqual([]);
  });

  it("is not taken for Windows-1252 if it turns to UTF-8 far down, or is from DOS or an old Mac", async () => {
    const start = Buffer.from(`s\ncaf\xe9\n${"plain\n".repeat(200_000)}`, "latin1");
    await expect(load({ "a.csv": Buffer.concat([start, Buffer.from("café\n")]) })).rejects.toThrow(
      "line 200003: this line is UTF-8",
    );
    for (const text of ["caf\x8e", "Ren\x82e", "Manawat\xa8\xb1"])
      await expect(load({ "a.csv": Buffer.from(`s\n${text}\n`, "latin1") })).rejects.toThrow("Set `encoding`");
  });

  it("has a row with too many values rescued whole", async () => {
    const read = await load(
      { "a.csv": "a,b\n1,x,y\n2,z\n" },
      { columns: { a: "int", b: "text" }, on_bad_value: "rescue" },
    );
    expect(read).toMatchObject({
      rows: [
        [null, null],
        [2, "z"],
      ],
      rescued: [{ _row: ["1", "x", "y"] }, null],
    });
  });
});

describe("encodings", () => {
  it.each([
    ["windows-1251", "Привет мир"],
    ["gbk", "北京上海"],
    ["shift_jis", "表計算ソフト"],
    ["windows-1250", "Wałęsa, Dąbrowa"],
  ])("%s is not taken for Windows-1252", async (encoding, text) => {
    const files = { "a.csv": iconv.encode(`n,s\n1,"${text}"\n`, encoding) };
    await expect(load(files)).rejects.toThrow(/a\.csv, line 2: .*\n.*`encoding`/);
    expect((await load({ ...files, "b.csv": `n,s\n2,"${text}"\n` }, { encoding })).rows).toEqual([
      ["1", text],
      ["2", text],
    ]);
  });

  it("are judged by the whole file", async () => {
    const filler = Buffer.from(`s\n${`${"x".repeat(999)}\n`.repeat(1500)}`);
    const late = Buffer.from([0x80, 10]);
    expect((await load({ "a.csv": Buffer.concat([filler, late]) })).rows.at(-1)).toEqual(["€"]);
    await expect(load({ "a.csv": Buffer.concat([Buffer.from("é"), filler, late]) })).rejects.toThrow(
      /line 1502: .*\n.*mix two encodings/,
    );
    expect((await load({ "a.csv": `s\n${"€".repeat(5e5)}\n` })).warnings).toEqual([]);
  });
});

it("splits text the same way wherever it is cut into pieces", () => {
  const dialect = { delimiter: ",", quote: '"', escape: '"' };
  const check = fc.property(
    fc.string({ unit: fc.constantFrom(...'a ,"\r\n'), maxLength: 20 }),
    fc.nat(20),
    (text, cut) => {
      const splitter = new CsvSplitter(dialect);
      const inPieces = [...splitter.push(text.slice(0, cut), false), ...splitter.push(text.slice(cut), true)];
      expect(inPieces).toEqual(new CsvSplitter(dialect).push(text, true));
    },
  );
  fc.assert(check, { seed: 3, numRuns: 2000 });
});

it("gives the same rows whether DuckDB reads a file as it is or a mended copy", async () => {
  const odd = ["", '""', '"a\nb"', '"a\r\nb"', '"p,q"', '5" d', ' "s"', '"t" ', " ", "\t", '"""q"""', "#c", '"\n"'];
  const cells = fc.array(fc.oneof(fc.constant("v"), fc.constantFrom(...odd)), { minLength: 2, maxLength: 2 });
  const ends = fc.array(fc.constantFrom("\n", "\r\n", "\r"), { minLength: 1, maxLength: 2 });
  const file = fc
    .tuple(fc.array(cells, { minLength: 1, maxLength: 4 }), ends)
    .map(([rows, ends]) => rows.map((row, index) => row.join(",") + ends[index % ends.length]).join(""));
  const options = { delimiter: ",", header: false, tidy_text: false, columns: { a: "text", b: "text" } };
  const property = fc.asyncProperty(file, file, async (a, b) => {
    const rows = async (more) =>
      (await load({ "a.csv": a, "b.csv": b }, { ...options, ...more })).rows.map(String).sort();
    // A backslash escape makes every file go through a copy.
    expect(await rows({})).toEqual(await rows({ escape: "\\" }));
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

it("keeps the rows of many small files in the order of their paths and lines", async () => {
  const files = Array.from({ length: 120 }, (_, n) => [`${1000 + n}.csv`, `n,m\n${2 * n},9\n${2 * n + 1},1\n`]);
  const { records } = await load(Object.fromEntries(files), { columns: { n: "integer" } });
  expect(records.map(({ n, _source_file }) => [n, _source_file])).toEqual(
    Array.from({ length: 240 }, (_, n) => [n, `${1000 + (n >> 1)}.csv`]),
  );
});
