import { TsmodelError } from "../base/faults.ts";
import { type Command, type Flags, nameOf } from "./command.ts";
import { flagsOf } from "./common-flags.ts";
import { findCommand } from "./find-command.ts";

/** The first argument of each call that yargs' completion scripts make. The program's name and the words typed follow. */
export const COMPLETION_REQUEST = "--get-yargs-completions";

const TAKES_NODES = /^(select|exclude|node|models?)$/;

/** What the last of these words could become: a command, a flag, one of a flag's choices, or a node of the project. */
export async function completions(words: readonly string[], commands: readonly Command[]): Promise<string[]> {
  const [before, typed = ""] = [words.slice(0, -1), words.at(-1)];
  try {
    return [...new Set(await candidates(before, typed, commands))].filter((word) => word.startsWith(typed));
  } catch (error) {
    // A broken project or a wrong word is for the command itself to report.
    if (error instanceof TsmodelError) return [];
    throw error;
  }
}

async function candidates(before: readonly string[], typed: string, commands: readonly Command[]): Promise<string[]> {
  const { command, group, rest } = findCommand(before[0] === "help" ? before.slice(1) : before, commands);
  if (!command) {
    const names = commands.map((other) => nameOf(other).split(" "));
    return names.flatMap(([first = "", second = ""]) => (group === undefined ? first : first === group ? second : []));
  }
  const flags = flagsOf(command);
  const flagNames = [...Object.keys(flags), "help"].map((name) => `--${name}`);
  if (typed.startsWith("-")) return flagNames;
  const [name, expected] = awaitingValue(rest, flags) ?? Object.entries(command.positionals ?? {})[0] ?? [];
  if (name === undefined) return flagNames;
  if (expected?.choices) return expected.choices.map(String);
  if (!TAKES_NODES.test(name)) return [];
  const api = await import("../index.ts");
  const projectDir = rest.includes("--project-dir") ? rest[rest.indexOf("--project-dir") + 1] : undefined;
  const nodes = await api.list({ projectDir, resourceTypes: ["model", "seed", "snapshot"] });
  const operator = /^(\d*\+|@)?/.exec(typed)?.[0];
  // Bash evaluates the words that it is offered.
  return nodes.filter((node) => /^[\p{L}\p{N}_.-]+$/u.test(node.name)).map((node) => `${operator}${node.name}`);
}

function awaitingValue(words: readonly string[], flags: Flags): [string, Flags[string]] | undefined {
  const at = words.findLastIndex((word) => word.startsWith("-"));
  const typed = words[at]?.replace(/^-+/, "");
  return Object.entries(flags).find(
    ([name, { alias = [], type, array }]) =>
      [name, alias].flat().some((spelling) => spelling === typed) &&
      type !== "boolean" &&
      (array || at === words.length - 1),
  );
}
