#!/usr/bin/env node
// Each running statement holds one of libuv's threads, and there are four unless this is set before their first use.
// Loading an ES module is such a use, which is why this file is CommonJS.
process.env.UV_THREADPOOL_SIZE ??= "32";
const { existsSync, readFileSync } = require("node:fs");
const { bytecodeFile, compile, file, run } = require("./cli-script.cjs");

require("node:module").enableCompileCache?.();
// Only the Node that built the package has bytecode in it. From Node 22 on, any other keeps its own.
if (existsSync(bytecodeFile)) run(compile(readFileSync(bytecodeFile)));
else require(file);
