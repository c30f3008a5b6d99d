import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { writeFiles } from "../../scripts/write-files.ts";

export type Files = Record<string, string | Uint8Array>;

const made: string[] = [];
afterAll(() => {
  for (const dir of made) rmSync(dir, { recursive: true, force: true });
});

export { writeFiles };

/** A folder that is removed when the test file ends. */
export function tempFolder(files: Files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "tsmodel-test-")));
  made.push(dir);
  writeFiles(dir, files);
  return dir;
}
