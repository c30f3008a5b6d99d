import type { InferredOptionTypes, Options } from "yargs";
import type { RunCommand, RunEvent, RunOptions, RunResult } from "../../../index.ts";
import type { CommandContext } from "../../command.ts";
import { selectFlags, selectOptions } from "../../common-flags.ts";
import { Progress } from "../../report/progress.ts";
import { printPlan, printSummary } from "../../report/summary.ts";

const flag = (describe: string) => ({ type: "boolean", describe }) as const;

/** The flags that `build`, `run`, `test`, `seed` and `snapshot` share. */
export const runFlags = {
  ...selectFlags,
  "full-refresh": { ...flag("Rebuild incremental models from all their inputs"), alias: "f" },
  "allow-data-loss": flag("Let a rebuild drop rows whose raw files are gone"),
  force: flag("Run what is unchanged too"),
  "dry-run": flag("Say what would run and why, and change nothing"),
  publish: flag("Write Delta, Parquet and CSV output now, not in a later run [default: yes]"),
  "fail-fast": { ...flag("Start nothing new after the first failure"), alias: "x" },
  "store-failures": flag("Keep each test's failing rows in a table of its own"),
  "event-time-start": { type: "string", describe: "The start of a microbatch backfill, in UTC" },
  "event-time-end": { type: "string", describe: "Its end, which is not included" },
  audit: flag("Test each model before it commits [default: yes, but no for dbt projects]"),
  reuse: flag("Leave unchanged models alone [default: yes, but no for dbt projects]"),
  "build-parents": flag("Build parents that do not exist [default: yes, but no for dbt projects]"),
} as const satisfies Record<string, Options>;

type RunArgs = InferredOptionTypes<typeof runFlags>;

export function runOptions(args: RunArgs): RunOptions {
  const behaviour = Object.entries({
    audit: args.audit,
    reuse: args.reuse,
    buildParents: args["build-parents"],
  }).filter(([, on]) => on !== undefined);
  return {
    ...selectOptions(args),
    fullRefresh: args["full-refresh"],
    allowDataLoss: args["allow-data-loss"],
    force: args.force,
    publish: args.publish,
    failFast: args["fail-fast"],
    storeFailures: args["store-failures"],
    eventTimeStart: args["event-time-start"],
    eventTimeEnd: args["event-time-end"],
    ...(behaviour.length > 0 && { behaviour: Object.fromEntries(behaviour) }),
  };
}

interface Reporter {
  /** The command's common options, with progress drawn. */
  readonly options: CommandContext["options"];
  /** Prints the summary, and gives the exit code. */
  finish(result: RunResult): number;
  stop(): void;
}

export async function reporter({ api, options, out, format }: CommandContext, showAllTests = false): Promise<Reporter> {
  const progress = await Progress.create(out, showAllTests);
  const onEvent = (event: RunEvent) => {
    options.onEvent(event);
    progress.handle(event);
  };
  const finish = (result: RunResult) => {
    progress.stop();
    printSummary(out, result);
    if (format === "json") out.json(api.runResultsJson(result));
    return result.status === "success" ? 0 : 1;
  };
  return { options: { ...options, onEvent }, finish, stop: () => progress.stop() };
}

export async function runCommand(command: RunCommand, args: RunArgs, context: CommandContext): Promise<number> {
  const { api, out, format } = context;
  if (args["dry-run"]) {
    const nodes = await api.plan(command, { ...context.options, ...runOptions(args) });
    if (format === "json") out.json(nodes);
    else printPlan(out, nodes);
    return nodes.some(({ action }) => action === "error") ? 1 : 0;
  }
  const { options, finish, stop } = await reporter(context, command === "test");
  return finish(await api[command]({ ...options, ...runOptions(args) }).finally(stop));
}
