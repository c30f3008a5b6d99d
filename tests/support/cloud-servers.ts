import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { CreateBucketCommand, S3Client } from "@aws-sdk/client-s3";
import { BlobServiceClient } from "@azure/storage-blob";
import { pythonEnv, toolsDir } from "../../scripts/python-env.ts";

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";

const HOST = "127.0.0.1";
/** The last release that runs on Node 20. */
const AZURITE = "3.35.0";

/** moto on loopback. `storage` and `env` each hold all that is needed to reach it. Call `stop` in `afterAll`. */
export async function startS3(serverEnv = {}) {
  const bin = await pythonEnv("moto", ["moto[s3]==5.2.5", "flask==3.1.2", "flask-cors==6.0.1"]);
  const { port, stop } = await serve(
    join(bin, "python"),
    (port) => ["-m", "moto.server", "-H", HOST, "-p", port],
    serverEnv,
  );
  const [endpoint, region, id, secret] = [
    `http://${HOST}:${port}`,
    "us-east-1",
    "test-key-id",
    "test-secret-0a1b2c3d4e5f",
  ];
  const client = new S3Client({
    endpoint,
    region,
    forcePathStyle: true,
    credentials: { accessKeyId: id, secretAccessKey: secret },
  });
  return {
    port,
    storage: { endpoint, region, access_key_id: id, secret_access_key: secret },
    env: { AWS_ENDPOINT_URL: endpoint, AWS_REGION: region, AWS_ACCESS_KEY_ID: id, AWS_SECRET_ACCESS_KEY: secret },
    /** Gives its URL. */
    async makeBucket(name: string) {
      await client.send(new CreateBucketCommand({ Bucket: name }));
      return `s3://${name}`;
    },
    stop: () => stop().finally(() => client.destroy()),
  };
}

/** Azurite on loopback, with the same shape as `startS3`. */
export async function startAzure() {
  const [account, key] = ["testaccount", Buffer.from("a key made up for the tests").toString("base64")];
  const flags = [
    "--inMemoryPersistence",
    "--disableTelemetry",
    "--skipApiVersionCheck",
    "--silent",
    "--blobHost",
    HOST,
  ];
  const main = installAzurite();
  const { port, stop } = await serve(process.execPath, (port) => [main, ...flags, "--blobPort", port], {
    AZURITE_ACCOUNTS: `${account}:${key}`,
  });
  const endpoint = `http://${HOST}:${port}/${account}`;
  const connection = `DefaultEndpointsProtocol=http;AccountName=${account};AccountKey=${key};BlobEndpoint=${endpoint};`;
  return {
    port,
    storage: { endpoint, account, account_key: key },
    env: { AZURE_STORAGE_CONNECTION_STRING: connection },
    async makeBucket(name: string) {
      await BlobServiceClient.fromConnectionString(connection).createContainer(name);
      return `az://${name}`;
    },
    stop,
  };
}

/** Into the tools cache, so that its hundreds of packages stay out of the project's own install. */
function installAzurite() {
  const dir = join(toolsDir, `azurite-${AZURITE}`);
  if (!existsSync(dir)) {
    mkdirSync(toolsDir, { recursive: true });
    const partial = mkdtempSync(`${dir}-`);
    try {
      writeFileSync(join(partial, "package.json"), "{}");
      const flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error", "--prefix", "."];
      execFileSync("npm", ["install", ...flags, `azurite@${AZURITE}`], {
        cwd: partial,
        stdio: "inherit",
        shell: process.platform === "win32",
      });
      // Another test file may have finished the same install first.
      if (!existsSync(dir)) renameSync(partial, dir);
    } finally {
      rmSync(partial, { recursive: true, force: true });
    }
  }
  return join(dir, "node_modules/azurite/dist/src/blob/main.js");
}

async function serve(program: string, argsFor: (port: string) => string[], env) {
  const port = await freePort();
  const child = spawn(program, argsFor(String(port)), {
    env: { ...process.env, ...env },
    stdio: ["ignore", "ignore", "pipe"],
  });
  let said = "";
  child.stderr.on("data", (text) => {
    said = (said + text).slice(-2000);
  });
  const ended = once(child, "exit");
  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);
  while (!(await answers(port))) {
    if ((child.exitCode ?? child.signalCode) !== null) throw new Error(`${program} ended before it listened:\n${said}`);
    await sleep(100);
  }
  const stop = async () => {
    process.off("exit", kill);
    kill();
    await ended;
  };
  return { port, stop };
}

async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

function answers(port: number) {
  const socket = connect(port, HOST);
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
