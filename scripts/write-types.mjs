// Writes the package's type declarations. tsc gives one for every source file, and only those that the API's types reach are kept.
import { execFileSync } from "node:child_process";
import { readdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";

const FOLDER = "dist/types";
const typescript = createRequire(import.meta.url).resolve("typescript/package.json");
const tsc = (args, options) => execFileSync(process.execPath, [join(dirname(typescript), "bin/tsc"), ...args], options);

rmSync(FOLDER, { recursive: true, force: true });
tsc(["--project", "tsconfig.build.json"], { stdio: "inherit" });
const listing = ["--ignoreConfig", "--listFilesOnly", "--module", "nodenext", join(FOLDER, "index.d.ts")];
const reached = new Set(
  tsc(listing, { encoding: "utf8" })
    .split(/\r?\n/)
    .map((file) => resolve(file)),
);
for (const name of readdirSync(FOLDER, { recursive: true })) {
  if (name.endsWith(".d.ts") && !reached.has(resolve(FOLDER, name))) rmSync(join(FOLDER, name));
}
