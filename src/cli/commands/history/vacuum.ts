import { counted } from "../../../base/wording.ts";
import type { Vacuumed } from "../../../index.ts";
import { defineCommand } from "../../command.ts";
import { sizeText } from "../../report/units.ts";
import { printable } from "../../table.ts";
import { modelsPositional, NO_TABLES } from "./flags.ts";

export const vacuum = defineCommand({
  usage: "vacuum [models..]",
  summary: "Delete the files that only old versions need",
  positionals: { models: modelsPositional },
  flags: {
    retain: {
      type: "string",
      describe: 'How much history to keep: hours, or such as "30 days" [default: the model\'s retain, else 168]',
    },
    force: { type: "boolean", describe: "Allow less than the model's own retention" },
    "dry-run": { type: "boolean", describe: "List the files, and delete nothing" },
  },
  examples: [
    ["tsmodel vacuum --dry-run", "See what would go"],
    ["tsmodel vacuum orders --retain 0 --force", "Keep only a table's latest version"],
  ],
  async run({ models, retain, force, "dry-run": dryRun = false }, { api, options, format, out }) {
    const tables = await api.vacuum({ ...options, models, retain, force, dryRun });
    if (format === "json") {
      out.json(tables);
      return 0;
    }
    for (const table of tables) {
      out.line(printable(describe(table, dryRun)));
      if (dryRun) for (const file of table.files) out.line(out.colors.dim(printable(`  ${file}`)));
    }
    if (tables.length === 0) out.line(NO_TABLES);
    return 0;
  },
});

function describe({ model, retainHours, files, bytes = 0, snapshots }: Vacuumed, dryRun: boolean): string {
  const kept = `keeping ${counted(retainHours, "hour")}`;
  const count = counted(files.length, "file");
  if (snapshots === undefined) {
    const size = files.length > 0 ? ` (${sizeText(bytes)})` : "";
    return `${model}: ${dryRun ? "would delete" : "deleted"} ${count}${size}, ${kept}`;
  }
  const expired = counted(snapshots, "snapshot");
  const done = dryRun ? `would expire ${expired} and delete their files` : `expired ${expired} and deleted ${count}`;
  return `DuckLake: ${done}, ${kept}, the longest retention of any model`;
}
