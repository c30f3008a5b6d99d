import type { InferredOptionTypes, Options } from "yargs";
import { invalid } from "../base/faults.ts";
import type * as Api from "../index.ts";
import { type Command, type Flags, listFlag, textFlag } from "./command.ts";

/** The flags that every command takes. */
const projectFlags = {
  "project-dir": textFlag("The project's folder [default: the current one]"),
  target: { ...textFlag("The target of profiles.ts or profiles.yml to use"), alias: "t" },
  database: textFlag("A DuckDB file to use in place of the target's"),
  vars: textFlag("Values for var(), as YAML: '{raw: data/raw}'"),
  threads: { type: "number", describe: "How many models run side by side" },
  "profiles-dir": textFlag("The folder of profiles.ts or profiles.yml, if not the project's"),
  profile: textFlag("The profile of profiles.yml to use"),
} as const satisfies Record<string, Options>;

export function commonFlags({ formats = [] }: Pick<Command, "formats"> = {}): Flags {
  const format = { ...textFlag("How to print the result"), choices: ["text", "json", ...formats], default: "text" };
  return { ...projectFlags, format };
}

export function flagsOf(command: Command): Flags {
  return { ...command.flags, ...commonFlags(command) };
}

export function projectOptions(args: InferredOptionTypes<typeof projectFlags>, api: typeof Api): Api.ProjectOptions {
  const { target, database, threads, profile } = args;
  const vars = args.vars === undefined ? undefined : api.parseVars(args.vars);
  return {
    projectDir: args["project-dir"],
    profilesDir: args["profiles-dir"],
    target,
    database,
    threads,
    profile,
    vars,
  };
}

const RESOURCE_TYPES = ["source", "seed", "snapshot", "model", "test", "unit_test", "exposure", "analysis"] as const;

/** The flags of commands that pick nodes. */
export const selectFlags = {
  select: {
    ...listFlag("The nodes to take, as in dbt: orders, gold+, +orders, tag:daily"),
    alias: ["s", "models", "m"],
  },
  exclude: listFlag("The nodes to leave out"),
  selector: textFlag("A selector from selectors.yml"),
  "resource-type": { ...listFlag("Only nodes of these kinds"), choices: RESOURCE_TYPES },
  "exclude-resource-type": { ...listFlag("No nodes of these kinds"), choices: RESOURCE_TYPES },
  "indirect-selection": {
    ...textFlag("Which tests come with a selected model"),
    choices: ["eager", "cautious", "buildable", "empty"],
  },
  state: textFlag("An earlier run's target folder, for state: and result: selectors"),
  defer: { type: "boolean", describe: "Read what is not built here from where --state has it" },
  "favor-state": { type: "boolean", describe: "With --defer, also what is built here" },
} as const satisfies Record<string, Options>;

export function selectOptions(args: InferredOptionTypes<typeof selectFlags>): Api.SelectOptions {
  const { select, exclude, selector, state, defer } = args;
  return {
    ...{ select, exclude, selector, state, defer },
    resourceTypes: args["resource-type"],
    excludeResourceTypes: args["exclude-resource-type"],
    indirectSelection: args["indirect-selection"],
    favorState: args["favor-state"],
  };
}

/** Checks a `--limit`. Zero or less is no limit. */
export function rowLimit(limit: number): number | undefined {
  if (!Number.isInteger(limit)) throw invalid("--limit takes a whole number.");
  return limit > 0 ? limit : undefined;
}
