import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { writeFiles } from "../write-files.ts";
import { benchFile, CLI, type Figures, measure } from "./measure.ts";
import { benchModels } from "./models.ts";
import type { Files, Tool } from "./tool.ts";

export interface Setting {
  readonly dir: string;
  readonly figures: Figures;
  readonly rounds: number;
}

/** A tool is not given another round once it has spent this long on one suite. */
const PATIENCE_SECONDS = 60;

/** Gives each tool a turn in each round, so that a drift in the machine's speed falls on all alike. */
function alternate(tools: readonly Tool[], rounds: number, turn: (tool: Tool) => void): void {
  const spent = new Map<Tool, number>();
  for (let round = 0; round < rounds; round++) {
    for (const tool of tools.filter((one) => (spent.get(one) ?? 0) < PATIENCE_SECONDS)) {
      const began = performance.now();
      turn(tool);
      spent.set(tool, (spent.get(tool) ?? 0) + (performance.now() - began) / 1000);
    }
  }
}

function freshProject({ dir, figures }: Setting, tool: Tool, files: Files) {
  const cwd = join(dir, "project");
  rmSync(cwd, { recursive: true, force: true });
  writeFiles(cwd, files);
  return {
    cwd,
    take: (work: string, argv: readonly string[]) => figures.take(work, tool.name, { cwd, argv, env: tool.env }),
  };
}

/** Untimed. Python compiles its modules at their first use, and the system reads programs into its cache. */
export function warmUp(setting: Setting, tool: Tool): void {
  const { cwd } = freshProject(setting, tool, tool.files(benchModels(10), false));
  measure({ cwd, argv: tool.build, env: tool.env });
}

/** A cold build, then one with nothing changed and one with a leaf edited. Every tool must end each with the same rows. */
export function benchBuilds(setting: Setting, tools: readonly Tool[], count: number): void {
  const label = `${count.toLocaleString("en")} models`;
  const expected = new Map<string, string>();
  alternate(tools, setting.rounds, (tool) => {
    const files = tool.files(benchModels(count), false);
    const { cwd, take } = freshProject(setting, tool, files);
    const compareRows = (stage: string) => {
      const args = [benchFile("digest-tables.py"), "bench.duckdb", tool.schema, String(count)];
      const digest = execFileSync(tool.python, args, { cwd, encoding: "utf8" });
      if (digest !== (expected.get(stage) ?? digest))
        throw new Error(`${tool.name} has other rows after the ${stage}.`);
      expected.set(stage, digest);
    };
    if (tool.check) take(`\`check\`, ${label}`, tool.check);
    take(`Cold build, ${label}`, tool.build);
    compareRows("cold build");
    if (!tool.rebuild) return;
    tool.rebuild.before?.(cwd);
    take(`Nothing changed, ${label}`, tool.rebuild.argv);
    const edited = Object.entries(tool.files(benchModels(count, 1), false));
    writeFiles(cwd, Object.fromEntries(edited.filter(([path, text]) => files[path] !== text)));
    take(`One leaf edited, ${label}`, tool.rebuild.argv);
    compareRows("edit");
  });
}

export function benchCompile(setting: Setting, tools: readonly Tool[], count: number): void {
  alternate(tools, setting.rounds, (tool) => {
    if (!tool.compile) return;
    const { take } = freshProject(setting, tool, tool.files(benchModels(count), true));
    take(`Cold \`compile\`, ${count.toLocaleString("en")} templated models`, tool.compile);
  });
}

/** What any command costs, whatever the project. */
export function benchStart(setting: Setting, tsmodel: Tool, bare: Tool): void {
  const { dir: cwd, figures } = setting;
  alternate([tsmodel, bare], setting.rounds * 3, (tool) => {
    const ours = tool === tsmodel;
    figures.take("`--help`", ours ? tool.name : "bare Node", {
      cwd,
      argv: ours ? [...CLI, "--help"] : [CLI[0], "-e", "0"],
    });
    const { take } = freshProject(setting, tool, tool.files(benchModels(1), true));
    take("First `run` of one model", ours ? [...CLI, "run"] : tool.build);
  });
}
