import { spawn } from "node:child_process";
import { copyFileSync, cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { dump, load } from "js-yaml";
import { pythonEnv } from "../python-env.ts";
import { CLI_FILE } from "../run-tsmodel.ts";
import { compareRelations, DATABASE_FILE, type RelationComparison } from "./relations.ts";

export const DBT_PACKAGES = ["dbt-core==1.11.16", "dbt-duckdb==1.11.1", "duckdb==1.5.5"];

const NOT_COPIED = new Set(["target", "logs", "dbt_packages", ".git", "node_modules", ".venv", "venv", "profiles.yml"]);
const QUIET = { DO_NOT_TRACK: "1", DBT_SEND_ANONYMOUS_USAGE_STATS: "false", DBT_VERSION_CHECK: "false", TZ: "UTC" };

interface Result {
  readonly unique_id: string;
  readonly status: string;
  readonly failures: number | null;
  readonly message: string | null;
}

interface Ended {
  readonly code: number | null;
  readonly output: string;
  /** The nodes that `ls` printed. */
  readonly listed?: readonly string[];
  readonly results: readonly Result[];
}

export interface ComparisonOptions {
  /** A DuckDB file that holds the project's sources. */
  readonly startFrom?: string;
  /** Takes dbt's side from an earlier comparison of the same steps in the same folder. */
  readonly reuseDbt?: boolean;
}

export interface StepOutcome {
  /** How many of dbt's nodes ended in each status. */
  readonly statuses: Readonly<Record<string, number>>;
  readonly differences: readonly string[];
}

/** Two copies of one project. Each gets a profile of its own, so the project's real warehouse is never opened. */
export class Comparison {
  #steps = 0;

  private constructor(
    private readonly dbtProgram: string,
    readonly dirs: { readonly dbt: string; readonly tsmodel: string },
  ) {}

  static async prepare(projectDir: string, workDir: string, options: ComparisonOptions = {}): Promise<Comparison> {
    const { startFrom, reuseDbt } = options;
    const { profile } = load(readFileSync(join(projectDir, "dbt_project.yml"), "utf8"), { json: true }) as {
      profile: string;
    };
    const dirs = { dbt: join(workDir, "dbt"), tsmodel: join(workDir, "tsmodel") };
    const reused = reuseDbt && existsSync(join(dirs.dbt, savedStep(1)));
    if (reused) rmSync(dirs.tsmodel, { recursive: true, force: true });
    for (const dir of reused ? [dirs.tsmodel] : Object.values(dirs)) {
      if (existsSync(dir)) throw new Error(`${dir} exists already. Give --keep an empty folder.`);
      mkdirSync(dir, { recursive: true });
      cpSync(projectDir, dir, { recursive: true, filter: (path) => !NOT_COPIED.has(relative(projectDir, path)) });
      const packages = join(projectDir, "dbt_packages");
      if (existsSync(packages)) symlinkSync(packages, join(dir, "dbt_packages"), "junction");
      const dev = { type: "duckdb", path: DATABASE_FILE, threads: 1 };
      const outputs = { dev, ci: { ...dev, schema: "ci" } };
      writeFileSync(join(dir, "profiles.yml"), dump({ [profile]: { target: "dev", outputs } }));
      if (startFrom) copyFileSync(startFrom, join(dir, DATABASE_FILE));
    }
    return new Comparison(join(await pythonEnv("dbt", DBT_PACKAGES), "dbt"), dirs);
  }

  /** Runs one command with both tools, and compares how it and each node ended. */
  async step(args: readonly string[]): Promise<StepOutcome> {
    const [dbt, ours] = await Promise.all([
      this.#runDbt(args),
      run([process.execPath, CLI_FILE], args, this.dirs.tsmodel),
    ]);
    const statuses: Record<string, number> = {};
    for (const { status } of dbt.results) statuses[status] = (statuses[status] ?? 0) + 1;
    const [dbtById, oursById] = [byId(dbt), byId(ours)];
    const differences = [...new Set([...dbtById.keys(), ...oursById.keys()])].flatMap((id) => {
      const [theirs, own] = [dbtById.get(id), oursById.get(id)];
      if (outcome(theirs) === outcome(own)) return [];
      const reason = (own?.status === "error" ? own : theirs?.status === "error" ? theirs : undefined)?.message;
      return `${id}: ${outcome(theirs)} in dbt, ${outcome(own)} in tsmodel${reason ? ` (${reason.split("\n").slice(0, 3).join(" ")})` : ""}`;
    });
    if (dbt.listed) statuses.listed = dbt.listed.length;
    differences.push(...listedOnly(dbt, ours, "dbt"), ...listedOnly(ours, dbt, "tsmodel"));
    // Two tools that both refuse a project have not been compared.
    if (dbt.code !== ours.code || (dbt.code ?? 2) > 1) {
      const tail = ({ output }: Ended) => output.trim().split("\n").slice(-15).join("\n");
      differences.unshift(
        `${args.join(" ")}: dbt exits with ${dbt.code}, tsmodel with ${ours.code}\n${tail(dbt)}\n${tail(ours)}`,
      );
    }
    return { statuses, differences };
  }

  relations(ignore: readonly string[] = []): Promise<RelationComparison> {
    return compareRelations(this.dirs, ignore);
  }

  async #runDbt(args: readonly string[]): Promise<Ended> {
    const file = join(this.dirs.dbt, savedStep(++this.#steps));
    if (!existsSync(file))
      writeFileSync(file, JSON.stringify({ args, ...(await run([this.dbtProgram], args, this.dirs.dbt)) }));
    const saved: Ended & { args: string[] } = JSON.parse(readFileSync(file, "utf8"));
    if (saved.args.join() !== args.join()) throw new Error(`dbt's step ${this.#steps} was "${saved.args.join(" ")}".`);
    return saved;
  }
}

function listedOnly(one: Ended, other: Ended, tool: string): string[] {
  const others = new Set(other.listed);
  return (one.listed ?? []).filter((name) => !others.has(name)).map((name) => `${name}: listed only by ${tool}`);
}

function savedStep(step: number): string {
  return `step-${step}.json`;
}

function byId({ results }: Ended): Map<string, Result> {
  return new Map(results.map((result) => [result.unique_id, result]));
}

function outcome(result: Result | undefined): string {
  if (!result) return "not run";
  const counted = result.unique_id.startsWith("test.") && ["fail", "warn"].includes(result.status);
  return counted ? `${result.status} ${result.failures}` : result.status;
}

async function run(
  [program, ...script]: readonly [string, ...string[]],
  args: readonly string[],
  cwd: string,
): Promise<Ended> {
  const resultsFile = join(cwd, "target", "run_results.json");
  rmSync(resultsFile, { force: true });
  // With no compiled modules to keep, dbt takes seconds longer over every start.
  const env = { ...process.env, ...QUIET, DBT_PROFILES_DIR: cwd, PYTHONDONTWRITEBYTECODE: "" };
  const child = spawn(program, [...script, ...args], { cwd, env });
  let [output, stdout] = ["", ""];
  child.stdout.on("data", (chunk) => {
    stdout += chunk;
  });
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk) => {
      output += chunk;
    });
  }
  const code = await new Promise<number | null>((done, fail) => child.on("close", done).on("error", fail));
  writeFileSync(join(cwd, "output.log"), output, { flag: "a" });
  const results: Result[] = existsSync(resultsFile) ? JSON.parse(readFileSync(resultsFile, "utf8")).results : [];
  // What hooks and operations did shows in the tables, and an exposure or a saved query does nothing.
  const nodes = results.filter(({ unique_id }) => !/^(operation|macro|exposure|saved_query)\./.test(unique_id));
  // dbt's log lines start with a colour code or the time, and a name has neither.
  const listed = args[0] === "ls" ? stdout.split("\n").filter((line) => /^[a-z_]\S*\.\S+$/i.test(line)) : undefined;
  return { code, output, listed, results: nodes };
}
