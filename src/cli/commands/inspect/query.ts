import { text } from "node:stream/consumers";
import { defineCommand } from "../../command.ts";
import { rowLimit } from "../../common-flags.ts";
import { printRows } from "../../report/rows.ts";
import { printable } from "../../table.ts";

const ROWS_ON_SCREEN = 200;

export const query = defineCommand({
  usage: "query <sql>",
  summary: "Run SQL on the warehouse, with ref() and macros",
  positionals: {
    sql: {
      type: "string",
      demandOption: true,
      describe: "The query, which is rendered as a template; - reads it from stdin",
    },
  },
  flags: {
    write: { type: "boolean", describe: "Let it change the warehouse" },
    limit: {
      type: "number",
      describe: `The most rows to print; 0 for all [default: ${ROWS_ON_SCREEN} as text, else all]`,
    },
  },
  formats: ["csv"],
  examples: [
    ['tsmodel query "from gold.orders"', "Look at a table"],
    [`tsmodel query "from {{ ref('orders') }}" --format csv > orders.csv`, "Export a model"],
    ["tsmodel query - < report.sql", "Run the query in a file"],
  ],
  async run({ sql, write, limit }, context) {
    const most = rowLimit(limit ?? (context.format === "text" ? ROWS_ON_SCREEN : 0));
    const template = sql === "-" ? await text(process.stdin) : sql;
    const result = await context.api.query(template, { ...context.options, write, limit: most });
    if (context.format === "text" && result.columns[1]?.name === "explain_value")
      for (const [, plan] of result.rows) context.out.line(printable(String(plan).trimEnd()));
    else printRows(context, result);
    return 0;
  },
});
