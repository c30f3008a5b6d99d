import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { BlobServiceClient, ContainerSASPermissions } from "@azure/storage-blob";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { planLoad } from "../../src/ingest/plan-load.ts";
import { openStore } from "../../src/storage/open-store.ts";
import { transferAll } from "../../src/storage/transfer.ts";
import { ODD_NAMES, storeContract } from "../storage/store-contract.ts";
import { startAzure, startS3 } from "../support/cloud-servers.ts";
import { firstOnes, startProxy } from "../support/flaky-proxy.ts";
import { tempFolder } from "../support/folder.ts";
import { ingestContext, readSource, sourceAt } from "../support/ingest.ts";

const servers = {};
beforeAll(async () => {
  servers.s3 = await startS3();
  servers.azure = await startAzure();
});
afterAll(() => Promise.all(Object.values(servers).map((server) => server.stop())));

let buckets = 0;
const newBucket = (kind) => servers[kind].makeBucket(`bucket${++buckets}`);
const open = (location, storage, env = {}) => openStore(location, storage, ingestContext(env));
const isDownload = ({ method, path }) => method === "GET" && /\.(csv|bin)/.test(path.split("?")[0]);

describe.each(["s3", "azure"])("%s", (kind) => {
  let proxy = null;
  let storage = {};
  beforeAll(async () => {
    const direct = servers[kind].storage;
    proxy = await startProxy(servers[kind].port);
    storage = { ...direct, endpoint: direct.endpoint.replace(`:${servers[kind].port}`, `:${proxy.port}`) };
    return proxy.stop;
  });
  beforeEach(() => {
    proxy.spoil = () => undefined;
  });

  storeContract(async () => open(`${await newBucket(kind)}/some folder`, servers[kind].storage));

  it("loads files under odd names, and downloads each only once", async () => {
    const location = await newBucket(kind);
    const store = await open(location, undefined, servers[kind].env);
    const names = [...ODD_NAMES, "what?*.csv"];
    await transferAll(names, (name, index) => store.put(name, `n\n${index}\n`));
    const [source, context] = [sourceAt(location, { storage, columns: { n: "integer" } }), ingestContext()];

    proxy.requests.length = 0;
    const { records } = await readSource(source, { context });
    expect(Object.fromEntries(records.map((row) => [row._source_file, row.n]))).toEqual(
      Object.fromEntries(names.map((name, n) => [name, n])),
    );
    expect(proxy.requests.filter(isDownload)).toHaveLength(names.length);

    const { files: loaded } = await planLoad(source, [], { mode: "stream", context });
    await store.put("new.csv", "n\n1\n");
    proxy.requests.length = 0;
    const plan = await planLoad(source, loaded, { mode: "stream", context: ingestContext() });
    expect(plan.files.map(({ path }) => path)).toEqual(["new.csv"]);
    expect(proxy.requests.filter(isDownload)).toHaveLength(1);
  });

  it("does not load again a raw zone that was copied to the bucket", async () => {
    const [dir, location, context] = [tempFolder({ "a/x.csv": "n\n1\n" }), await newBucket(kind), ingestContext()];
    const { files: loaded } = await planLoad(sourceAt(dir), [], { mode: "stream", context });
    await (await open(location, storage)).upload("a/x.csv", join(dir, "a/x.csv"));
    const plan = await planLoad(sourceAt(location, { storage }), loaded, { mode: "stream", context });
    expect(plan).toMatchObject({ files: [], restamped: [{ path: "a/x.csv", hash: loaded[0].hash }] });
  });

  it("goes on from where a download was cut", async () => {
    const [store, content, to] = [
      await open(await newBucket(kind), storage),
      randomBytes(3e6),
      join(tempFolder(), "a"),
    ];
    await store.put("a.bin", content);
    proxy.requests.length = 0;
    proxy.spoil = firstOnes(2, isDownload, "cut");
    await store.download(await store.stat("a.bin"), to);
    expect(readFileSync(to).equals(content)).toBe(true);
    const last = proxy.requests.filter(isDownload).at(-1).headers;
    expect(last.range ?? last["x-ms-range"]).toMatch(/^bytes=[1-9]\d*-/);

    proxy.spoil = firstOnes(1, isDownload, "cut");
    expect((await store.read("a.bin")).equals(content)).toBe(true);
  });

  it("tries again while the server is busy, and gives up in the end", async () => {
    const store = await open(await newBucket(kind), { ...storage, max_attempts: 3 });
    proxy.spoil = firstOnes(2, () => true, 503);
    expect(await store.put("a", "1")).toBe(true);
    proxy.spoil = () => 503;
    await expect(store.list()).rejects.toThrow("Could not list");
  });

  it("knows its own write when the answer to it was lost", async () => {
    const store = await open(await newBucket(kind), storage);
    proxy.spoil = firstOnes(1, ({ method }) => method === "PUT", "lose-answer");
    expect(await store.put("commit", "mine", { ifAbsent: true })).toBe(true);
  });

  it("tells a missing bucket from denied access", async () => {
    const missing = await open((await newBucket(kind)).replace("bucket", "nowhere"), storage);
    for (const attempt of [
      () => missing.list(),
      () => missing.stat("a"),
      () => missing.read("a"),
      () => missing.put("a", ""),
    ])
      await expect(attempt()).rejects.toThrow(/there is no (bucket|container) nowhere/);
    proxy.spoil = () => 403;
    await expect(missing.list()).rejects.toThrow("access is denied");
  });
});

describe("S3 credentials", () => {
  it("come from a profile, and s3a:// is s3://", async () => {
    const { endpoint, region } = servers.s3.storage;
    const dir = tempFolder({
      keys: "[team]\naws_access_key_id = from-profile\naws_secret_access_key = s3cr3t\n",
      config: "",
    });
    const proxy = await startProxy(servers.s3.port);
    const env = { AWS_SHARED_CREDENTIALS_FILE: join(dir, "keys"), AWS_CONFIG_FILE: join(dir, "config") };
    const storage = { endpoint: endpoint.replace(/\d+$/, proxy.port), region, profile: "team" };
    await (await open((await newBucket("s3")).replace("s3:", "s3a:"), storage, env)).put("a", "1");
    await proxy.stop();
    expect(proxy.requests[0].headers.authorization).toContain("Credential=from-profile/");
  });

  it("are enforced: a role needs its external id, and a reader cannot write", async () => {
    const server = await startS3();
    const { endpoint, region } = server.storage;
    const iam = async (Action, fields) => {
      const headers = { authorization: "AWS4-HMAC-SHA256 Credential=x/20240101/us-east-1/iam/aws4_request" };
      const body = new URLSearchParams({ Action, Version: "2010-05-08", ...fields });
      const xml = await (await fetch(endpoint, { method: "POST", headers, body })).text();
      return (tag) => new RegExp(`<${tag}>(.*?)</`).exec(xml)[1];
    };
    const allow = (statement) =>
      JSON.stringify({ Version: "2012-10-17", Statement: [{ Effect: "Allow", ...statement }] });
    try {
      const location = await server.makeBucket("guarded");
      await (await open(location, server.storage)).put("a", "1");
      const Principal = { AWS: (await iam("CreateUser", { UserName: "u" }))("Arn") };
      await iam("PutUserPolicy", {
        UserName: "u",
        PolicyName: "p",
        PolicyDocument: allow({ Action: "sts:AssumeRole", Resource: "*" }),
      });
      const key = await iam("CreateAccessKey", { UserName: "u" });
      const trust = allow({
        Principal,
        Action: "sts:AssumeRole",
        Condition: { StringEquals: { "sts:ExternalId": "ext-4711" } },
      });
      const role_arn = (await iam("CreateRole", { RoleName: "reader", AssumeRolePolicyDocument: trust }))("Arn");
      await iam("PutRolePolicy", {
        RoleName: "reader",
        PolicyName: "p",
        PolicyDocument: allow({ Action: ["s3:Get*", "s3:List*"], Resource: "*" }),
      });
      // From here on moto checks signatures and policies.
      await fetch(`${endpoint}/moto-api/reset-auth`, { method: "POST", body: "0" });

      const user = { endpoint, region, access_key_id: key("AccessKeyId"), secret_access_key: key("SecretAccessKey") };
      await expect((await open(location, user)).read("a")).rejects.toThrow("access is denied");
      const wrongSecret = await open(location, { ...user, secret_access_key: "not-the-secret" });
      await expect(wrongSecret.read("a")).rejects.toThrow("credentials are missing or were not accepted");
      await expect((await open(location, { ...user, role_arn, external_id: "ext-0000" })).read("a")).rejects.toThrow(
        "access is denied",
      );
      const reader = await open(location, { ...user, role_arn, external_id: "ext-4711" });
      expect(String(await reader.read("a"))).toBe("1");
      await expect(reader.put("b", "2")).rejects.toThrow("access is denied");
    } finally {
      await server.stop();
    }
  });

  it("are not sent to a public bucket", async () => {
    const proxy = await startProxy(servers.s3.port);
    const storage = { endpoint: `http://127.0.0.1:${proxy.port}`, region: "us-east-1", anonymous: true };
    await (await open(await newBucket("s3"), storage, servers.s3.env)).list();
    await proxy.stop();
    expect(proxy.requests[0].headers.authorization).toBeUndefined();
  });
});

describe("Azure", () => {
  const containerAt = (location) =>
    BlobServiceClient.fromConnectionString(servers.azure.env.AZURE_STORAGE_CONNECTION_STRING).getContainerClient(
      location.slice(5),
    );

  it("reads an abfss:// URL, and passes over the blobs that stand for folders", async () => {
    const location = await newBucket("azure");
    await containerAt(location).uploadBlockBlob("raw/day", "", 0, { metadata: { hdi_isfolder: "true" } });
    await containerAt(location).uploadBlockBlob("raw/day/a.csv", "x", 1);
    const store = await open(
      `abfss://${location.slice(5)}@testaccount.dfs.core.windows.net/raw`,
      undefined,
      servers.azure.env,
    );
    expect((await store.list()).map(({ path }) => path)).toEqual(["day/a.csv"]);
    expect(await store.stat("day")).toBeUndefined();
  });

  it("keeps to what a SAS token allows, and never shows it", async () => {
    const location = await newBucket("azure");
    const rights = { permissions: ContainerSASPermissions.parse("rl"), expiresOn: new Date(Date.now() + 3.6e6) };
    const sas = (await containerAt(location).generateSasUrl(rights)).split("?")[1];
    const { endpoint, account } = servers.azure.storage;
    for (const store of [
      await open(location, { endpoint, account, sas_token: sas }),
      await open(`${location}?${sas}`, { endpoint, account }),
    ]) {
      expect(await store.list()).toEqual([]);
      const error = await store.put("a", "1").catch((error) => error);
      expect(error.message).toContain("access is denied");
      expect(error.stack + store.describe("a")).not.toContain("sig=");
    }
  });

  it("refuses a wrong key, and a connection string for another account", async () => {
    const location = await newBucket("azure");
    await expect(
      (await open(location, { ...servers.azure.storage, account_key: btoa("wrong key") })).list(),
    ).rejects.toThrow(/denied|not accepted/);
    const connection_string = servers.azure.env.AZURE_STORAGE_CONNECTION_STRING;
    await expect(open("abfss://c@other.dfs.core.windows.net", { connection_string })).rejects.toThrow(
      "is in account other",
    );
  });
});
