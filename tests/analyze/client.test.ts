import { join } from "node:path";
import { sql } from "kysely";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { connect } from "../../src/index.ts";
import { makeProject } from "../support/project.ts";
import { EVERY_TYPE, everyTypeSql } from "./every-type.ts";

// Far from UTC, so that a date that went through local time would show.
process.env.TZ = "Pacific/Kiritimati";

const project = makeProject({
  "models/every_type.sql": everyTypeSql,
  "models/orders.sql": `{{ config(materialized='table', schema='gold', alias='fact_orders') }}
    select i::int as id, (i * 1.25)::decimal(10,2) as amount, date '2025-01-01' + i::int as day from range(1, 4) r(i)`,
  "models/hidden.sql": "{{ config(materialized='ephemeral') }} select 1 as id",
});
beforeAll(() => project.built());

describe("a client on a project", () => {
  let db: Awaited<ReturnType<typeof connect>>;
  beforeAll(async () => {
    db = await connect(project.options);
  });
  afterAll(() => db.destroy());

  test("gives every type with nothing lost, whole or streamed", async () => {
    const expected = Object.fromEntries(Object.entries(EVERY_TYPE).map(([name, [, , value]]) => [name, value]));
    expect(await db.selectFrom("every_type").selectAll().execute()).toStrictEqual([expected]);
    const streamed = [];
    for await (const row of db.selectFrom("every_type").selectAll().stream()) streamed.push(row);
    expect(streamed).toStrictEqual([expected]);
  });

  test("finds a model by its name, whatever its schema and alias, and leaves a CTE of that name alone", async () => {
    const query = db
      .with("orders", (inner) => inner.selectFrom("orders").select("orders.id").where("orders.id", ">", 1))
      .selectFrom("orders")
      .selectAll()
      .where("id", "in", db.selectFrom("orders").select("id"))
      .orderBy("id");
    expect(await query.execute()).toEqual([{ id: 2 }, { id: 3 }]);
    await expect(db.selectFrom("hidden").selectAll().execute()).rejects.toThrow(/hidden is ephemeral/);
  });

  test("a lone column named count is a row like any other", async () => {
    expect(await db.selectFrom("orders").select(db.fn.countAll().as("count")).execute()).toEqual([{ count: 3n }]);
  });

  test("takes its own values back as parameters, and text stays text", async () => {
    const found = db.selectFrom("orders").select("id").where("amount", "=", "2.50").where("day", ">", "2025-01-02");
    expect(await found.execute()).toEqual([{ id: 2 }]);
    const text = "'); drop table x; -- ?";
    const { rows } = await sql`select ${text} as text, ${2n ** 70n} as big, ${new Date(1500)} as moment,
      ${[1, 2.5]}::double[] as list, ${{ [text]: [text] }} as struct, ${new Uint8Array([0, 255])} as bytes`.execute(db);
    expect(rows).toEqual([
      {
        text,
        big: 2n ** 70n,
        moment: "1970-01-01 00:00:01.5+00",
        list: [1, 2.5],
        struct: { [text]: [text] },
        bytes: new Uint8Array([0, 255]),
      },
    ]);
  });

  test("streams a result far too large to hold, and can stop early", async () => {
    let seen = 0n;
    for await (const { i } of db.selectFrom(sql`range(1000000000000)`.as("r")).select("range as i").stream()) {
      if (i !== seen++ || seen === 5000n) break;
    }
    expect(seen).toBe(5000n);
    expect(await db.selectFrom("orders").select("id").execute()).toHaveLength(3);
  });

  test("a stream that fails part of the way does not end as if it were whole", async () => {
    const query = db
      .selectFrom(sql`range(400000)`.as("r"))
      .select(sql`if(range = 300000, error('boom'), range)`.as("i"));
    const drain = async () => {
      for await (const _row of query.stream());
    };
    await expect(drain()).rejects.toThrow(/part of the way|boom/);
  });

  test("is read-only, and describes its tables", async () => {
    await expect(db.deleteFrom("orders").execute()).rejects.toThrow(/read-only/);
    const tables = await db.introspection.getTables();
    expect(tables.map(({ schema, name, isView }) => [schema, name, isView])).toEqual([
      ["gold", "fact_orders", false],
      ["main", "every_type", true],
    ]);
    expect(tables[0].columns[1]).toMatchObject({ name: "amount", dataType: "DECIMAL(10,2)" });
  });
});

test("a client that was never used lets go of the database", async () => {
  await (await connect(project.options)).destroy();
  await project.built({ force: true });
});

test("a file alone can be opened, and written to in a transaction", async () => {
  const db = await connect({ file: join(project.dir, "data/warehouse.duckdb"), readOnly: false });
  try {
    const undone = db.transaction().execute(async (inside) => {
      expect(await inside.deleteFrom("fact_orders").where("id", "<", 3).executeTakeFirst()).toEqual({
        numDeletedRows: 2n,
      });
      throw new Error("no");
    });
    await expect(undone).rejects.toThrow("no");
    expect(await db.selectFrom("fact_orders").select("id").execute()).toHaveLength(3);
  } finally {
    await db.destroy();
  }
});

test("a write can name a model's columns by the model, whatever its alias", async () => {
  const shop = makeProject({
    "models/stock.sql": "{{ config(materialized='table', alias='fact_stock') }} select 1 as id, 5 as n",
  });
  await shop.built();
  const db = await connect({ ...shop.options, readOnly: false });
  try {
    await db.insertInto("stock").values({ id: 2, n: 7 }).returning("id").execute();
    await db.updateTable("stock").set({ n: 6 }).where("stock.id", "=", 1).execute();
    await db
      .mergeInto("stock")
      .using(sql`(select 2 as id)`.as("sold"), "sold.id", "stock.id")
      .whenMatched()
      .thenUpdateSet({ n: 0 })
      .execute();
  } finally {
    await db.destroy();
  }
  expect(await shop.rows("from fact_stock order by id")).toEqual([
    [1, 6],
    [2, 0],
  ]);
});

test("in a file alone, the rows that failed a model's rule are not taken for the model", async () => {
  const model = (n: number) =>
    `{{ config(materialized='table', expectations=[{'name': 'positive', 'check': 'n > 0', 'action': 'fail'}]) }} select ${n} as n`;
  const shop = makeProject({ "models/kept.sql": model(1) });
  await shop.built();
  shop.write({ "models/kept.sql": model(-1), "models/never.sql": model(-2) });
  await shop.build();
  const db = await connect({ file: join(shop.dir, "data/warehouse.duckdb") });
  try {
    expect(await db.selectFrom("kept").selectAll().execute()).toEqual([{ n: 1 }]);
    await expect(db.selectFrom("never").selectAll().execute()).rejects.toThrow("never does not exist");
    expect(await db.selectFrom("_tsmodel_failures.never").select("n").execute()).toEqual([{ n: -2 }]);
    expect((await db.introspection.getTables()).map(({ name }) => name)).toEqual(["kept"]);
  } finally {
    await db.destroy();
  }
});

test("a warehouse that is not there is named, and not made", async () => {
  await expect(connect(makeProject({ "models/a.sql": "select 1" }).options)).rejects.toThrow(/no warehouse at/);
});
