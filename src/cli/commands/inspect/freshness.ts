import { defineCommand } from "../../command.ts";
import { selectFlags, selectOptions } from "../../common-flags.ts";
import { clockTime } from "../../report/units.ts";

function age(seconds: number | undefined): string {
  if (seconds === undefined) return "";
  const [size, unit] =
    Math.abs(seconds) >= 172_800 ? [86_400, "days"] : Math.abs(seconds) >= 7200 ? [3600, "hours"] : [60, "min"];
  return `${Math.round(seconds / size)} ${unit}`;
}

export const freshness = defineCommand({
  usage: "source freshness",
  summary: "Check the age of each source's newest rows or files",
  flags: selectFlags,
  examples: [["tsmodel source freshness --select source:shop", "Check the tables of one source"]],
  async run(args, { api, options, out, format }) {
    const results = await api.sourceFreshness({ ...options, ...selectOptions(args) });
    const rows = results.map(({ status, name, maxLoadedAt, ageSeconds, warnAfterSeconds, errorAfterSeconds }) => [
      ...[status, name, maxLoadedAt ? clockTime(maxLoadedAt.toISOString()) : "none"],
      ...[ageSeconds, warnAfterSeconds, errorAfterSeconds].map(age),
    ]);
    if (format === "json") out.json(results);
    else if (results.length === 0) out.line("No selected source declares a freshness.");
    else out.table(["status", "source", "newest (UTC)", "age", "warn after", "error after"], rows, [3, 4, 5]);
    for (const fault of results.flatMap(({ faults }) => faults)) out.error(fault);
    return results.some(({ status }) => status.endsWith("error")) ? 1 : 0;
  },
});
