import { invalid } from "../../../base/faults.ts";
import { defineCommand } from "../../command.ts";
import { rowLimit, selectFlags, selectOptions } from "../../common-flags.ts";
import { printRows } from "../../report/rows.ts";

export const show = defineCommand({
  usage: "show [node]",
  summary: "Preview the rows of a model, test or source without storing them",
  positionals: { node: { type: "string", describe: "The same as --select" } },
  flags: {
    ...selectFlags,
    inline: { type: "string", describe: "SQL to preview in place of a node" },
    limit: { type: "number", default: 5, describe: "The most rows to print; 0 for all" },
  },
  formats: ["csv"],
  examples: [
    ["tsmodel show orders", "Run the query of orders, and print its first rows"],
    ["tsmodel show orders --limit 0 --format csv", "All its rows, as CSV"],
  ],
  async run(args, context) {
    const options = { ...context.options, ...selectOptions(args), limit: rowLimit(args.limit) };
    const select = args.node === undefined ? args.select : [args.node];
    if ([args.node, args.select, args.selector, args.inline].filter((given) => given !== undefined).length !== 1)
      throw invalid("show takes either one node or --inline SQL.", { hint: "For example: tsmodel show orders" });
    printRows(
      context,
      await (args.inline === undefined
        ? context.api.show({ ...options, select })
        : context.api.query(args.inline, options)),
    );
    return 0;
  },
});
