import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import * as api from "../../src/index.ts";
import { LocalStore } from "../../src/storage/local.ts";
import { openStore } from "../../src/storage/open-store.ts";
import { transferAll } from "../../src/storage/transfer.ts";
import { memoryTarget } from "../../src/warehouse/target.ts";
import { Warehouse } from "../../src/warehouse/warehouse.ts";
import { ODD_NAMES } from "../storage/store-contract.ts";
import { startAzure, startS3 } from "../support/cloud-servers.ts";
import { firstOnes, startProxy } from "../support/flaky-proxy.ts";
import { tempFolder } from "../support/folder.ts";
import { ingestContext } from "../support/ingest.ts";
import { expectLakehouseFigures, realRawZone } from "../support/lakehouse-figures.ts";
import { makeProject, runCli } from "../support/project.ts";
import { hasShared } from "../support/shared.ts";

const isDownload = ({ method, path }) => method === "GET" && /\.(csv|parquet)$/.test(path.split("?")[0]);

/** Every file under a folder, as text, so that a secret is found in a database too. */
function everythingIn(dir) {
  const paths = readdirSync(dir, { recursive: true }).map((path) => join(dir, path));
  return paths.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path, "latin1"));
}

describe.each([
  ["S3", startS3, "secret_access_key"],
  ["Azure", startAzure, "account_key"],
])("a raw zone on %s", (_, start, secretKey) => {
  let [server, proxy, buckets] = [null, null, 0];
  beforeAll(async () => {
    server = await start();
    proxy = await startProxy(server.port);
  });
  afterAll(() => Promise.all([proxy.stop(), server.stop()]));
  beforeEach(() => {
    proxy.spoil = () => undefined;
    proxy.requests.length = 0;
  });
  const proxied = (settings) => JSON.parse(JSON.stringify(settings).replaceAll(`:${server.port}`, `:${proxy.port}`));
  const downloads = () => proxy.requests.splice(0).filter(isDownload).length;
  const newBucket = () => server.makeBucket(`raw${++buckets}`);

  async function copyTo(location, folder) {
    const store = await openStore(location, server.storage, ingestContext());
    await transferAll(await new LocalStore(folder).list(), ({ path }) => store.upload(path, join(folder, path)));
    return store;
  }

  function streaming(location, storage = proxied(server.storage)) {
    const tables = [{ name: "orders", files: "orders/", columns: [{ name: "id", data_type: "integer" }] }];
    return makeProject({
      "models/sources.yml": JSON.stringify({ sources: [{ name: "shop", location, storage, tables }] }),
      "models/bronze.sql": "{{ config(materialized='incremental') }} from {{ stream(source('shop', 'orders')) }}",
    });
  }

  it.skipIf(!hasShared)(
    "gives the lakehouse its figures, with over 1,000 keys, odd ones and cut connections",
    async () => {
      const raw = `${await newBucket()}/raw zone`;
      const sales = "sales/transactions/web";
      const [header, ...rows] = readFileSync(join(realRawZone, sales, "transactions_web_2024.csv"), "utf8")
        .trim()
        .split(/\r?\n/);
      const odd = ODD_NAMES.map((name) => name.replace("/", "-"));
      const names = [...odd, ...Array.from({ length: 1001 }, (_, n) => `part ${n}.csv`)];
      const store = await copyTo(raw, realRawZone);
      await store.delete([`${sales}/transactions_web_2024.csv`]);
      await transferAll(names, (name, index) =>
        store.put(`${sales}/${name}`, [header, ...rows.filter((_, n) => n % names.length === index), ""].join("\n")),
      );
      store.close();

      const dir = tempFolder();
      await api.init({ projectDir: dir, example: "lakehouse" });
      const flags = ["--no-publish", "--vars", JSON.stringify({ raw })];
      const cut = firstOnes(3, (request) => isDownload(request) && /parquet|licensed/.test(request.path), "cut");
      proxy.spoil = cut;
      const { code, output } = await runCli(dir, ["build", ...flags], proxied(server.env));
      expect(code, output).toBe(0);
      expect(
        proxy.requests.filter(({ headers }) => /=[1-9]/.test(headers.range ?? headers["x-ms-range"])),
      ).toHaveLength(3);

      const warehouse = await Warehouse.open(memoryTarget({ path: join(dir, "data/sample.duckdb") }), {
        readOnly: true,
      });
      await warehouse
        .withConnection(async (connection) => {
          await expectLakehouseFigures((sql) => connection.query(sql));
          const sql = "select distinct _source_file from bronze.raw_sales_transactions where channel = 'web'";
          expect((await connection.read(sql)).rows.flat().sort()).toEqual(
            names.map((name) => `transactions/web/${name}`).sort(),
          );
        })
        .finally(() => warehouse.close());
    },
  );

  it("that was copied from a folder is read once to verify it, and not downloaded again", async () => {
    const project = streaming("{{ var('raw', 'raw') }}");
    project.write({ "raw/orders/a.csv": "id\n1\n", "raw/orders/b.csv": "id\n2\n" });
    await project.built();
    const vars = { raw: await newBucket() };
    const store = await copyTo(vars.raw, join(project.dir, "raw"));
    expect([(await project.built({ vars })).node("bronze").status, downloads()]).toEqual(["reused", 2]);

    project.remove("target");
    await store.put("orders/c.csv", "id\n3\n");
    await project.built({ vars });
    expect([await project.column("select id from bronze order by id"), downloads()]).toEqual([[1, 2, 3], 1]);

    await store.put("orders/a.csv", "id\n9\n");
    expect((await project.build({ vars })).problems).toEqual([expect.stringContaining("orders/a.csv of source")]);
  });

  it("takes landed files, and keeps what is there", async () => {
    const project = streaming(await newBucket());
    const from = tempFolder({ "a/ü+ &.csv": "id\n1\n", "b/ü+ &.csv": "id\n2\n" });
    const land = async (folder, more) =>
      (await api.land("shop.orders", [join(from, folder, "ü+ &.csv")], { ...project.options, ...more })).files[0]
        .status;
    expect([await land("a"), await land("a"), await land("b"), await land("b", { overwrite: true })]).toEqual([
      "landed",
      "unchanged",
      "error",
      "replaced",
    ]);
    await project.built();
    expect(await project.rows("select id, _source_file from bronze")).toEqual([[2, "orders/ü+ &.csv"]]);
  });

  it("that cannot be downloaded is not marked as loaded", async () => {
    const location = await newBucket();
    const project = streaming(location, { ...proxied(server.storage), max_attempts: 1 });
    await copyTo(location, tempFolder({ "orders/a.csv": `id\n${"1\n".repeat(50_000)}` }));
    proxy.spoil = (request) => (isDownload(request) ? "cut" : undefined);
    expect((await project.build()).problems).toEqual([expect.stringContaining(`Could not download ${location}/`)]);
    proxy.spoil = () => undefined;
    await project.built();
    expect(await project.value("select count(*) from bronze")).toBe(50_000);
  });

  it("leaves its secret in no output or artifact", async () => {
    const [location, secret] = [await newBucket(), server.storage[secretKey]];
    const project = streaming(location, { ...proxied(server.storage), [secretKey]: "{{ env_var('STORE_KEY') }}" });
    project.write({ "models/leak.sql": "{{ config(materialized='table') }} select '{{ env_var('STORE_KEY') }}'::int" });
    await copyTo(location, tempFolder({ "orders/a.csv": "id\n1\n" }));
    const cli = (...args) => runCli(project.dir, args, { STORE_KEY: secret });
    const runs = [await cli("build"), await cli("docs", "generate"), await cli("debug")];
    proxy.spoil = () => 403;
    runs.push(await cli("run", "--format", "json"));
    expect(runs[0].output).toContain("Could not convert string '*****'");
    expect(runs[3].output).toContain("access is denied");
    const texts = [
      ...runs.map(({ output }) => output),
      ...["target", "data"].flatMap((name) => everythingIn(join(project.dir, name))),
    ];
    expect(texts.filter((text) => text.includes(secret)).map((text) => text.slice(0, 300))).toEqual([]);
  });
});
