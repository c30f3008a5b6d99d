import { join } from "node:path";
import { expect, test } from "vitest";
import { history } from "../../src/index.ts";
import { quoteValue } from "../../src/warehouse/sql-text.ts";
import { makeProject } from "../support/project.ts";

/** Load `n` brings the ids from `first` to `last`, and each has `n` as its amount and its stamp. */
function incremental(config: string, stamp: string, reuse = true) {
  const project = makeProject({
    "models/m.sql": `{{ config(materialized='incremental', unique_key='id', partition_by='part', ${config},
        publish={'to': 'lake', 'change_feed': true}) }}
      select id, id // 40000 as part, {{ var('n') }} as amount, [id, null] as list, null::int as gap, ${stamp}
      from range({{ var('first') }}, {{ var('last') }}) as t(id)`,
  });
  const latest = async () => (await history("m", project.options)).versions[0].version;
  return {
    load: (n, first, last, publish = true) =>
      project.built({ vars: { n, first, last }, publish, behaviour: { reuse } }),
    outside: project.outside,
    operation: async () => (await history("m", project.options)).versions[0].operation,
    logged: () => project.value(`select count(*) from _tsmodel."changes:main.m"`),
    /** How many rows of each amount the feed has for each kind of change. */
    feed: () =>
      project.rows(`select _change_type, amount, count(distinct id), count(*)
        from read_parquet(${quoteValue(join(project.dir, "lake/m/_change_data/**/*.parquet"))}) group by all order by all`),
    async differences() {
      const published = `{{ as_of(ref('m'), version=${await latest()}) }}`;
      const rows = (from) => `select id, part, amount, list from ${from}`;
      return project.rows(
        `(${rows("m")} except all ${rows(published)}) union all (${rows(published)} except all ${rows("m")})`,
      );
    },
  };
}

const LOAD_ID = "{{ var('n') }}::bigint as _load_id";
const INGESTED_AT = "to_timestamp({{ var('n') }}.5) as _ingested_at";

test.each([
  ["merge", INGESTED_AT, "update_postimage", "update_preimage"],
  ["delete+insert", LOAD_ID, undefined, "delete"],
])("a large %s is published in full, with no copy of its new rows", async (strategy, stamp, after, before) => {
  const m = incremental(`incremental_strategy='${strategy}'`, stamp);
  await m.load(1, 0, 100);
  await m.load(2, 90, 60_000, false);
  expect(await m.logged()).toBe(after ? 20 : 10);
  await m.load(3, 0, 0);
  expect(await m.differences()).toEqual([]);
  const inserted = after ? 59_900 : 59_910;
  expect(await m.feed()).toEqual(
    [["insert", 2, inserted, inserted], [before, 1, 10, 10], ...(after ? [[after, 2, 10, 10]] : [])].sort(),
  );
});

test("rows that change again before they are published are in the feed as they were inserted", async () => {
  const m = incremental("incremental_strategy='merge'", LOAD_ID);
  await m.load(1, 0, 100);
  await m.load(2, 100, 60_000, false);
  await m.load(3, 59_000, 120_000);
  expect(await m.differences()).toEqual([]);
  expect(await m.feed()).toEqual([
    ["insert", 2, 59_900, 59_900],
    ["insert", 3, 60_000, 60_000],
    ["update_postimage", 3, 1000, 1000],
    ["update_preimage", 2, 1000, 1000],
  ]);
});

test("a stamp that stored rows have too does not stand for the new ones", async () => {
  const m = incremental("incremental_strategy='merge'", "7::bigint as _load_id");
  await m.load(1, 0, 100);
  await m.load(2, 99, 60_000);
  expect(await m.feed()).toContainEqual(["insert", 2, 59_900, 59_900]);
  expect(await m.feed()).toHaveLength(3);
});

test("an unseen update from outside brings an overwrite, and no false insert", async () => {
  const m = incremental("incremental_strategy='merge'", LOAD_ID, false);
  await m.load(1, 0, 100);
  await m.load(2, 90, 60_000, false);
  await m.outside("update m set amount = 9 where id = 95");
  await m.load(3, 0, 0);
  expect(await m.operation()).toBe("WRITE");
  expect(await m.differences()).toEqual([]);
});
