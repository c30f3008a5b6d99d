import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const CLI_FILE = fileURLToPath(new URL("../bin/tsmodel.cjs", import.meta.url));

/** Runs a command of the built CLI on this terminal. If it fails, so does the script, with the same exit code. */
export function runTsmodel(args: readonly string[]): void {
  const { status, error } = spawnSync(process.execPath, [CLI_FILE, ...args], { stdio: "inherit" });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}
