import { counted } from "../../../base/wording.ts";
import { defineCommand } from "../../command.ts";
import { selectFlags, selectOptions } from "../../common-flags.ts";
import { printable } from "../../table.ts";

export const compile = defineCommand({
  usage: "compile",
  summary: "Render models and tests to SQL, under target/compiled",
  flags: {
    ...selectFlags,
    "full-refresh": { type: "boolean", describe: "Render incremental models as for a rebuild" },
  },
  examples: [
    ["tsmodel compile", "Render everything"],
    ["tsmodel compile --select orders", "Print the SQL of one model"],
  ],
  async run(args, { api, options, out, format }) {
    const nodes = await api.compile({ ...options, ...selectOptions(args), fullRefresh: args["full-refresh"] });
    const models = nodes.filter(({ kind }) => kind !== "test");
    const [only, another] = models.length > 0 ? models : nodes;
    if (format === "json") out.json(nodes);
    else if (args.select && only && !another) out.line(printable(only.sql.trim()));
    else
      out.line(
        `Compiled ${counted(models.length, "model")} and ${counted(nodes.length - models.length, "test")} into target/compiled.`,
      );
    return 0;
  },
});
