import { counted, grouped } from "../../../base/wording.ts";
import { defineCommand } from "../../command.ts";
import { rowLimit } from "../../common-flags.ts";
import { clockTime } from "../../report/units.ts";
import { printable } from "../../table.ts";
import { modelPositional, storeFlag } from "./flags.ts";

export const history = defineCommand({
  usage: "history <model>",
  summary: "List the versions of a model",
  positionals: { model: modelPositional },
  flags: { limit: { type: "number", default: 20, describe: "The most versions to list; 0 for all" }, store: storeFlag },
  examples: [["tsmodel history orders", "See what each run did to a table"]],
  async run({ model, limit, store }, { api, options, format, out }) {
    const result = await api.history(model, { ...options, limit: rowLimit(limit), store });
    if (format === "json") {
      out.json(result);
      return 0;
    }
    const rows = result.versions.map((entry) => [
      String(entry.version),
      clockTime(entry.timestamp),
      entry.operation,
      ...[entry.rowsAdded, entry.rowsUpdated, entry.rowsRemoved].map((count) => (count === null ? "" : grouped(count))),
      entry.runId?.slice(0, 8) ?? "",
    ]);
    out.table(["version", "time (UTC)", "operation", "added", "updated", "removed", "run"], rows, [0, 3, 4, 5]);
    const shown = rows.length < result.total ? `The latest ${rows.length} of ` : "";
    const where = result.store === "delta" ? `the Delta table at ${result.location}` : `${result.location} in DuckLake`;
    out.line(out.colors.dim(printable(`${shown}${counted(result.total, "version")} of ${where}`)));
    return 0;
  },
});
