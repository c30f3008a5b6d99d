// Parsing and compiling the CLI takes longer than a small run. So the build leaves V8's bytecode beside it.
const { readFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { join } = require("node:path");
const { Script } = require("node:vm");

// Node 20 has no middle tier, and optimizes early: in a run of seconds, its compiler took more time than it saved.
// It is set here since V8 refuses bytecode that was made under other flags.
if (process.versions.v8.startsWith("11.")) require("node:v8").setFlagsFromString("--interrupt-budget=1500000");

const file = join(__dirname, "../dist/cli.cjs");
const bytecodeFile = join(__dirname, `../dist/bytecode/${process.version}-${process.platform}-${process.arch}`);

/** Bytecode that V8 refuses is passed over. */
function compile(cachedData) {
  return new Script(`(function (require, __filename) {${readFileSync(file, "utf8")}\n})`, {
    // Bytecode keeps this name for stack traces, so it is not the path on the machine that built it.
    filename: "tsmodel/dist/cli.cjs",
    cachedData,
  });
}

function run(script) {
  script.runInThisContext()(createRequire(file), file);
}

module.exports = { file, bytecodeFile, compile, run };
