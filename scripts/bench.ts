// Times tsmodel, its peers and two baselines as whole processes, and prints a Markdown table. See docs/benchmarks.md.
import { mkdirSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join, resolve } from "node:path";
import yargs from "yargs";
import { Figures } from "./bench/measure.ts";
import { benchBuilds, benchCompile, benchStart, warmUp } from "./bench/small-models.ts";
import { benchTaxiMonth, benchTaxiYear } from "./bench/taxi.ts";
import type { Tool } from "./bench/tool.ts";
import { TOOLS } from "./bench/tools.ts";

const SUITES = ["start", "build", "compile", "scale", "taxi", "taxi-year"] as const;
const TOOL_NAMES = Object.keys(TOOLS) as (keyof typeof TOOLS)[];

const args = yargs(process.argv.slice(2))
  .usage("npm run bench -- [options]")
  .options({
    suites: { choices: SUITES, array: true, default: SUITES },
    tools: { choices: TOOL_NAMES, array: true, default: TOOL_NAMES, describe: "For the build and compile suites" },
    rounds: { type: "number", default: 3 },
    models: { type: "number", default: 1000, describe: "compile takes twice as many, and scale ten times" },
    "by-hand": { type: "string", describe: "The taxi pipeline as a plain SQL file, to compare with" },
    dir: { type: "string", default: join(tmpdir(), "tsmodel-bench"), describe: "For projects and data: 15 GB" },
  })
  .version(false)
  .strict()
  .parseSync();

const setting = { dir: resolve(args.dir), figures: new Figures(), rounds: args.rounds };
mkdirSync(setting.dir, { recursive: true });

async function chosenTools(): Promise<Tool[]> {
  const tools: Tool[] = [];
  for (const name of args.tools) tools.push(await TOOLS[name]());
  for (const tool of tools) warmUp(setting, tool);
  return tools;
}

const RUN: Record<(typeof SUITES)[number], () => Promise<void>> = {
  start: async () => benchStart(setting, await TOOLS.tsmodel(), await TOOLS.bare()),
  build: async () => benchBuilds(setting, await chosenTools(), args.models),
  compile: async () => benchCompile(setting, await chosenTools(), args.models * 2),
  scale: async () => benchBuilds(setting, [await TOOLS.tsmodel(), await TOOLS.bare()], args.models * 10),
  taxi: () => benchTaxiMonth(setting, args.byHand),
  "taxi-year": () => benchTaxiYear(setting),
};

try {
  for (const suite of args.suites) await RUN[suite]();
} finally {
  const memory = Math.round(totalmem() / 2 ** 30);
  console.log(`${cpus().length} cores of ${cpus()[0]?.model}, ${memory} GiB, Node ${process.version}\n`);
  console.log(setting.figures.markdown());
}
