import type { Section } from "../command.ts";
import { check } from "./analyze/check.ts";
import { codegen } from "./analyze/codegen.ts";
import { lineage } from "./analyze/lineage.ts";
import { build } from "./building/build.ts";
import { land } from "./building/land.ts";
import { retry } from "./building/retry.ts";
import { run } from "./building/run.ts";
import { runOperation } from "./building/run-operation.ts";
import { seed } from "./building/seed.ts";
import { snapshot } from "./building/snapshot.ts";
import { test } from "./building/test.ts";
import { diff } from "./history/diff.ts";
import { history } from "./history/history.ts";
import { optimize } from "./history/optimize.ts";
import { prune } from "./history/prune.ts";
import { restore } from "./history/restore.ts";
import { runs } from "./history/runs.ts";
import { vacuum } from "./history/vacuum.ts";
import { compile } from "./inspect/compile.ts";
import { freshness } from "./inspect/freshness.ts";
import { ls } from "./inspect/ls.ts";
import { query } from "./inspect/query.ts";
import { show } from "./inspect/show.ts";
import { clean } from "./setup/clean.ts";
import { completion } from "./setup/completion.ts";
import { debug } from "./setup/debug.ts";
import { deps } from "./setup/deps.ts";
import { init } from "./setup/init.ts";
import { generate } from "./site/generate.ts";
import { serve } from "./site/serve.ts";

/** Every command, as `--help` and the manual list them. */
export const sections: readonly Section[] = [
  { title: "Build", commands: [build, run, test, seed, snapshot, retry, land, runOperation] },
  { title: "Inspect", commands: [query, show, ls, compile, freshness, check, lineage, codegen, generate, serve] },
  { title: "History and upkeep", commands: [history, diff, restore, optimize, vacuum, runs, prune] },
  { title: "Set up", commands: [init, deps, debug, clean, completion] },
];
