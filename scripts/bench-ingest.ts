import { spawnSync } from "node:child_process";
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import iconv from "iconv-lite";
import yargs from "yargs";
import { hideBin } from "yargs/helpers";
import { quoteValue } from "../src/warehouse/sql-text.ts";
import { median } from "./bench/measure.ts";
import { generateTaxi } from "./generate/taxi.ts";
import { CLI_FILE } from "./run-tsmodel.ts";
import { writeFiles } from "./write-files.ts";

const CASES = { csv: largeCsv, files: manyFiles, parquet: taxiParquet };
const ROOT = fileURLToPath(new URL("..", import.meta.url));
const HEAP_LIMIT_MB = 300;
const TAXI_COLUMNS = {
  integer: "VendorID passenger_count RatecodeID PULocationID DOLocationID payment_type",
  timestamp: "tpep_pickup_datetime tpep_dropoff_datetime",
  varchar: "store_and_fwd_flag",
  double:
    "trip_distance fare_amount extra mta_tax tip_amount tolls_amount improvement_surcharge total_amount congestion_surcharge airport_fee",
};

/** Loaded into each timed process. The heap is sampled, and V8's own limit stops a peak that falls between samples. */
const METER = `
let heap = 0;
const sample = () => { heap = Math.max(heap, require("node:v8").getHeapStatistics().total_heap_size); };
setInterval(sample, 20).unref();
process.on("exit", () => {
  sample();
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const used = { cpu: (userCPUTime + systemCPUTime) / 1e6, heap: heap / 2 ** 20, rss: maxRSS / 1024 };
  require("node:fs").writeFileSync(__filename + ".json", JSON.stringify(used));
});`;

const PLAIN_DUCKDB = `
const [database, sql] = process.argv.slice(1);
require("@duckdb/node-api").DuckDBInstance.create(database).then(async (instance) => {
  const connection = await instance.connect();
  await connection.run(sql);
  connection.closeSync();
  instance.closeSync();
});`;

const options = await yargs(hideBin(process.argv))
  .scriptName("npx jiti scripts/bench-ingest.ts")
  .usage("$0\n\nTimes loads through the built CLI, each as a whole process. Run `npm run bundle` first.")
  .options({
    only: { type: "string", array: true, choices: Object.keys(CASES), default: Object.keys(CASES) },
    "csv-mb": { type: "number", default: 2048, describe: "Size of the Windows-1252 file; needs thrice that on disk" },
    files: { type: "number", default: 20_000, describe: "Files loaded before the new one" },
    trips: { type: "number", default: 3_000_000, describe: "Rows of Parquet" },
    runs: { type: "number", default: 3, describe: "Of the short cases; the median is shown" },
    keep: { type: "boolean", describe: "Leave the projects on disk" },
  })
  .version(false)
  .strict()
  .parse();

const work = mkdtempSync(join(tmpdir(), "tsmodel-bench-"));
const meter = write(join(work, "meter.cjs"), METER);

type Used = Record<"seconds" | "cpu" | "heap" | "rss", number>;

function write(path: string, content: string | Buffer): string {
  writeFiles(work, { [relative(work, path)]: content });
  return path;
}

function node(args: readonly string[]): Used & { stdout: string } {
  const flags = [`--max-old-space-size=${HEAP_LIMIT_MB}`, "--require", meter];
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, ...args], { cwd: ROOT, encoding: "utf8" });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`node ${args.join(" ")} failed:\n${stdout}${stderr}`);
  return { seconds, stdout, ...JSON.parse(readFileSync(`${meter}.json`, "utf8")) };
}

/** A project whose model `bronze` streams the files in raw/. */
function project(name: string, table: object) {
  const dir = join(work, name);
  const sources = [{ name: "raw", location: "raw", tables: [{ name: "rows", ...table }] }];
  write(join(dir, "models/sources.yml"), JSON.stringify({ sources }));
  write(
    join(dir, "models/bronze.sql"),
    "{{ config(materialized='incremental') }} from {{ stream(source('raw', 'rows')) }}",
  );
  const tsmodel = (...args: string[]) => node([CLI_FILE, ...args, "--project-dir", dir]);
  return {
    dir,
    run: () => tsmodel("run"),
    expectRows(count: number, condition = "true") {
      const sql = `select count(*) as n from bronze where ${condition}`;
      const found = Number(tsmodel("query", sql, "--format", "csv").stdout.trim().split("\n")[1]);
      if (found !== count) throw new Error(`${name} has ${found} of the ${count} rows that it should.`);
    },
  };
}

function typed(namesByType: Record<string, string>) {
  return Object.entries(namesByType).flatMap(([data_type, names]) =>
    names.split(" ").map((name) => ({ name, data_type })),
  );
}

function report(label: string, runs: readonly Used[]): Used {
  const middle = (key: keyof Used) => median(runs.map((run) => run[key]));
  const used = { seconds: middle("seconds"), cpu: middle("cpu"), heap: middle("heap"), rss: middle("rss") };
  const times = `${used.seconds.toFixed(2)} s | ${used.cpu.toFixed(2)} s`;
  console.log(`| ${label} | ${times} | ${used.heap.toFixed(0)} MB | ${used.rss.toFixed(0)} MB |`);
  return used;
}

function largeCsv(): void {
  const columns = typed({ bigint: "id", varchar: "customer note", "decimal(12,2)": "amount", date: "day" });
  const { dir, run, expectRows } = project("csv", { files: "*.csv", columns });
  const lines = Array.from({ length: 100_000 }, (_, n) => {
    const note = `"Order ${n * 7919}, “déjà payé” – € at the café; leave it by the side door after six"`;
    return `${n},José Müller ${n % 977},${note},${(n * 37) % 9973}.${10 + (n % 90)},2025-0${1 + (n % 9)}-1${n % 10}\r\n`;
  });
  const block = iconv.encode(lines.join(""), "windows-1252");
  const blocks = Math.ceil((options.csvMb * 2 ** 20) / block.length);
  const file = write(join(dir, "raw/orders.csv"), "id,customer,note,amount,day\r\n");
  for (let count = 0; count < blocks; count++) appendFileSync(file, block);
  report(`${Math.round((blocks * block.length) / 2 ** 20)} MB of Windows-1252 CSV, encoding detected`, [run()]);
  expectRows(blocks * lines.length, "contains(note, '“déjà payé” – €')");
}

function manyFiles(): void {
  const { dir, run, expectRows } = project("files", { files: "*/*.csv", columns: typed({ integer: "id amount" }) });
  const add = (n: number) => write(join(dir, `raw/day=${Math.floor(n / 100)}/${n}.csv`), `id,amount\n${n},1\n`);
  for (let n = 0; n < options.files; n++) add(n);
  report(`First load of ${options.files} small CSV files`, [run()]);
  const runs = Array.from({ length: options.runs }, (_, n) => {
    add(options.files + n);
    return run();
  });
  report("One new file among them, found and loaded", runs);
  expectRows(options.files + options.runs);
}

async function taxiParquet(): Promise<void> {
  const columns = typed(TAXI_COLUMNS);
  const { dir, run, expectRows } = project("parquet", { files: "taxi/trips/*.parquet", columns });
  const files = await generateTaxi({ dir: join(dir, "raw"), months: 1, rowsPerMonth: options.trips });
  const casts = columns.map(({ name, data_type }) => `${name}::${data_type} as ${name}`);
  const select = `select ${casts.join(", ")}, filename as _source_file, now() as _ingested_at, 1::bigint as _load_id, null::json as _rescued
    from read_parquet(${quoteValue(files)})`;
  const sql = `create table bronze as ${select} limit 0; insert into bronze ${select}`;
  const [plain, ours]: [Used[], Used[]] = [[], []];
  for (let count = 0; count < options.runs; count++) {
    rmSync(join(dir, "data"), { recursive: true, force: true });
    mkdirSync(join(dir, "data"));
    plain.push(node(["--eval", PLAIN_DUCKDB, join(dir, "data/plain.duckdb"), sql]));
    ours.push(run());
  }
  report(`${options.trips} taxi trips by \`insert ... from read_parquet\`, unchecked`, plain);
  report("The same through `stream()`, hashed and checked", ours);
  expectRows(options.trips);
}

try {
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}\n`);
  console.log("| Load | Time | CPU | Node's heap | Whole process |\n|---|--:|--:|--:|--:|");
  for (const [name, measure] of Object.entries(CASES)) {
    if (options.only.includes(name)) await measure();
    if (!options.keep) rmSync(join(work, name), { recursive: true, force: true });
  }
} finally {
  if (options.keep) console.log(`\nThe projects are in ${work}`);
  else rmSync(work, { recursive: true, force: true });
}
