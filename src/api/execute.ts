import { invalid, messageOf } from "../base/faults.ts";
import { executeRun, type RunRequest } from "../build/execute-run.ts";
import type { Reader } from "../build/inputs/node-inputs.ts";
import { parseInstant } from "../build/microbatch.ts";
import { planTasks, type Task } from "../build/plan.ts";
import type { RunResult } from "../build/results.ts";
import type { Manifest, Node } from "../compile/manifest.ts";
import { runResultsJson, writeJsonArtifact } from "./artifacts.ts";
import { ManifestFile } from "./manifest-file.ts";
import type { RunCommand, RunOptions } from "./run-options.ts";
import { select } from "./selection.ts";
import { loadManifest, withSession } from "./session.ts";

export const KINDS: Readonly<Record<RunCommand, readonly Node["kind"][]>> = {
  build: ["seed", "snapshot", "model", "test", "unit_test"],
  run: ["model"],
  test: ["test", "unit_test"],
  seed: ["seed"],
  snapshot: ["snapshot"],
};

export async function execute(command: RunCommand, options: RunOptions): Promise<RunResult> {
  return executeManifest(await loadManifest(options, command), command, options);
}

export async function executeManifest(
  manifest: Manifest,
  command: RunCommand,
  options: RunOptions,
  only?: ReadonlySet<string>,
): Promise<RunResult> {
  const request = requestOf(command, options);
  const manifestFile = new ManifestFile(manifest);
  const run = async (reader: Reader, tasks: Task[]) => {
    // While models run, DuckDB has a use for every core.
    manifestFile.pause();
    const result = await executeRun(reader, { ...request, tasks, onTasksDone: () => manifestFile.resume() });
    const settling = reader.workspace.warehouse.settle();
    try {
      writeJsonArtifact(manifest.project, "run_results.json", runResultsJson(result, request.arguments));
      manifestFile.write();
    } catch (error) {
      options.onEvent?.({ type: "warning", fault: { message: messageOf(error) } });
    }
    await settling;
    return result;
  };
  manifestFile.resume();
  try {
    return await withPlan(manifest, command, { ...options, readOnly: false }, only, run);
  } finally {
    manifestFile.pause();
  }
}

export async function explain(command: RunCommand, options: RunOptions) {
  const [manifest, { dryRun }] = await Promise.all([loadManifest(options, command), import("../build/dry-run.ts")]);
  return withPlan(manifest, command, { ...options, readOnly: true }, undefined, (reader, tasks) =>
    dryRun(reader, { ...requestOf(command, options), tasks }),
  );
}

function requestOf(command: RunCommand, options: RunOptions): Omit<RunRequest, "tasks"> {
  // The environment may hold secrets, and the rest is not data.
  const { signal: _signal, onEvent: _onEvent, env: _env, projectDir: _dir, ...args } = options;
  // `test` is how people check tables that other tools may have written to, so it takes nothing on trust.
  return { flags: options, arguments: args, reuseTests: command === "build" };
}

/** A dry run and a real one read the same plan. */
function withPlan<T>(
  manifest: Manifest,
  command: RunCommand,
  options: RunOptions & { readonly readOnly: boolean },
  only: ReadonlySet<string> | undefined,
  work: (reader: Reader, tasks: Task[]) => Promise<T>,
): Promise<T> {
  checkEventTimes(options);
  const selection = select(manifest, options, KINDS[command], only);
  const selected = selection.nodes.map(({ id }) => id);
  return withSession(manifest, options, ({ workspace, listings }) => {
    const deferred = selection.deferred(workspace.catalog);
    const tasks = planTasks(manifest, {
      selected: new Set(selected),
      offLimits: new Set([...selection.excluded, ...(deferred?.keys() ?? [])]),
      testsBlock: command === "build",
      exists: ({ relation }) => workspace.catalog.kindOf(relation) !== undefined,
    });
    return work({ workspace, listings, deferred, selected }, tasks);
  });
}

function checkEventTimes({ eventTimeStart: start, eventTimeEnd: end }: RunOptions): void {
  if (start === undefined && end === undefined) return;
  if (start === undefined || end === undefined) throw invalid("--event-time-start and --event-time-end go together.");
  if (parseInstant(start, "--event-time-start") >= parseInstant(end, "--event-time-end")) {
    throw invalid("--event-time-start must come before --event-time-end, which is not included.");
  }
}
