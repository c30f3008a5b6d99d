import { defineCommand } from "../../command.ts";
import { runCommand, runFlags } from "./running.ts";

export const test = defineCommand({
  usage: "test",
  summary: "Run data tests and unit tests",
  flags: runFlags,
  examples: [
    ["tsmodel test", "Run every test"],
    ["tsmodel test --select orders,test_type:unit", "Run the unit tests of one model"],
  ],
  run: (args, context) => runCommand("test", args, context),
});
