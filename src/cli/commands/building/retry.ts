import { defineCommand } from "../../command.ts";
import { reporter, runFlags } from "./running.ts";

export const retry = defineCommand({
  usage: "retry",
  summary: "Run again what failed or was skipped in the last run",
  flags: { "allow-data-loss": runFlags["allow-data-loss"] },
  examples: [["tsmodel retry", "Go on from the failure, with the last run's options"]],
  async run(args, context) {
    const { options, finish, stop } = await reporter(context);
    return finish(await context.api.retry({ ...options, allowDataLoss: args["allow-data-loss"] }).finally(stop));
  },
});
