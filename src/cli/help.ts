import { type Command, type Flags, nameOf, type Section } from "./command.ts";
import { commonFlags, selectFlags } from "./common-flags.ts";
import type { Colors } from "./output.ts";

interface HelpStyle {
  readonly width: number;
  readonly colors: Colors;
}

/** What is typed, and what it does. */
export type HelpRow = readonly [string, string];

const GETTING_STARTED: readonly HelpRow[] = [
  ["tsmodel init --from FOLDER", "Draft models and tests for your own data files"],
  ["tsmodel build", "Load, build and test them"],
  ["tsmodel docs serve", "See their lineage, quality and charts"],
];

/** Every command, or those whose first word is `group`. */
export function overview(sections: readonly Section[], style: HelpStyle, group?: string): string {
  const wanted = (command: Command) => group === undefined || nameOf(command).startsWith(`${group} `);
  const lists = sections.map(
    ({ title, commands }) =>
      [title, commands.filter(wanted).map((command): HelpRow => [nameOf(command), command.summary])] as const,
  );
  return [
    "tsmodel builds raw files into tested tables on DuckDB.",
    `${style.colors.bold("Usage:")} tsmodel <command> [options]`,
    ...blocks(lists, style),
    ...blocks([["Get started", group === undefined ? GETTING_STARTED : []]], style),
    "`tsmodel COMMAND --help` shows a command's options, with examples. `tsmodel --version` shows the version.",
  ].join("\n\n");
}

export function commandHelp(command: Command, style: HelpStyle): string {
  const { bold, cyan, dim } = style.colors;
  const flags = Object.entries(command.flags ?? {});
  const selecting = (is: boolean) => Object.fromEntries(flags.filter(([name]) => name in selectFlags === is));
  const examples = command.examples.map(([line, text]) => `  ${dim(`# ${text}`)}\n  ${cyan(line)}`);
  const lists = [
    ["Arguments", argumentRows(command)],
    ["Options", flagRows(selecting(false))],
    ["Selection", flagRows(selecting(true))],
    ["Common options", flagRows(commonFlags(command))],
  ] as const;
  return [
    `${command.summary}.`,
    `${bold("Usage:")} tsmodel ${command.usage} [options]`,
    ...blocks(lists, style),
    [bold("Examples:"), ...examples].join("\n"),
  ].join("\n\n");
}

export function argumentRows({ positionals = {} }: Command): HelpRow[] {
  return Object.entries(positionals).map(([name, positional]) => [`<${name}>`, meaning(positional)]);
}

export function flagRows(flags: Flags): HelpRow[] {
  return Object.entries(flags).map(([name, flag]) => {
    const letter = [flag.alias ?? []].flat().find((alias) => alias.length === 1);
    const isOn = flag.default === true || flag.describe?.includes("[default: yes");
    const value = flag.type === "number" ? " N" : flag.type === "boolean" ? "" : ` VALUE${flag.array ? "..." : ""}`;
    return [`--${isOn ? "[no-]" : ""}${name}${value}${letter ? `, -${letter}` : ""}`, meaning(flag)];
  });
}

function meaning(flag: Pick<Flags[string], "describe" | "choices" | "default" | "defaultDescription">): string {
  const { describe = "", choices, defaultDescription: fallback = flag.default } = flag;
  return `${describe}${choices ? `: ${choices.join(", ")}` : ""}${fallback === undefined ? "" : ` [default: ${fallback}]`}`;
}

/** Lists under headings, whose second columns all start at one place and wrap there. */
function blocks(lists: readonly (readonly [string, readonly HelpRow[]])[], { width, colors }: HelpStyle): string[] {
  const left = Math.max(0, ...lists.flatMap(([, rows]) => rows.map(([typed]) => typed.length))) + 2;
  const fitting = new RegExp(`\\S.{0,${Math.max(30, width - left - 3)}}(?=\\s|$)|\\S+`, "g");
  const row = ([typed, text]: HelpRow) =>
    `  ${colors.cyan(typed.padEnd(left))}${(text.match(fitting) ?? []).join(`\n  ${" ".repeat(left)}`)}`;
  return lists
    .filter(([, rows]) => rows.length > 0)
    .map(([title, rows]) => [colors.bold(`${title}:`), ...rows.map(row)].join("\n"));
}
