import { counted, grouped } from "../../../base/wording.ts";
import type { ModelDiff } from "../../../index.ts";
import { defineCommand, listFlag } from "../../command.ts";
import { rowLimit } from "../../common-flags.ts";
import type { Output } from "../../output.ts";
import { printable, shownCell } from "../../table.ts";
import { modelPositional, momentOf, storeFlag } from "./flags.ts";

export const diff = defineCommand({
  usage: "diff <model> [from] [to]",
  summary: "Compare two versions of a model",
  positionals: {
    model: modelPositional,
    from: { type: "string", describe: "A version or a time [default: the version before]" },
    to: { type: "string", describe: "A version or a time [default: the latest]" },
  },
  flags: {
    key: listFlag("The columns that identify a row [default: unique_key, else whole rows]"),
    ignore: listFlag("Columns to leave out"),
    limit: { type: "number", default: 5, describe: "The most rows to show of each kind; 0 for all" },
    store: storeFlag,
  },
  examples: [
    ["tsmodel diff orders", "See what the latest version changed"],
    ["tsmodel diff orders 3 7 --key order_id", "Compare two versions, row by row"],
    ["tsmodel diff orders 2026-03-01", "See what has changed since a day began"],
  ],
  async run({ model, from, to, key, ignore, limit, store }, { api, options, format, out }) {
    const names = (list: string[] | undefined) => list?.flatMap((text) => text.split(",")).map((name) => name.trim());
    const result = await api.diff(model, {
      ...options,
      ...{ from: momentOf(from), to: momentOf(to), key: names(key), ignore: names(ignore), store },
      limit: rowLimit(limit) ?? Number.POSITIVE_INFINITY,
    });
    if (format === "json") out.json(result);
    else printDiff(out, result);
    return 0;
  },
});

function printDiff(out: Output, { model, from, to, schema, key, rows, changedColumns, samples }: ModelDiff): void {
  const { bold, green, red, yellow } = out.colors;
  out.line(bold(printable(`${model}: version ${from} to ${to}`)));
  for (const { name, type } of schema.added) out.line(green(printable(`+ column ${name} ${type}`)));
  for (const { name, type } of schema.removed) out.line(red(printable(`- column ${name} ${type}`)));
  for (const column of schema.retyped)
    out.line(yellow(printable(`~ column ${column.name} ${column.from} to ${column.to}`)));
  const changed = key.length > 0 ? `, ${grouped(rows.changed)} changed` : "";
  const matched = key.length > 0 ? `by ${key.join(", ")}` : "whole rows; give --key to see changed values";
  const counts = `${counted(rows.added, "row")} added, ${grouped(rows.removed)} removed${changed}`;
  out.line(printable(`${counts}, ${grouped(rows.same)} the same (${matched})`));
  const columns = Object.entries(changedColumns).map(([name, count]) => `${name} (${grouped(count)})`);
  if (columns.length > 0) out.line(printable(`Changed columns: ${columns.join(", ")}`));

  const heading = (title: string, count: number, total: number) =>
    out.line(`\n${bold(title)}${count < total ? ` (${count} of ${grouped(total)})` : ""}`);
  for (const [title, kind] of [
    ["Added", "added"],
    ["Removed", "removed"],
  ] as const) {
    const [first] = samples[kind];
    if (!first) continue;
    heading(title, samples[kind].length, rows[kind]);
    out.rows({
      columns: Object.keys(first).map((name) => ({ name, type: "" })),
      rows: samples[kind].map(Object.values),
    });
  }
  if (samples.changed.length === 0) return;
  heading("Changed", samples.changed.length, rows.changed);
  const lines = samples.changed.flatMap((row) =>
    Object.entries(row.values).map(([name, value]) => [
      row.key.map(shownCell).join(", "),
      name,
      shownCell(value.from),
      shownCell(value.to),
    ]),
  );
  out.table([key.join(", "), "column", "from", "to"], lines);
}
