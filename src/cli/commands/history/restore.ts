import { invalid } from "../../../base/faults.ts";
import { counted } from "../../../base/wording.ts";
import type { Restored } from "../../../index.ts";
import { defineCommand, textFlag } from "../../command.ts";
import { printable } from "../../table.ts";
import { modelsPositional, NO_TABLES, storeFlag, versionNumber } from "./flags.ts";

export const restore = defineCommand({
  usage: "restore [models..]",
  summary: "Put a model back to a version, or every model back as a run left it",
  positionals: { models: { ...modelsPositional, describe: "One model; with --run, any number [default: all]" } },
  flags: {
    version: textFlag("The version to go back to"),
    timestamp: textFlag("Go back to the version that was the latest at this time"),
    run: textFlag("Go back to how this run left things; the start of its id will do"),
    store: storeFlag,
    "dry-run": { type: "boolean", describe: "Say what would be restored, and change nothing" },
  },
  examples: [
    ["tsmodel restore orders --version 3", "Undo what came after version 3"],
    ["tsmodel restore --run 7f3a9c21", "Undo every run after that one"],
  ],
  async run({ models, version, timestamp, run, store, "dry-run": dryRun }, { api, options, format, out }) {
    if (version !== undefined && timestamp !== undefined) throw invalid("Give --version or --timestamp, not both.");
    const byTime = timestamp === undefined ? undefined : { timestamp };
    const to = version === undefined ? byTime : { version: versionNumber(version) };
    const results = await api.restore({ ...options, models, to, run, store, dryRun });
    if (format === "json") {
      out.json(results);
      return 0;
    }
    for (const result of results) if (result.status !== "unchanged") out.line(printable(describe(result, dryRun)));
    const unchanged = results.filter(({ status }) => status === "unchanged").length;
    if (unchanged > 0) out.line(`${counted(unchanged, "model")} had not changed since that run.`);
    if (results.length === 0) out.line(NO_TABLES);
    if (!dryRun && results.some(({ status }) => status === "restored"))
      out.note("The next run loads the undone files again. Mend or exclude them first.");
    return 0;
  },
});

function describe({ model, status, from, rows = 0, version }: Restored, dryRun = false): string {
  if (status === "newer") return `${model} was first built after that run, and is left as it is.`;
  const what = `${model} to version ${from} (${counted(rows, "row")})`;
  return dryRun
    ? `Would restore ${what}.`
    : `Restored ${what}${version === undefined ? "" : `, as Delta version ${version}`}.`;
}
