import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { generateDocs } from "../../src/index.ts";
import { localCopies } from "../../src/storage/cache.ts";
import { openStore } from "../../src/storage/open-store.ts";
import { ingestContext } from "../support/ingest.ts";
import { makeProject } from "../support/project.ts";
import { webServer } from "../support/web-server.ts";

function streaming(location, storage = undefined) {
  const tables = [{ name: "rates", files: "rates.csv", on_changed_file: "reload" }];
  return makeProject({
    "models/sources.yml": JSON.stringify({ sources: [{ name: "web", location, storage, tables }] }),
    "models/bronze.sql": "{{ config(materialized='incremental') }} from {{ stream(source('web', 'rates')) }}",
  });
}

it.each([
  ["by its ETag, without downloading it again", true],
  ["by its content where the server gives no stamp", false],
])("knows a web file %s", async (_, stamped) => {
  let [content, downloads] = ["n\n1\n", 0];
  const url = await webServer(({ method }, response) => {
    if (method === "GET") downloads++;
    response.writeHead(200, stamped ? { etag: `"${content.length}"` } : {}).end(content);
  });
  const project = streaming(url);
  await project.built();
  project.remove("target");
  expect([(await project.built()).node("bronze").status, downloads]).toEqual(["reused", stamped ? 1 : 2]);
  content = "n\n22\n";
  await project.built();
  expect(await project.column("select n from bronze")).toEqual(["22"]);
});

it("sends a password, a query and headers, and keeps them out of errors and artifacts", async () => {
  const secrets = ["pa55word", "t0ken-in-query", "t0ken-in-header"];
  let seen = null;
  const url = await webServer(({ url: path, headers }, response) => {
    response.writeHead(seen ? 403 : 200, { etag: '"1"' }).end("n\n1\n");
    if (headers.range === undefined && response.req.method === "GET") seen ??= [path, headers];
  });
  const location = `${url.replace("//", `//me:${secrets[0]}@`)}/data?access=${secrets[1]}`;
  const project = streaming(location, { headers: { "x-api-key": secrets[2] } });
  await project.built();
  expect(seen).toMatchObject([
    `/data/rates.csv?access=${secrets[1]}`,
    { authorization: `Basic ${btoa(`me:${secrets[0]}`)}`, "x-api-key": secrets[2] },
  ]);
  const { problems } = await project.build();
  expect(problems).toEqual([expect.stringContaining("access is denied")]);
  await generateDocs(project.options);

  const written = readdirSync(project.dir, { recursive: true })
    .filter((path) => !path.startsWith("models") && statSync(join(project.dir, path)).isFile())
    .map((path) => [path, readFileSync(join(project.dir, path), "latin1")]);
  const leaks = [["errors", problems.join()], ...written].filter(([, text]) =>
    secrets.some((one) => text.includes(one)),
  );
  expect(leaks.map(([place]) => place)).toEqual([]);
});

it.each([
  ["me:100%sure", "me:100%sure"],
  ["me:a%40b", "me:a@b"],
  [":only-a-token", ":only-a-token"],
])("sends the credentials %s of a URL", async (written, meant) => {
  const url = await webServer(({ headers }, response) => response.end(headers.authorization));
  const store = await openStore(url.replace("//", `//${written}@`), undefined, ingestContext());
  expect(String(await store.read("a"))).toBe(`Basic ${btoa(meant)}`);
});

it("keeps the cache within its bound, and never takes a file from a reader", async () => {
  const url = await webServer((_, response) => response.writeHead(200, { etag: '"1"' }).end(Buffer.alloc(400_000)));
  const context = ingestContext({ TSMODEL_CACHE_MB: "1" });
  const store = await openStore(url, undefined, context);
  const copies = async (...names) =>
    localCopies(store, await Promise.all(names.map((name) => store.stat(name))), context);
  const held = await copies("a");
  await (await copies("b", "c", "d")).release();
  expect(readdirSync(join(context.cacheDir, "files"))).toHaveLength(2);
  expect(statSync(held.paths[0]).size).toBe(400_000);
});
