import type { InferredOptionTypes, Options, PositionalOptions } from "yargs";
import type * as Api from "../index.ts";
import type { CommonOptions } from "../index.ts";
import type { Output } from "./output.ts";

/** What a command is given besides its own flags. */
export interface CommandContext {
  /** Loaded only once a command runs, so that `--help` stays quick. */
  readonly api: typeof Api;
  /** From the flags that every command takes. `signal` aborts on Ctrl-C and SIGTERM; `onEvent` prints warnings and logs. */
  readonly options: CommonOptions & Required<Pick<CommonOptions, "signal" | "onEvent">>;
  /** The value of `--format`. */
  readonly format: string;
  readonly out: Output;
}

export type Flags = Record<string, Options>;
type Positionals = Record<string, PositionalOptions>;

export interface Command<F extends Flags = Flags, P extends Positionals = Positionals> {
  /** In yargs' notation: `history <model>`. Two words, as in `docs serve`, make a subcommand. */
  readonly usage: string;
  readonly summary: string;
  readonly aliases?: readonly string[];
  readonly positionals?: P;
  readonly flags?: F;
  /** What `--format` takes besides `text` and `json`. */
  readonly formats?: readonly string[];
  /** Each a command line and what it does. */
  readonly examples: readonly (readonly [string, string])[];
  /** Gives the exit code. A `TsmodelError` that it throws is printed, and sets the code. */
  run(args: InferredOptionTypes<F> & InferredOptionTypes<P>, context: CommandContext): Promise<number>;
}

export interface Section {
  readonly title: string;
  readonly commands: readonly Command[];
}

/** What is typed to call it: `build`, `docs serve`. */
export function nameOf({ usage }: Command): string {
  return usage.replace(/ [<[].*/, "");
}

export const textFlag = (describe: string) => ({ type: "string", describe }) as const;
export const listFlag = (describe: string) => ({ type: "string", array: true, describe }) as const;

export function defineCommand<
  const F extends Flags = Record<never, never>,
  const P extends Positionals = Record<never, never>,
>(command: Command<F, P>): Command {
  return command as unknown as Command;
}
