import { type Command, type Flags, nameOf } from "../src/cli/command.ts";
import { runFlags } from "../src/cli/commands/building/running.ts";
import { sections } from "../src/cli/commands/index.ts";
import { commonFlags, selectFlags } from "../src/cli/common-flags.ts";
import { argumentRows, flagRows, type HelpRow } from "../src/cli/help.ts";

const MARKER = "<!-- `npm run generate` writes the rest of this page from the commands themselves. -->";

/** Flags that several commands take are listed once. */
const SHARED: Readonly<Record<string, Flags>> = {
  "Selection options": selectFlags,
  "Build options": Object.fromEntries(Object.entries(runFlags).filter(([name]) => !(name in selectFlags))),
};

/** docs/cli.md, with its reference made anew. */
export function withCliReference(page: string): string {
  const parts = [
    page.slice(0, page.indexOf(MARKER)) + MARKER,
    "## Common options",
    table(flagRows(commonFlags())),
    ...Object.entries(SHARED).flatMap(([title, flags]) => [`## ${title}`, table(flagRows(flags))]),
    ...sections.flatMap(({ title, commands }) => [`## Commands: ${title.toLowerCase()}`, ...commands.flatMap(entry)]),
  ];
  return `${parts.join("\n\n")}\n`;
}

function entry(command: Command): string[] {
  const { usage, summary, aliases = [], formats = [], flags = {}, examples } = command;
  const shared = Object.entries(SHARED).filter(([, group]) =>
    Object.entries(group).every(([name, flag]) => flags[name] === flag),
  );
  const own = Object.entries(flags).filter(([name]) => !shared.some(([, group]) => name in group));
  const rows = [...argumentRows(command), ...flagRows(Object.fromEntries(own))];
  const code = (words: readonly string[]) => words.map((word) => `\`${word}\``).join(", ");
  const sentences = [
    `\`tsmodel ${usage}\`: ${prose(summary)}.`,
    aliases.length > 0 && `Also ${code(aliases)}.`,
    shared.length > 0 && `Takes the ${shared.map(([title]) => link(title)).join(" and the ")}.`,
    formats.length > 0 && `\`--format\` also takes ${code(formats)}.`,
  ];
  const width = Math.max(...examples.map(([line]) => line.length));
  return [
    `### ${nameOf(command)}`,
    sentences.filter(Boolean).join(" "),
    ...(rows.length > 0 ? [table(rows)] : []),
    ["```sh", ...examples.map(([line, text]) => `${line.padEnd(width)}  # ${text}`), "```"].join("\n"),
  ];
}

function link(title: string): string {
  return `[${title.toLowerCase()}](#${title.toLowerCase().replaceAll(" ", "-")})`;
}

function table(rows: readonly HelpRow[]): string {
  const lines = rows.map(([typed, text]) => `| \`${typed}\` | ${prose(text)} |`);
  return ["| Option | Meaning |", "|---|---|", ...lines].join("\n");
}

function prose(text: string): string {
  return text.replace(/[|<*]/g, "\\$&");
}
