import { defineCommand } from "../../command.ts";
import { runCommand, runFlags } from "./running.ts";

export const snapshot = defineCommand({
  usage: "snapshot",
  summary: "Record what has changed in each snapshot",
  flags: runFlags,
  examples: [["tsmodel snapshot", "Take every snapshot"]],
  run: (args, context) => runCommand("snapshot", args, context),
});
