// How soon the docs site of a large project can be used, in Chromium. Exits with 1 if any step takes over two seconds.
//   npx jiti scripts/bench-site.ts [--models 2000] [--dir FOLDER]
// With --dir the project is kept, and a later call only generates the site again.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import type { Browser, Page } from "playwright-core";
import { median } from "./bench/measure.ts";
import { launchChromium } from "./chromium.ts";
import { CLI_FILE } from "./run-tsmodel.ts";
import { writeFiles } from "./write-files.ts";

const LIMIT_MS = 2000;
const REPEATS = 3;
const LAYERS = ["staging", "bronze", "silver", "gold", "marts"];
const MEASURES = ["amount", "quantity", "discount", "tax", "cost", "margin", "weight", "distance", "fee"];

const { values: flags } = parseArgs({
  options: { models: { type: "string", default: "2000" }, dir: { type: "string" } },
});
const width = Math.ceil(Number(flags.models) / LAYERS.length);
const nameOf = (layer: number, index: number) => `${LAYERS[layer]}_${String(index % width).padStart(4, "0")}`;
const print = (line: string) => process.stdout.write(`${line}\n`);

/** Models of ten described columns, with a test each. Past the first layer, each joins two of the layer before. */
function writeProject(dir: string): void {
  const write = (path: string, text: string) => writeFiles(dir, { [path]: text });
  LAYERS.forEach((folder, layer) => {
    const models = Array.from({ length: width }, (_, index) => {
      const name = nameOf(layer, index);
      const parent = (at: number) => `{{ ref('${nameOf(layer - 1, at)}') }}`;
      const values = MEASURES.map((column) => `${layer ? `a.${column} + b.${column}` : `id + ${index}`} as ${column}`);
      const from = layer ? `${parent(index)} a join ${parent(index * 7 + 1)} b using (id)` : "range(10) t(id)";
      write(`models/${folder}/${name}.sql`, `select\n  id,\n  ${values.join(",\n  ")}\nfrom ${from}\n`);
      const columns = MEASURES.map((column) => ({ name: column, description: `The ${column} that ${name} adds up.` }));
      return {
        name,
        description: `One row an order of area ${index}, as the ${folder} layer has it.`,
        config: { materialized: layer % 2 ? "table" : "view" },
        columns: [{ name: "id", description: "The order's number.", data_tests: ["unique"] }, ...columns],
      };
    });
    write(`models/${folder}/schema.yml`, JSON.stringify({ models }));
  });
}

interface Step {
  readonly title: string;
  /** The address that the page is opened at, afresh. */
  readonly hash: string;
  /** What is timed once the page is open. Without it, the opening is. */
  act?(page: Page): Promise<void>;
  /** A selector of what shows that it is done. */
  readonly done: string;
}

function steps(project: string): Step[] {
  const last = nameOf(LAYERS.length - 1, width - 1);
  const id = `model.${project}.${last}`;
  return [
    { title: "Open the overview", hash: "/", done: ".verdict" },
    { title: "Open the whole graph", hash: "/lineage", done: ".wires" },
    { title: "Open the catalog", hash: "/catalog", done: "tbody tr" },
    { title: "Open data quality", hash: "/quality", done: "tbody tr" },
    { title: "Open the latest run", hash: "/runs", done: ".track" },
    { title: "Open a column's path", hash: `/lineage?node=${id}&column=amount`, done: ".node-column" },
    {
      title: "Search for the first time",
      hash: "/",
      async act(page) {
        await page.keyboard.press("/");
        await page.fill("dialog input", `${last} margin`);
      },
      done: `#hit-0[href$="${last}?column=margin"]`,
    },
    {
      title: "Filter the graph",
      hash: "/lineage",
      act: (page) => page.fill(".select input", `+${last}`),
      done: `.node-name[href$="${last}"]`,
    },
  ];
}

/** Milliseconds until the step's result is on the screen. */
async function time(browser: Browser, url: string, { hash, act, done }: Step): Promise<number> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  const painted = () => page.evaluate("new Promise((end) => requestAnimationFrame(() => setTimeout(end)))");
  let start = performance.now();
  await page.goto(`${url}#${hash}`);
  if (act) {
    await painted();
    start = performance.now();
    await act(page);
  }
  await page.waitForFunction(`document.querySelector(${JSON.stringify(done)})`);
  await painted();
  const elapsed = performance.now() - start;
  await page.close();
  return elapsed;
}

const root = flags.dir ?? mkdtempSync(join(tmpdir(), "tsmodel-bench-"));
const dir = resolve(root, "large");
const browser = await launchChromium();
try {
  const tsmodel = (...args: string[]) =>
    execFileSync(process.execPath, [CLI_FILE, ...args], { cwd: dir, maxBuffer: 2 ** 28 });
  if (!existsSync(dir)) {
    writeProject(dir);
    tsmodel("build");
  }
  const start = performance.now();
  tsmodel("docs", "generate");
  const file = join(dir, "target/docs/index.html");
  const [seconds, megabytes] = [(performance.now() - start) / 1000, statSync(file).size / 1e6];
  print(
    `${width * LAYERS.length} models: docs generate took ${seconds.toFixed(1)} s and wrote ${megabytes.toFixed(1)} MB.`,
  );
  print(`\n| Step, in Chromium ${browser.version()} | Median of ${REPEATS} |\n|---|---|`);
  for (const step of steps("large")) {
    const times: number[] = [];
    for (let repeat = 0; repeat < REPEATS; repeat++) times.push(await time(browser, pathToFileURL(file).href, step));
    print(`| ${step.title} | ${(median(times) / 1000).toFixed(2)} s |`);
    if (median(times) > LIMIT_MS) process.exitCode = 1;
  }
} finally {
  await browser.close();
  if (flags.dir === undefined) rmSync(root, { recursive: true });
}
