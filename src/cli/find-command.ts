import { invalid } from "../base/faults.ts";
import { didYouMean } from "../base/suggest.ts";
import { type Command, nameOf } from "./command.ts";
import { commonFlags } from "./common-flags.ts";

interface FoundCommand {
  readonly command?: Command;
  /** The first word of commands that have two, where it stands alone. */
  readonly group?: string;
  /** The line without the command's name. */
  readonly rest: readonly string[];
}

const TAKES_VALUE = new Set(
  Object.entries(commonFlags()).flatMap(([name, { alias }]) => [`--${name}`, ...(alias ? [`-${alias}`] : [])]),
);

/** The command that a line names, before or after the common flags. A name that is no command's is an error. */
export function findCommand(argv: readonly string[], commands: readonly Command[]): FoundCommand {
  const isWord = (word: string, index: number) => !word.startsWith("-") && !TAKES_VALUE.has(argv[index - 1] ?? "");
  const start = argv.findIndex(isWord);
  const first = argv[start];
  if (first === undefined) return { rest: argv };
  const next = argv[start + 1];
  const names = commands.map(nameOf);
  const isGroup = names.some((name) => name.startsWith(`${first} `));
  if (isGroup && (next === undefined || next.startsWith("-"))) return { group: first, rest: argv };

  const typed = isGroup ? `${first} ${next}` : first;
  const command = commands.find((other) => nameOf(other) === typed || other.aliases?.includes(typed));
  if (command) return { command, rest: argv.toSpliced(start, isGroup ? 2 : 1) };
  const meant = names.find((name) => name.startsWith(typed) || name.endsWith(` ${typed}`));
  throw invalid(`There is no command "${typed}".`, {
    hint:
      didYouMean(
        argv.slice(start, start + 2).join(" "),
        names.filter((name) => name.includes(" ")),
      ) ??
      didYouMean(meant ?? typed, [...names, ...names.map((name) => name.replace(/ .*/, ""))]) ??
      "`tsmodel --help` lists the commands.",
  });
}
