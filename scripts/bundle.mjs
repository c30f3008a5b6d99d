// Bundles the CLI and the API into dist/. Start-up is mostly the cost of finding and parsing files, so the
// libraries that every command needs go into the bundle; the rest stay in node_modules and load on first use.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

const INLINED = [
  "@duckdb/node-api",
  "fastest-levenshtein",
  "log-update",
  "nunjucks",
  "p-limit",
  "picocolors",
  "picomatch",
  // log-update imports its default export, which a CommonJS bundle cannot take from an ES module outside it.
  "string-width",
  "tinyglobby",
  "js-yaml",
  "yargs",
  "yargs-parser",
  "zod",
];
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

const common = {
  bundle: true,
  // Names are kept, for the stack of a bug.
  minifyWhitespace: true,
  lineLimit: 200,
  platform: "node",
  target: "node20.19",
  external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
  logLevel: "warning",
};

for (const folder of ["dist/chunks", "dist/bytecode"]) rmSync(folder, { recursive: true, force: true });
await build({
  ...common,
  entryPoints: ["src/index.ts"],
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  splitting: true,
  format: "esm",
  // The inlined CommonJS libraries require Node's own modules.
  banner: {
    js: 'import { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);',
  },
});
// One CommonJS file, since only that can be given to V8 as bytecode. Each module still runs at its first import.
await build({
  ...common,
  entryPoints: ["src/cli/main.ts"],
  outfile: "dist/cli.cjs",
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "__fileUrl" },
  banner: { js: '"use strict"; const __fileUrl = require("node:url").pathToFileURL(__filename).href;' },
});
execFileSync(process.execPath, ["scripts/write-bytecode.cjs"], { stdio: ["ignore", "ignore", "inherit"] });
await import("./bundle-site.mjs");
