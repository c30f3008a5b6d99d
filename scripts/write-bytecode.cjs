// V8 compiles each function at its first call. So this runs the bundled CLI on a tiny project, and keeps the bytecode of
// what that needed. The bytecode of every function is three times as large, and slower to load than it is worth.
const { mkdirSync, mkdtempSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { dirname, join } = require("node:path");
const { bytecodeFile, compile, run } = require("../bin/cli-script.cjs");

const MODELS = {
  "a.sql": "{{ config(materialized='table') }} select {% for n in [1, 2] %}{{ n }} + {% endfor %}0 as id",
  "b.sql": "from {{ ref('a') }}",
  "a.yml": "models: [{ name: a, columns: [{ name: id, data_tests: [unique, { accepted_values: { values: [3] } }] }] }]",
};

const project = mkdtempSync(join(tmpdir(), "tsmodel-bytecode-"));
mkdirSync(join(project, "models"));
for (const [name, text] of Object.entries(MODELS)) writeFileSync(join(project, "models", name), text);

const script = compile();
process.on("exit", () => {
  rmSync(project, { recursive: true, force: true });
  mkdirSync(dirname(bytecodeFile), { recursive: true });
  writeFileSync(bytecodeFile, script.createCachedData());
});
process.argv.push("build", "--project-dir", project);
run(script);
