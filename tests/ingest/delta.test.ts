import { join } from "node:path";
import { expect, it } from "vitest";
import { makeProject } from "../support/project.ts";

it("streams another project's Delta table, and follows an update only with reload", async () => {
  const config = "materialized='incremental', unique_key='id', publish={'format': 'delta', 'to': 'lake'}";
  const writer = makeProject({
    "models/orders.sql": `{{ config(${config}) }} select {{ var('id') }} as id, '{{ var('state') }}' as state`,
  });
  const write = (id, state) => writer.built({ vars: { id, state } });
  const sources = (table) => ({
    "models/sources.yml": JSON.stringify({
      sources: [
        { name: "up", location: join(writer.dir, "lake"), tables: [{ name: "orders", files: "orders", ...table }] },
      ],
    }),
  });
  const reader = makeProject({
    ...sources({}),
    "models/copy.sql": "{{ config(materialized='incremental') }} from {{ stream(source('up', 'orders')) }}",
  });
  const rows = () => reader.rows('select id, state from "copy" order by id');

  await write(1, "open");
  await reader.built();
  await write(2, "open");
  expect((await reader.built()).node("copy").rows).toBe(1);

  await write(1, "paid");
  expect((await reader.build()).problems).toEqual([expect.stringContaining("on_changed_file: reload")]);
  reader.write(sources({ on_changed_file: "reload" }));
  await reader.built();
  expect(await rows()).toEqual([
    [1, "paid"],
    [2, "open"],
  ]);

  reader.write(sources({ files: "orders/*.parquet" }));
  expect((await reader.build()).problems).toEqual([expect.stringContaining("Parquet files of a Delta table")]);
});

it("looks for DuckDB's delta extension in the target's extensionDir", async () => {
  const field = { name: "id", type: "integer", metadata: {} };
  const log = [
    { protocol: { minReaderVersion: 2, minWriterVersion: 5 } },
    {
      metaData: {
        id: "t",
        format: { provider: "parquet" },
        schemaString: JSON.stringify({ type: "struct", fields: [field] }),
        partitionColumns: [],
        configuration: { "delta.columnMapping.mode": "id" },
      },
    },
  ];
  const project = makeProject({
    "profiles.ts": `export default { default: "a", targets: { a: { type: "duckdb", extensionDir: "offline" } } };`,
    "offline/delta.duckdb_extension": "not an extension",
    [`up/_delta_log/${"0".repeat(20)}.json`]: log.map((action) => JSON.stringify(action)).join("\n"),
    "models/sources.yml": JSON.stringify({ sources: [{ name: "up", tables: [{ name: "t", files: "up" }] }] }),
    "models/copy.sql": "{{ config(materialized='table') }} from {{ source('up', 't') }}",
  });
  expect((await project.build()).problems).toEqual([expect.stringMatching(/offline.delta\.duckdb_extension/)]);
});
