import parser from "yargs-parser";
import { invalid, type TsmodelError } from "../base/faults.ts";
import { didYouMean } from "../base/suggest.ts";
import { type Command, type Flags, nameOf } from "./command.ts";
import { commonFlags, flagsOf } from "./common-flags.ts";
import { findCommand } from "./find-command.ts";

export type Invocation =
  | { readonly kind: "run"; readonly command: Command; readonly args: Record<string, unknown> }
  /** With neither a command nor a `group` such as `docs`, help for all. */
  | { readonly kind: "help"; readonly command?: Command; readonly group?: string }
  | { readonly kind: "version" };

/** Marks a word that starts with a dash and is no flag, such as SQL that opens with a comment. No real argument holds it. */
const LITERAL = "\0";

/** What a command line asks for. Whatever in it would be ignored or guessed at is an error. */
export function parseArguments(argv: readonly string[], commands: readonly Command[]): Invocation {
  const flagWords = argv.includes("--") ? argv.slice(0, argv.indexOf("--")) : argv;
  const wantsHelp = argv[0] === "help" || flagWords.some((word) => word === "--help" || word === "-h");
  const { command, group, rest } = findCommand(argv[0] === "help" ? argv.slice(1) : argv, commands);
  if (wantsHelp) return { kind: "help", command, group };
  if (command) return { kind: "run", command, args: commandArguments(command, rest) };
  if (group !== undefined) {
    const members = commands.map(nameOf).filter((name) => name.startsWith(`${group} `));
    throw invalid(`"${group}" is half a command.`, { hint: `Write ${members.join(" or ")}.` });
  }
  if (argv.some((word) => /^(--version|-[vV])$/.test(word))) return { kind: "version" };
  if (argv.length > 0) throw invalid("Name a command first.", { hint: "`tsmodel --help` lists them." });
  return { kind: "help" };
}

/** The value of `--format`, whether or not the rest of the line is sound. */
export function formatIn(argv: readonly string[]): string {
  const { format } = parse(argv, commonFlags()).argv;
  return String([format].flat().at(-1) || "text");
}

function parse(words: readonly string[], flags: Flags) {
  const entries = Object.entries(flags);
  const named = (type: string) => entries.filter(([, flag]) => flag.type === type).map(([name]) => name);
  return parser.detailed(
    words.map((word) => (/^-([^=]*\s|$)/.test(word) ? LITERAL + word : word)),
    {
      alias: Object.fromEntries(entries.map(([name, { alias = [] }]) => [name, [alias].flat()])),
      array: entries.filter(([, flag]) => flag.array).map(([name]) => name),
      boolean: named("boolean"),
      string: [...named("string"), ...named("number")],
      configuration: {
        "camel-case-expansion": false,
        "dot-notation": false,
        "parse-numbers": false,
        "parse-positional-numbers": false,
      },
    },
  );
}

function commandArguments(command: Command, words: readonly string[]): Record<string, unknown> {
  const flags = flagsOf(command);
  const refuse = (message: string, hint?: string) =>
    invalid(message, { hint: hint ?? `See \`tsmodel ${nameOf(command)} --help\`.` });
  checkSpelling(words, flags, refuse);
  const { _: positional, ...given } = parse(words, flags).argv;
  const args: Record<string, unknown> = {};
  for (const [name, flag] of Object.entries(flags)) {
    args[name] =
      given[name] === undefined ? flag.default : checkedValue(`--${name}`, flag, [given[name]].flat(), refuse);
  }

  const left = [...positional];
  for (const [, bracket, name = "", many] of command.usage.matchAll(/([<[])([\w-]+)(\.\.+)?[>\]]/g)) {
    const taken = left.splice(0, many ? left.length : 1);
    if (taken.length === 0 && bracket === "<")
      throw refuse(`${nameOf(command)} needs <${name}>.`, `For example: ${command.examples[0]?.[0]}`);
    const rules = { ...command.positionals?.[name], array: many !== undefined };
    args[name] =
      taken.length > 0 || many ? checkedValue(`<${name}>`, rules, taken, refuse) : (rules.default ?? args[name]);
  }
  if (left.length > 0) {
    const extra = String(left[0]).replace(LITERAL, "");
    const takesNodes = flags.select !== undefined && command.positionals === undefined;
    const takesSql = command.positionals?.sql !== undefined;
    const hint = takesSql ? `Put the SQL in quotes: ${command.examples[0]?.[0]}` : undefined;
    throw refuse(`"${extra}" was not expected.`, takesNodes ? `To pick nodes, write --select ${extra}.` : hint);
  }
  return args;
}

type Refuse = (message: string, hint?: string) => TsmodelError;

/** The parser takes any flag, and reads `--dry-run=yes` as false. */
function checkSpelling(words: readonly string[], flags: Flags, refuse: Refuse): void {
  const spellings = new Map(
    Object.entries(flags).flatMap(([name, flag]) =>
      [name, ...[flag.alias ?? []].flat(), ...(flag.type === "boolean" ? [`no-${name}`] : [])].map(
        (spelling) => [spelling.length === 1 ? `-${spelling}` : `--${spelling}`, flag] as const,
      ),
    ),
  );
  for (const word of words) {
    if (word === "--") return;
    const [, typed, value] = /^(--?[^\s\d=][^\s=]*)(?:=(.*))?$/s.exec(word) ?? [];
    if (typed === undefined) continue;
    const flag = spellings.get(typed);
    const isCluster = /^-\w+$/.test(word) && [...word.slice(1)].every((letter) => spellings.has(`-${letter}`));
    if (!flag && !isCluster) {
      const long = [...spellings.keys()].filter((spelling) => spelling.startsWith("--"));
      const [only, another] = long.filter((spelling) => spelling.startsWith(typed));
      const meant = only !== undefined && another === undefined ? only : typed.replace(/^-+/, "--");
      throw refuse(`There is no option ${typed}.`, didYouMean(meant, long));
    }
    if (flag?.type === "boolean" && value !== undefined && (typed.startsWith("--no-") || !/^(true|false)$/.test(value)))
      throw refuse(`${typed} takes no value.`);
  }
}

/** Of a flag that takes one value and is given twice, the last counts. */
function checkedValue(label: string, flag: Flags[string], given: readonly unknown[], refuse: Refuse): unknown {
  if (flag.type === "boolean") return given.at(-1);
  const texts = given.map((value) => String(value).replace(LITERAL, ""));
  // An unset shell variable must not turn `--target "$TARGET"` into the default target.
  if (label.startsWith("--") && (texts.length === 0 || texts.includes(""))) throw refuse(`${label} needs a value.`);
  const choices = flag.choices?.map(String);
  const values = texts.map((text) => {
    if (choices && !choices.includes(text))
      throw refuse(`${label} takes one of ${choices.join(", ")}, not "${text}".`, didYouMean(text, choices));
    if (flag.type !== "number") return text;
    if (!/^-?\d+(\.\d+)?$/.test(text)) throw refuse(`${label} takes a number, not "${text}".`);
    return Number(text);
  });
  return flag.array ? values : values.at(-1);
}
