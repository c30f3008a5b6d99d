import { execFile, spawn } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import * as api from "../../src/index.ts";
import { memoryTarget } from "../../src/warehouse/target.ts";
import { Warehouse } from "../../src/warehouse/warehouse.ts";
import { type Files, tempFolder, writeFiles } from "./folder.ts";
import { repoRoot } from "./shared.ts";

export const cliPath = join(repoRoot, "bin/tsmodel.cjs");

/** Runs the built CLI. `output` is stdout and stderr together. A process that a signal ended has no `code`, only NaN. */
export function runCli(cwd: string, args: string[], env: Record<string, string | undefined> = {}) {
  return new Promise<{ code: number; stdout: string; stderr: string; output: string }>((resolve) => {
    const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 256 * 1024 * 1024 };
    execFile(process.execPath, [cliPath, ...args], options, (error, stdout, stderr) =>
      resolve({ code: error ? Number(error.code ?? Number.NaN) : 0, stdout, stderr, output: stdout + stderr }),
    );
  });
}

/** A run's result, with its nodes by name and the warnings that it gave. */
function described(result: api.RunResult, warnings: string[]) {
  const node = (name: string) => {
    const found = result.results.find((other) => other.name === name);
    if (!found) throw new Error(`${name} did not run; these did: ${result.results.map((other) => other.name)}`);
    return found;
  };
  const problems = result.results.filter(({ status }) => status === "error" || status === "fail");
  return {
    ...result,
    node,
    warnings,
    statuses: Object.fromEntries(result.results.map(({ name, status }) => [name, status])),
    problems: problems.map(({ name, message }) => `${name}: ${message}`),
  };
}

/** A project in a temporary folder, driven in this process. `defaults` go to every call. */
export function makeProject(files: Files = {}, defaults: api.RunOptions = {}) {
  const dir = tempFolder(files);
  const options = { projectDir: dir, ...defaults };
  const command =
    (name: api.RunCommand | "retry") =>
    async (more: api.RunOptions = {}) => {
      const warnings: string[] = [];
      const onEvent = (event: api.RunEvent) => event.type === "warning" && warnings.push(event.fault.message);
      return described(await api[name]({ ...options, onEvent, ...more }), warnings);
    };
  const rows = async (sql: string) => (await api.query(sql, options)).rows;
  return {
    dir,
    options,
    build: command("build"),
    run: command("run"),
    test: command("test"),
    seed: command("seed"),
    snapshot: command("snapshot"),
    retry: command("retry"),
    /** Builds, and expects nothing to fail. */
    async built(more: api.RunOptions = {}) {
      const result = await command("build")(more);
      expect(result.problems).toEqual([]);
      return result;
    },
    write: (more: Files) => writeFiles(dir, more),
    remove: (path: string) => rmSync(join(dir, path), { recursive: true }),
    /** Rows as arrays. */
    rows,
    /** Rows as objects. */
    async query(sql: string) {
      const result = await api.query(sql, options);
      return result.rows.map((row) => Object.fromEntries(result.columns.map(({ name }, index) => [name, row[index]])));
    },
    column: async (sql: string) => (await rows(sql)).map(([value]) => value),
    value: async (sql: string) => (await rows(sql))[0]?.[0],
    /** Runs SQL on the default warehouse as another tool would, unknown to tsmodel. */
    async outside(sql: string) {
      const warehouse = await Warehouse.open(memoryTarget({ path: join(dir, "data/warehouse.duckdb") }));
      await warehouse.withConnection((connection) => connection.run(sql)).finally(() => warehouse.close());
    },
    cli: (...args: string[]) => runCli(dir, args),
    spawn: (...args: string[]) => spawn(process.execPath, [cliPath, ...args], { cwd: dir }),
  };
}
