import { invalid } from "../base/faults.ts";
import { isTest } from "../base/node-kinds.ts";
import { MASK } from "../base/secrets.ts";
import { inputsOf } from "../build/nodes.ts";
import type { RunResult } from "../build/results.ts";
import type { Manifest } from "../compile/manifest.ts";
import { readArtifact } from "../graph/saved-state.ts";
import { loadProject } from "../project/load-project.ts";
import { executeManifest, KINDS } from "./execute.ts";
import type { RunCommand, RunOptions } from "./run-options.ts";
import { select } from "./selection.ts";
import { loadManifest } from "./session.ts";

const UNFINISHED = new Set(["error", "fail", "skipped"]);

export async function retryLast(given: RunOptions): Promise<RunResult> {
  const { args, results } = readArtifact((await loadProject(given)).targetDir, "run_results.json", "build");
  const command = (Object.keys(KINDS) as RunCommand[]).find((known) => known === args.which);
  if (!command) throw invalid("The last run is not one that can be retried.", { hint: "Run `tsmodel build`." });
  const options = optionsOf(args, given);
  const manifest = await loadManifest(options, command);
  const again = new Set(results.filter(({ status }) => UNFINISHED.has(status)).map(({ unique_id }) => unique_id));
  const ran = results.map(({ unique_id }) => unique_id);
  for (const id of viewsOfFiles(manifest, again)) if (ran.includes(id)) again.add(id);
  const tests = command === "build" ? testsOf(manifest, options, again, ran) : [];
  return executeManifest(manifest, command, options, new Set([...again, ...tests]));
}

function optionsOf(saved: Readonly<Record<string, unknown>>, given: RunOptions): RunOptions {
  // Consent to lose rows was given for the files that were gone then.
  const { which: _which, allowDataLoss: _consent, ...earlier } = saved;
  const now = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const masked = Object.keys(earlier).find((key) => !(key in now) && JSON.stringify(earlier[key]).includes(MASK));
  if (masked !== undefined) {
    throw invalid(`The last run's --${masked} held a secret, which was not saved.`, {
      hint: `Give --${masked} again.`,
    });
  }
  return { ...earlier, ...now };
}

/** A view over files shows a stored copy of them. Like any view it must show what is there now, since a file may have been mended. */
function viewsOfFiles(manifest: Manifest, again: ReadonlySet<string>): string[] {
  const readers = new Set([...again].flatMap((id) => manifest.nodes.get(id) ?? []));
  const found: string[] = [];
  for (const reader of readers) {
    const inputs = inputsOf(manifest, reader);
    for (const input of inputs) if (input.config.materialized === "view" && input.kind === "model") readers.add(input);
    if (!again.has(reader.id) && inputs.some((input) => input.kind === "source" && input.files)) found.push(reader.id);
  }
  return found;
}

/** A model that runs again must pass all its tests again, also those that are new or that passed on rows since rolled back. */
function testsOf(manifest: Manifest, options: RunOptions, again: ReadonlySet<string>, ran: string[]): string[] {
  const selected = select(manifest, { ...options, onEvent: undefined }, ["test", "unit_test"]).nodes;
  const wanted = new Set([...ran, ...selected.map(({ id }) => id)]);
  return [...manifest.nodes.values()]
    .filter((node) => isTest(node) && wanted.has(node.id))
    .filter((test) => inputsOf(manifest, test).some(({ id }) => again.has(id)))
    .map(({ id }) => id);
}
