import { isTest } from "../../../base/node-kinds.ts";
import { counted, grouped, listed } from "../../../base/wording.ts";
import type { CheckedNode } from "../../../index.ts";
import { defineCommand } from "../../command.ts";
import { selectFlags, selectOptions } from "../../common-flags.ts";
import type { Output } from "../../output.ts";
import { printable } from "../../table.ts";

const { defer: _defer, "favor-state": _favorState, ...flags } = selectFlags;

export const check = defineCommand({
  usage: "check",
  summary: "Bind every model and test without touching data",
  flags: { ...flags, strict: { type: "boolean", describe: "Also fail on warnings and on what could not be checked" } },
  examples: [
    ["tsmodel check", "Find unknown columns, type errors and broken contracts, with no warehouse"],
    ["tsmodel check --select stg_orders+", "What a change to stg_orders breaks"],
  ],
  async run(args, { api, options, out, format }) {
    const result = await api.check({ ...options, ...selectOptions({ ...args, defer: false, "favor-state": false }) });
    if (format === "json") out.json(result);
    else report(result.nodes, out);
    const spotless = result.nodes.every(({ status, warnings }) => status === "passed" && warnings.length === 0);
    return (args.strict ? spotless : result.ok) ? 0 : 1;
  },
});

function report(nodes: readonly CheckedNode[], out: Output): void {
  const { red, yellow, green } = out.colors;
  const having = (wanted: CheckedNode["status"]) => nodes.filter(({ status }) => status === wanted);
  const [failed, unchecked] = [having("failed"), having("unchecked")];
  for (const fault of nodes.flatMap(({ warnings }) => warnings))
    out.line(`${out.describe(fault, yellow("Warning"))}\n`);
  for (const fault of nodes.flatMap(({ faults }) => faults)) out.line(`${out.describe(fault, red("Error"))}\n`);

  const shown = new Set(nodes.map(({ id }) => id));
  // Where the cause has an entry of its own, all that merely waits for one is said once, and last.
  const groupOf = ({ blockedBy, reason }: CheckedNode) =>
    blockedBy !== undefined && shown.has(blockedBy) ? undefined : reason;
  for (const group of [...new Set(unchecked.map(groupOf))].sort((a, b) => Number(!a) - Number(!b))) {
    const alike = unchecked.filter((node) => groupOf(node) === group);
    const reason = group ?? (alike.length === 1 ? alike[0]?.reason : "Each depends on something above.");
    const tests = alike.filter(isTest).length;
    const names = listed(
      alike.filter((node) => !isTest(node)).map(({ name }) => name),
      8,
    );
    const subjects = alike.length === 1 ? [alike[0]?.name] : [names, tests > 0 && counted(tests, "test")];
    out.line(
      `${yellow("Unchecked")} ${printable(subjects.filter(Boolean).join("; "))}\n  ${printable(reason ?? "")}\n`,
    );
  }

  const tests = nodes.filter(isTest).length;
  const models = nodes.filter(({ kind }) => kind === "model").length;
  const others = nodes.length - tests - models;
  const scope = [
    counted(models, "model"),
    counted(tests, "test"),
    ...(others > 0 ? [counted(others, "other node")] : []),
  ];
  const outcome = [
    green(`${grouped(having("passed").length)} passed`),
    ...(failed.length > 0 ? [red(`${grouped(failed.length)} failed`)] : []),
    ...(unchecked.length > 0 ? [yellow(`${grouped(unchecked.length)} unchecked`)] : []),
  ];
  out.line(`Checked ${scope.join(", ")}: ${outcome.join(", ")}.`);
}
