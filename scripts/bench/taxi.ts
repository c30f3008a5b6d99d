import { cpSync, existsSync, linkSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import { quoteValue } from "../../src/warehouse/sql-text.ts";
import { generateTaxi } from "../generate/taxi.ts";
import { writeFiles } from "../write-files.ts";
import { benchFile, CLI } from "./measure.ts";
import type { Setting } from "./small-models.ts";

const ROOT = benchFile("../..");
const GOLD = ["trips_by_zone", "hourly_patterns", "fare_analysis"];
const SHARED_FIGURES = `select count(*), count(distinct trip_id), count_if(dq_valid), sum(len(dq_flags)),
  ${GOLD.map((name) => `(select [count(*), sum(trip_count)]::varchar from gold.${name})`).join(", ")} from silver.taxi_trips`;

/** A new folder with the lakehouse's models, and a raw zone that holds no month yet. Generated months are kept for the next time. */
async function taxiProject({ dir }: Setting, months: number, memoryLimit?: string) {
  const generated = join(dir, "months/taxi");
  const files = () => (existsSync(generated) ? readdirSync(join(generated, "trips")).sort() : []);
  if (files().length < months) await generateTaxi({ dir: join(dir, "months"), months });
  const cwd = join(dir, "taxi");
  rmSync(cwd, { recursive: true, force: true });
  const target = { type: "duckdb", path: "bench.duckdb", vars: { raw: "raw", lake: "lake" } };
  const settings = memoryLimit === undefined ? {} : { memory_limit: memoryLimit };
  writeFiles(cwd, {
    "profiles.ts": `export default ${JSON.stringify({ targets: { bench: { ...target, settings } } })};`,
  });
  for (const path of ["models", "seeds", "tsmodel.config.ts"])
    cpSync(join(ROOT, path), join(cwd, path), { recursive: true });
  mkdirSync(join(cwd, "raw/taxi/trips"), { recursive: true });
  const land = (path: string) => linkSync(join(generated, path), join(cwd, "raw/taxi", path));
  land("taxi_zone_lookup.csv");
  return {
    cwd,
    landMonths(from: number, to: number) {
      for (const file of files().slice(from, to)) land(`trips/${file}`);
    },
    run: (select: readonly string[], ...flags: string[]) => ({
      cwd,
      argv: [...CLI, "run", "--select", ...select, ...flags],
    }),
  };
}

async function figuresOf(database: string) {
  const instance = await DuckDBInstance.create(database, { access_mode: "read_only" });
  const connection = await instance.connect();
  const rows = (await connection.runAndReadAll(SHARED_FIGURES)).getRowsJson();
  connection.closeSync();
  instance.closeSync();
  return rows;
}

const PIPELINE = GOLD.map((name) => `+${name}`);

/** One month, beside `byHand`: the same pipeline as a plain SQL file, which reads the raw zone from the variable `raw`. */
export async function benchTaxiMonth(setting: Setting, byHand: string | undefined): Promise<void> {
  const work = "Taxi, 3 million trips, `run --no-publish`";
  for (let round = 0; round < setting.rounds; round++) {
    const { cwd, landMonths, run } = await taxiProject(setting, 1);
    landMonths(0, 1);
    setting.figures.take(work, "tsmodel", run(PIPELINE, "--no-publish"));
    if (byHand === undefined) continue;
    const statements = [`set variable raw = ${quoteValue(join(cwd, "raw"))}`, readFileSync(byHand, "utf8")];
    writeFiles(cwd, { "statements.json": JSON.stringify(statements) });
    setting.figures.take(work, "plain SQL", {
      cwd,
      argv: [CLI[0], benchFile("bare.mjs"), "hand.duckdb", "statements.json"],
    });
    const [ours, theirs] = [await figuresOf(join(cwd, "bench.duckdb")), await figuresOf(join(cwd, "hand.duckdb"))];
    if (!isDeepStrictEqual(ours, theirs)) throw new Error(`The taxi tables differ: ${ours} against ${theirs}.`);
  }
}

/** A year within a memory limit, and what one more month then costs beside the first. */
export async function benchTaxiYear(setting: Setting): Promise<void> {
  const { figures } = setting;
  const addMonth = (project: Awaited<ReturnType<typeof taxiProject>>, index: number, label: string) => {
    project.landMonths(index, index + 1);
    figures.take("Taxi, a month into bronze and silver", label, project.run(["+taxi_trips"], "--no-publish"));
    figures.take("Publishing that month", label, project.run(["+taxi_trips"]));
  };
  addMonth(await taxiProject(setting, 13, "4GB"), 0, "tsmodel, the first");
  const year = await taxiProject(setting, 13, "4GB");
  year.landMonths(0, 12);
  figures.take("Taxi, 36 million trips, `memory_limit` 4 GB, published", "tsmodel", year.run(PIPELINE));
  addMonth(year, 12, "tsmodel, the 13th");
}
