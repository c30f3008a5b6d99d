import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { init, list } from "../../src/index.ts";
import { tempFolder } from "../support/folder.ts";
import { makeProject } from "../support/project.ts";
import { workbook } from "../support/workbook.ts";

const csv = (header, count, row) => [header, ...Array.from({ length: count }, (_, index) => row(index + 1))].join("\n");

async function drafted(files, from = "in") {
  const project = makeProject(files);
  const result = await init({ projectDir: project.dir, from: join(project.dir, from) });
  const built = await project.built();
  const types = async (table) =>
    Object.fromEntries((await project.rows(`describe silver.${table}`)).map(([name, type]) => [name, type]));
  return {
    ...project,
    result,
    types,
    tests: Object.keys(built.statuses)
      .filter((name) => built.statuses[name] === "pass")
      .sort(),
  };
}

test("the starter builds green, and holds back its bad row", async () => {
  const project = makeProject();
  await init({ projectDir: project.dir });
  expect((await project.built()).warnings).toEqual([]);
  expect(await project.rows("select product, revenue::double from gold.revenue_by_product order by 1")).toEqual([
    ["Cocoa", 5.25],
    ["Coffee", 21],
    ["Tea", 13.5],
  ]);
  expect(await project.column("select order_id::int from silver.orders__quarantine")).toEqual([6]);
});

describe("from a folder", () => {
  const order = (first) => (n) => `${first + n},${(n % 6) + 1},2025-01-${10 + n},${n}.5,${n % 2 ? "paid" : "open"}`;
  const header = "Order ID,CustomerID,Ordered On,Amount,Status";

  test("finds tables, types, keys and links, and loads a later file once", async () => {
    const project = await drafted({
      "in/orders_2025-01.csv": csv(header, 10, order(0)),
      "in/orders_2025-02.csv": csv(`${header},Note`, 10, (n) => `${order(10)(n)},x${n}`),
      "in/customers.csv": csv("id,zip,name", 6, (n) => `${n},0${n}000,Name ${n}`),
      "in/events/day=2025-01-01/part-0.jsonl": '{"kind": "view", "order_id": 99}\n',
      "in/notes.txt": "not data",
    });
    expect(project.result.tables).toEqual([
      { name: "customers", files: 1, rows: 6, columns: 3, key: "id" },
      { name: "orders", files: 2, rows: 20, columns: 6, key: "order_id" },
      { name: "events", files: 1, rows: 1, columns: 3, key: undefined },
    ]);
    expect(await project.types("orders")).toEqual({
      order_id: "BIGINT",
      customer_id: "BIGINT",
      ordered_on: "DATE",
      amount: "DECIMAL(19,2)",
      status: "VARCHAR",
      note: "VARCHAR",
    });
    expect(await project.types("events")).toMatchObject({ day: "DATE" });
    expect(await project.value("select min(zip) from silver.customers")).toBe("01000");
    // Order 99 is in no file of orders, so that link is not claimed.
    expect(project.tests.filter((name) => !name.startsWith("not_null"))).toEqual(
      [
        "accepted_values_orders_status",
        "relationships_orders_customer_id",
        "unique_customers_id",
        "unique_orders_order_id",
      ].map((name) => expect.stringContaining(name)),
    );

    project.write({ "in/orders_2025-03.csv": csv(header, 5, order(20)) });
    await project.built();
    await project.built();
    expect(await project.value("select count(*)::int from silver.orders")).toBe(25);
  });

  test("takes a spreadsheet's export, with names that SQL and Jinja would trip over", async () => {
    const text =
      'Order;Größe (m²);"a""b {{ 1 + 1 }}";2024;Größe m2;Datum;Unklar\r\n1;1.234,5;é;x;1;31.01.2025;03/04/2025\r\n2;7,25;€;y;2;01.02.2025;05/06/2025\r\n';
    const project = await drafted({
      "in/Übersicht [neu] (1).CSV": iconv.encode(text, "windows-1252"),
      "in/page.csv": "<html>Sign in</html>",
      "in/empty.csv": "",
    });
    expect(await project.query("select columns(*)::varchar from silver.ubersicht_neu order by 1 limit 1")).toEqual([
      {
        order: "1",
        große_m2: "1234.50",
        a_b_1_1: "é",
        column_2024: "x",
        große_m2_2: "1",
        datum: "2025-01-31",
        unklar: "03/04/2025",
      },
    ]);
    expect(project.result.warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^Left out page.csv.*web page/),
      expect.stringMatching(/unklar: .*day_first/),
    ]);
  });

  test("makes numbers of amounts, takes N/A among them for no value, and says why a near key has no test", async () => {
    const project = await drafted({
      "in/orders.csv": `Order #,Qty,Total,Preis,Unclear,Mixed,Off,Shipped,Country
1,2,"$1,200.50","1.234,50 €","1,200 €",$1,10%,2025-01-31,NA
2,N/A,($4.00),"-7,25 €",3 €,£2,2.5%,-,FR
3,NULL,-$0.125,-,4 €,$3,0%,2025-02-01,N/A
3,1,$7,3 €,5 €,$4,0%,2025-02-01,DE
`,
    });
    expect(await project.rows("select * exclude (order_number) from silver.orders limit 3")).toEqual([
      [2, "1200.500", "1234.50", "1,200 €", "$1", "10.00", "2025-01-31", "NA"],
      [null, "-4.000", "-7.25", "3 €", "£2", "2.50", null, "FR"],
      [null, "-0.125", null, "4 €", "$3", "0.00", "2025-02-01", "N/A"],
    ]);
    expect(project.result.warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^orders.order_number looks like a key.* 1 row/),
    ]);
  });

  test("takes a ledger: its signs, its ids with a point, its row of totals and its one spoilt cell", async () => {
    const project = await drafted({
      "in/ledger.csv":
        "memo,account_id,net,rate\na,1.0,(4.00),1.5\nb,,2.50-,#DIV/0!\nc,3.0,7.25,2\nd,3.0,1,2\nTotal,,1.75,\n",
    });
    expect(await project.rows("select account_id, net, rate from silver.ledger")).toEqual([
      [1, "-4.00", "1.5"],
      [null, "-2.50", "#DIV/0!"],
      [3, "7.25", "2"],
      [3, "1.00", "2"],
    ]);
    expect(project.result.warnings.map(({ message }) => message)).toEqual([
      expect.stringContaining("seems to hold totals"),
      expect.stringMatching(/^ledger.rate: Left as text for 1 value like "#DIV\/0!"/),
    ]);
  });

  test("writes down the order of day and month where all files agree, for a later file that does not show it", async () => {
    const project = await drafted({
      "in/sales_2025-01.csv": "id,us,eu,mixed\n1,01/31/2025 10:15,31/01/2025,31/01/2025",
      "in/sales_2025-02.csv": "id,us,eu,mixed\n2,02/02/2025 10:15,N/A,02/28/2025",
    });
    project.write({ "in/sales_2025-03.csv": "id,us,eu,mixed\n3,03/04/2025 10:15,03/04/2025,13/03/2025" });
    await project.built();
    expect(await project.rows("select us::text, eu::text, mixed::text from silver.sales order by id")).toEqual([
      ["2025-01-31 10:15:00", "2025-01-31", "2025-01-31"],
      ["2025-02-02 10:15:00", null, "2025-02-28"],
      ["2025-03-04 10:15:00", "2025-04-03", "2025-03-13"],
    ]);
  });

  test("makes a table of each sheet of a workbook, and names a spreadsheet that it cannot read", async () => {
    const book = (n) =>
      workbook({
        Costs: [
          ["id", "cost"],
          [n, 2.5],
        ],
        "2025": [
          ["who", "age"],
          [`P${n}`, 30],
        ],
        Blank: [],
      });
    const project = await drafted({ "in/budget_2025-01.xlsx": book(1), "in/old.ods": "PK" });
    expect(project.result.warnings).toMatchObject([{ message: expect.stringContaining("Left out old.ods") }]);
    project.write({ "in/budget_2025-02.xlsx": book(2) });
    await project.built();
    expect(await project.column("select id::int from silver.budget_costs order by 1")).toEqual([1, 2]);
    expect(await project.column("select who from silver.budget_2025 order by 1")).toEqual(["P1", "P2"]);
  });

  test("keeps apart files that share only a name, and adds to a project that is there", async () => {
    const project = await drafted({
      "in/t1.csv": "a,b\n1,2\n",
      "in/t2.csv": "c,d\n3,4\n",
      "more/prices.csv": "sku,price\nA,1.25\n",
    });
    expect(project.result.tables.map(({ name }) => name)).toEqual(["t1", "t2"]);
    const { files } = await init({ projectDir: project.dir, from: join(project.dir, "more/prices.csv") });
    expect(files.filter((file) => !file.startsWith("models/"))).toEqual([]);
    await project.built();
    expect(await project.column("select sku from silver.prices")).toEqual(["A"]);
  });

  test("drafts into the project's own folder for models, and gives no two models one name", async () => {
    const { result, rows } = await drafted({
      "tsmodel.config.ts": 'export default { paths: { models: "sql" } };',
      "in/orders.csv": "a\n1\n",
      "in/raw_orders.csv": "b\n2\n",
    });
    expect(result.files).toContain("sql/silver/orders.sql");
    expect(await rows("select a::int, b::int from silver.orders, silver.raw_orders_2")).toEqual([[1, 2]]);
  });

  test("that is the project's own passes over what is not data", async () => {
    const project = await drafted(
      { "sales.csv": "n\n1\n", "package.json": '{"name": "x"}', "node_modules/x/a.json": '{"a": 1}' },
      ".",
    );
    expect(project.result.tables.map(({ name }) => name)).toEqual(["sales"]);
  });
});

test("the lakehouse example is the whole lakehouse", async () => {
  const projectDir = join(tempFolder(), "new/demo");
  await init({ projectDir, example: "lakehouse" });
  const ids = async (options) => (await list(options)).map(({ id }) => id);
  expect(await ids({ projectDir })).toEqual(await ids({ projectDir: join(import.meta.dirname, "../..") }));
});

describe("nothing is overwritten", () => {
  test.each([
    [{ "models/silver/orders.sql": "mine" }, {}, /models\/silver\/orders.sql: This is already there/],
    [{ "models/orders.sql": "mine" }, {}, /models\/orders.sql: This is already there/],
    [{ "profiles.ts": "mine" }, { example: "lakehouse" }, /profiles.ts: This is already there/],
    [{ "dbt_project.yml": "mine" }, {}, /already a project/],
    [{ "a.txt": "mine" }, { from: "." }, /no data file that can be read/],
    [{ "a.txt": "mine" }, { from: "gone" }, /There is no folder or file/],
  ] as const)("%j with %j", async (files, options, expected) => {
    const projectDir = tempFolder(files);
    const before = readdirSync(projectDir, { recursive: true });
    await expect(
      init({ projectDir, ...options, ...("from" in options && { from: join(projectDir, options.from) }) }),
    ).rejects.toThrow(expected);
    expect(readdirSync(projectDir, { recursive: true })).toEqual(before);
    for (const file of Object.keys(files)) expect(readFileSync(join(projectDir, file), "utf8")).toBe("mine");
  });

  test("a .gitignore or profiles.ts that is there is kept", async () => {
    const projectDir = tempFolder({ ".gitignore": "mine", "profiles.ts": "mine" });
    await init({ projectDir });
    expect([".gitignore", "profiles.ts"].map((file) => readFileSync(join(projectDir, file), "utf8"))).toEqual([
      "mine",
      "mine",
    ]);
    expect(existsSync(join(projectDir, "tsmodel.config.ts"))).toBe(true);
  });
});
