import { counted } from "../../../base/wording.ts";
import { defineCommand } from "../../command.ts";

export const prune = defineCommand({
  usage: "prune",
  summary: "List, or drop, the tables and views of models that were renamed or removed",
  flags: { drop: { type: "boolean", describe: "Drop them. Only what tsmodel built is ever dropped" } },
  examples: [
    ["tsmodel prune", "List the orphans"],
    ["tsmodel prune --drop", "Drop them"],
  ],
  async run({ drop }, { api, options, out, format }) {
    const orphans = await api.prune({ ...options, drop });
    if (format === "json") out.json(orphans);
    else if (orphans.length === 0) out.line("There are no orphans.");
    else {
      out.table(
        ["relation", "kind", "built for"],
        orphans.map(({ relation, kind, builtFor }) => [relation, kind, builtFor]),
      );
      out.line(drop ? `\nDropped ${counted(orphans.length, "orphan")}.` : "\nNothing was dropped; --drop does that.");
    }
    return 0;
  },
});
