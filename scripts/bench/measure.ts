import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CLI_FILE } from "../run-tsmodel.ts";

export interface Command {
  readonly cwd: string;
  readonly argv: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
}

interface Sample {
  readonly seconds: number;
  readonly megabytes: number;
}

export const benchFile = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

export const CLI = [process.execPath, CLI_FILE] as const;

/** No tool may spend time on, or tell anything to, the network. */
const QUIET = {
  DO_NOT_TRACK: "1",
  DBT_SEND_ANONYMOUS_USAGE_STATS: "false",
  SQLMESH__DISABLE_ANONYMIZED_ANALYTICS: "true",
  TSMODEL_OFFLINE: "1",
  NO_COLOR: "1",
};

/** Times a whole process. Throws, with the end of its output, if it fails. */
export function measure({ cwd, argv, env }: Command): Sample {
  const log = join(cwd, "bench.log");
  const options = { cwd, env: { ...process.env, ...QUIET, ...env }, encoding: "utf8" } as const;
  const output = execFileSync("python3", [benchFile("measure.py"), log, ...argv], options);
  const { code, ...sample } = JSON.parse(output) as Sample & { code: number };
  if (code !== 0) throw new Error(`${argv.join(" ")} ended with ${code}:\n${readFileSync(log, "utf8").slice(-1500)}`);
  return sample;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? 0) + (sorted[sorted.length >> 1] ?? 0)) / 2;
}

/** The samples of each tool at each piece of work. */
export class Figures {
  readonly #works = new Map<string, Map<string, Sample[]>>();

  take(work: string, tool: string, command: Command): number {
    const sample = measure(command);
    const tools = this.#works.get(work) ?? new Map<string, Sample[]>();
    this.#works.set(work, tools.set(tool, [...(tools.get(tool) ?? []), sample]));
    console.error(`${work}, ${tool}: ${sample.seconds.toFixed(2)} s, ${Math.round(sample.megabytes)} MB`);
    return sample.seconds;
  }

  markdown(): string {
    const time = (seconds = 0) => seconds.toFixed(seconds < 10 ? 2 : 1);
    const rows = [...this.#works].flatMap(([work, tools]) =>
      [...tools].map(([tool, samples], index) => {
        const sorted = samples.map(({ seconds }) => seconds).sort((a, b) => a - b);
        const spread = sorted.length > 1 ? `${time(sorted[0])} to ${time(sorted.at(-1))}` : "";
        const memory = Math.round(Math.max(...samples.map(({ megabytes }) => megabytes)));
        return `| ${[index === 0 ? work : "", tool, time(median(sorted)), spread, samples.length, memory].join(" | ")} |`;
      }),
    );
    const header = "| Work | Tool | Median, s | Spread, s | Runs | Peak memory, MB |\n|---|---|--:|--:|--:|--:|";
    return [header, ...rows].join("\n");
  }
}
