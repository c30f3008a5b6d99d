import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const STALE_MS = 15 * 60_000;

/** Where other programs are installed for tests and comparisons. */
export const toolsDir = process.env.TSMODEL_TOOLS ?? join(homedir(), ".cache", "tsmodel-tools");

/** A cached virtual environment with these pip packages. Gives the folder of its programs, `python` among them. */
export async function pythonEnv(name: string, packages: readonly string[]): Promise<string> {
  const dir = join(toolsDir, `${name}-${createHash("sha256").update(packages.join(" ")).digest("hex").slice(0, 8)}`);
  const bin = join(dir, process.platform === "win32" ? "Scripts" : "bin");
  const [ready, lock] = [join(dir, "ready"), `${dir}.lock`];
  mkdirSync(toolsDir, { recursive: true });
  while (!existsSync(ready)) {
    if (!takeLock(lock)) {
      await sleep(1000);
      continue;
    }
    try {
      // Whoever had the lock may have finished just now, and be using it.
      if (existsSync(ready)) break;
      execFileSync("python3", ["-m", "venv", "--clear", dir], { stdio: "inherit" });
      const flags = ["--quiet", "--disable-pip-version-check", "--no-compile"];
      execFileSync(join(bin, "python"), ["-m", "pip", "install", ...flags, ...packages], { stdio: "inherit" });
      writeFileSync(ready, "");
    } finally {
      rmSync(lock, { force: true });
    }
  }
  return bin;
}

/** Test files run side by side, and may ask for one environment at once. */
function takeLock(lock: string): boolean {
  try {
    writeFileSync(lock, "", { flag: "wx" });
    return true;
  } catch {
    if (Date.now() - (statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now()) > STALE_MS)
      rmSync(lock, { force: true });
    return false;
  }
}
