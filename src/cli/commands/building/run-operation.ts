import { TsmodelError } from "../../../base/faults.ts";
import { type CommandContext, defineCommand } from "../../command.ts";
import { printable } from "../../table.ts";

export const runOperation = defineCommand({
  usage: "run-operation <macro>",
  summary: "Call a macro, with the warehouse open for writing",
  positionals: { macro: { type: "string", demandOption: true, describe: "Its name, or package.name" } },
  flags: { args: { type: "string", describe: "Its arguments, as YAML: '{days: 7}'" } },
  examples: [["tsmodel run-operation archive_orders --args '{days: 90}'", "Call a macro with one argument"]],
  async run({ macro, args }, { api, options, format, out }) {
    const result = await api.runOperation(macro, { ...options, args: parseArguments(args, api) });
    if (format === "json") out.json({ macro, result: result ?? null });
    else if (typeof result === "string") {
      if (result.trim()) out.line(printable(result.trim()));
    } else if (result !== null && result !== undefined) out.json(result);
    return 0;
  },
});

/** They are written just as `--vars` are. */
function parseArguments(text: string | undefined, api: CommandContext["api"]) {
  try {
    return text === undefined ? undefined : api.parseVars(text);
  } catch (error) {
    if (!(error instanceof TsmodelError)) throw error;
    const renamed = (words: string) => words.replaceAll("--vars", "--args");
    throw new TsmodelError(
      error.kind,
      error.faults.map(({ message, hint }) => ({ message: renamed(message), hint: hint && renamed(hint) })),
    );
  }
}
