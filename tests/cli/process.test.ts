import { execFile } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { packageVersion } from "../../src/base/package-root.ts";
import { nameOf } from "../../src/cli/command.ts";
import { sections } from "../../src/cli/commands/index.ts";
import { tempFolder } from "../support/folder.ts";
import { cliPath, makeProject, runCli } from "../support/project.ts";

const ESCAPE = "\u001b";

describe("with --format json", () => {
  // Every command that loads this project is sent a log line and a warning, which must not reach stdout.
  const project = makeProject({
    "raw/1.csv": "id\n1\n",
    "inbox/2.csv": "id\n2\n",
    "seeds/zones.csv": "zone\nA\n",
    "macros/greet.sql": "{% macro greet() %}{{ print('printed') }}{% endmacro %}",
    "models/sources.yml": `sources: [{ name: shop, location: raw, tables: [{ name: orders, files: "*.csv" }] }]
models: [{ name: orders, columns: [{ name: id, data_tests: [unique] }] }, { name: gone }]`,
    "models/orders.sql": `{{ config(materialized='incremental', publish={'format': 'delta', 'to': 'lake'}) }}
{{ log('logged', info=true) }} select * from {{ stream(source('shop', 'orders')) }}`,
  });
  const lines = [
    ...["build", "land shop.orders inbox/2.csv", "run", "test", "seed", "snapshot", "retry", "run-operation greet"],
    ...["query values(1)", "show orders", "ls", "compile", "source freshness", "check", "lineage orders", "codegen"],
    ...["docs generate", "history orders", "diff orders", "restore orders --version 0", "optimize", "vacuum"],
    ...["runs", "prune", "init new", "deps", "debug", "clean", "completion"],
  ];

  test("no command is left out below, but the server, which does not end", () => {
    const names = sections.flatMap(({ commands }) => commands.map(nameOf));
    expect(names.filter((name) => !lines.some((line) => `${line} `.startsWith(`${name} `)))).toEqual(["docs serve"]);
  });

  test.each(lines)("%s prints one JSON value", async (line) => {
    const { code, stdout, stderr } = await project.cli(...line.split(" "), "--format", "json");
    expect(code, stderr).toBe(0);
    expect(JSON.parse(stdout)).toBeTypeOf("object");
    if (line === "build") expect(stderr).toMatch(/Warning.*gone.*logged/s);
  });

  test("what a project's own code logs goes to stderr", async () => {
    const { cli } = makeProject({ "tsmodel.config.ts": 'console.log("hello"); export default {};' });
    expect(await cli("ls", "--format", "json")).toMatchObject({
      stdout: "[]\n",
      stderr: expect.stringContaining("hello"),
    });
  });

  test("a wrong command line is answered in JSON too", async () => {
    const { code, stdout } = await project.cli("biuld", "--format", "json");
    expect([code, JSON.parse(stdout)]).toEqual([
      2,
      { status: "error", faults: [{ message: 'There is no command "biuld".', hint: 'Did you mean "build"?' }] },
    ]);
  });
});

describe("the exit code", () => {
  const project = makeProject({
    "models/orders.sql": "select 1 as amount",
    "models/totals.sql": "select\n  sum(amuont) as total from {{ ref('orders') }}",
  });

  test("is 1 for a model that fails, whose line and likely column are shown", async () => {
    const { code, output } = await project.cli("build");
    expect(code).toBe(1);
    expect(output).toMatch(/models\/totals.sql:2.*"amount".*sum\(amuont\)/s);
    expect(output).not.toMatch(/\n\s+at .*\.js/);
  });

  test("is 2 for a mistyped model, and for a folder that is no project", async () => {
    const mistyped = await project.cli("build", "--select", "ordres+");
    expect(mistyped).toMatchObject({ code: 2, stdout: "", stderr: expect.stringMatching(/Did you mean "orders/) });
    expect(await runCli(tempFolder(), ["build"])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("tsmodel init"),
    });
  });

  test("is 0 for help and the version, which need no project", async () => {
    expect(await runCli(tempFolder(), [])).toMatchObject({ code: 0, stdout: expect.stringContaining("Usage:") });
    expect(await runCli(tempFolder(), ["--version"])).toMatchObject({ code: 0, stdout: `${packageVersion()}\n` });
  });
});

describe("the terminal", () => {
  const project = makeProject({ "models/a.sql": "select 1 as n", ".env": "GREETING=hello\nSHOP_TOKEN=hunter22\n" });

  test("gets colour only on request, and never under NO_COLOR", async () => {
    const coloured = async (env) => (await runCli(project.dir, ["biuld"], env)).output.includes(ESCAPE);
    expect(await coloured({ NO_COLOR: undefined, FORCE_COLOR: undefined })).toBe(false);
    expect(await coloured({ NO_COLOR: undefined, FORCE_COLOR: "1" })).toBe(true);
    expect(await coloured({ NO_COLOR: "1", FORCE_COLOR: "1" })).toBe(false);
  });

  test("gets no control character from data, and no cut text where there is room", async () => {
    const { stdout } = await project.cli("query", `select chr(27) || '[2J' || repeat('x', 100) as text`);
    expect(stdout).toContain(`\\x1b[2J${"x".repeat(100)}\n`);
  });

  const onTerminal = (columns: number, ...args: string[]) => {
    const pretence = `Object.assign(process.stdout, { isTTY: true, columns: ${columns} })`;
    const NODE_OPTIONS = `--import=data:text/javascript,${encodeURIComponent(pretence)}`;
    return runCli(project.dir, args, { NODE_OPTIONS, TERM: "xterm", NO_COLOR: "1" });
  };

  test("shows what is running", async () => {
    const slow = makeProject({
      "models/slow.sql": "{{ config(materialized='table') }} select sleep_ms(500) is null as n",
    });
    const { code, stdout } = await onTerminal(80, "build", "--project-dir", slow.dir);
    expect([code, stdout]).toEqual([0, expect.stringContaining("0 of 1 done")]);
  });

  test("is told which columns do not fit, and gets all if it has no size", async () => {
    const sql = "select '山田' as name, 2 as second, 3 as third";
    expect((await onTerminal(10, "query", sql)).stdout).toBe("name\n────\n山田\n… and 2 more columns: second, third\n");
    expect((await onTerminal(0, "query", sql)).stdout).toContain("山田       2      3\n");
  });

  test("gets a query plan whole", async () => {
    expect((await project.cli("query", "explain select 1")).stdout).toMatch(/^┌.*PROJECTION.*┘\n$/s);
  });

  test("sees the project's .env from any folder, but not its secrets", async () => {
    const from = (sql) => runCli(tempFolder(), ["query", sql, "--project-dir", project.dir, "--format", "csv"]);
    expect((await from(`select '{{ env_var("GREETING") }}' as word`)).stdout).toBe("word\nhello\n");
    const { code, output } = await from(`select '{{ env_var("SHOP_TOKEN") }}'::int`);
    expect([code, output.includes("*****"), output.includes("hunter22")]).toEqual([1, true, false]);
  });

  test("can pipe a query in, and gets every value back in JSON", async () => {
    const child = project.spawn("query", "-", "--format", "json");
    child.stdin.end("-- odd numbers\nselect 'nan'::double as a, 9007199254740993 as b, 1.50 as c, 3::bigint as d");
    expect(JSON.parse(await text(child.stdout))).toEqual([{ a: "NaN", b: "9007199254740993", c: "1.50", d: 3 }]);
  });

  test("gets CSV that a spreadsheet will not run", async () => {
    const { stdout } = await project.cli("query", `select '=1+1' a, -1 b, 'x,"y' c, '' d, null e`, "--format", "csv");
    expect(stdout).toBe(`a,b,c,d,e\n'=1+1,-1,"x,""y","",\n`);
  });

  test("may close the pipe early", async () => {
    const child = project.spawn("query", "from range(200000)", "--format", "csv");
    child.stdout.once("data", () => child.stdout.destroy());
    const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, "exit")]);
    expect([code, stderr]).toEqual([0, ""]);
  });

  test.skipIf(process.platform === "win32")("completes in bash with the script that completion prints", async () => {
    const script = `tsmodel() { "$NODE" "$CLI" "$@"; }
      source <(tsmodel completion)
      COMP_WORDS=(tsmodel build --select ""); COMP_CWORD=3
      $(complete -p tsmodel | sed 's/.*-F //; s/ .*//'); echo "\${COMPREPLY[@]}"`;
    const env = { ...process.env, SHELL: "/bin/bash", NODE: process.execPath, CLI: cliPath };
    expect((await promisify(execFile)("bash", ["-c", script], { cwd: project.dir, env })).stdout).toBe("a\n");
  });
});
