import { once } from "node:events";
import { request } from "node:http";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { optimize, serveDocs } from "../../src/index.ts";
import { makeProject } from "../support/project.ts";
import { siteData } from "../support/site.ts";

const FILES = { "models/a.sql": "select 1 as x", ".env": "WORD=private", "target/docs/notes.txt": "private" };
const PATIENT = { timeout: 90_000, interval: 200 };

async function serve(project, options = {}) {
  const server = await serveDocs({ ...project.options, port: 0, ...options });
  onTestFinished(() => server.close());
  return server;
}

/** Sends the path as it is written, where `fetch` would tidy it first. */
async function ask(url, path, options = {}) {
  const [response] = await once(request(url, { path, agent: false, ...options }).end(), "response");
  return { status: response.statusCode, body: await text(response) };
}

const served = async (url) => siteData((await ask(url, "/")).body);

test("it serves the site's three files on loopback, and nothing else", async () => {
  const project = makeProject(FILES);
  const { url } = await serve(project);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);

  for (const path of ["/", "/index.html?x=1", "/manifest.json", "/catalog.json"])
    expect([path, (await ask(url, path)).status]).toEqual([path, 200]);
  const outside = ["/notes.txt", "/.env", "/models/a.sql", "/../../.env", "/%2e%2e/%2e%2e/.env", "/..\\..\\.env", "/%"];
  for (const path of [...outside, `/${project.dir}/.env`, "/constructor"])
    expect([path, await ask(url, path)]).toEqual([path, { status: 404, body: "Not found.\n" }]);
  expect((await ask(url, "/", { method: "PUT" })).status).toBe(405);
  expect((await ask(url, "/", { headers: { host: "docs.example" } })).status).toBe(403);
});

test("a port that is taken, or is no port, is refused", async () => {
  const project = makeProject(FILES);
  const port = Number(new URL((await serve(project)).url).port);
  await expect(serve(project, { port })).rejects.toThrow(`Port ${port} is in use`);
  await expect(serve(project, { port: 70_000 })).rejects.toThrow("from 0 to 65535");
});

test("it follows edits, and keeps the last good site through one that breaks the project", async () => {
  const project = makeProject(FILES);
  const warnings = [];
  const onEvent = (event) => event.type === "warning" && warnings.push(event.fault.message);
  const { url } = await serve(project, { onEvent });
  const names = async () => (await served(url)).nodes.map(({ name }) => name);

  project.write({ "models/b.sql": "select * from {{ ref('missing') }}" });
  await vi.waitFor(() => expect(warnings.join()).toContain("missing"), PATIENT);
  expect(await names()).toEqual(["a"]);

  project.write({ "models/b.sql": "select * from {{ ref('a') }}" });
  await vi.waitFor(async () => expect(await names()).toEqual(["a", "b"]), PATIENT);
});

test("the command lets another process build, shows that run and an optimize, and stops at Ctrl-C", async () => {
  const project = makeProject({
    ...FILES,
    "models/a.sql": "{{ config(materialized='table', publish={'format': 'delta', 'to': 'lake'}) }} select 1 as x",
    "profiles.ts": `export default {
      default: "dev", targets: { dev: { type: "duckdb", path: "dev.duckdb", lockTimeoutSeconds: 0 } } };`,
  });
  await project.built();
  const child = project.spawn("docs", "serve", "--port", "0");
  onTestFinished(() => void child.kill("SIGKILL"));
  const [line] = await once(createInterface(child.stdout), "line");
  const [url] = /http:\S+/.exec(line);
  expect((await served(url)).runs).toHaveLength(1);

  await project.built({ force: true });
  await vi.waitFor(async () => expect((await served(url)).runs).toHaveLength(2), PATIENT);
  await optimize(project.options);
  await vi.waitFor(async () => expect((await served(url)).runs[0].command).toBe("optimize"), PATIENT);

  child.kill("SIGINT");
  const [, signal] = await once(child, "exit");
  expect(signal).toBeNull();
  await expect(ask(url, "/")).rejects.toThrow("ECONNREFUSED");
});
