import { createHash, hash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";
import { invalid, messageOf } from "../base/faults.ts";
import type { ProjectFile } from "../project/project.ts";

/** dbt's checksum, so that its manifests and ours can be compared. */
export function checksumOf(text: string): string {
  return hash("sha256", text.trim(), "hex");
}

const SPACE = new Set(Buffer.from(" \t\r\n"));

/** Without the white space at its end, as in dbt's manifest. In pieces, since a seed can be larger than a string. */
export function seedChecksum({ path, file }: ProjectFile): string {
  const sum = createHash("sha256");
  const piece = Buffer.allocUnsafe(1 << 16);
  let handle: number | undefined;
  try {
    handle = openSync(path, "r");
    const held: Buffer[] = [];
    for (let size = readSync(handle, piece); size > 0; size = readSync(handle, piece)) {
      const end = piece.subarray(0, size).findLastIndex((byte) => !SPACE.has(byte)) + 1;
      if (end > 0) for (const bytes of [...held.splice(0), piece.subarray(0, end)]) sum.update(bytes);
      held.push(Buffer.from(piece.subarray(end, size)));
    }
  } catch (error) {
    throw invalid(`The seed cannot be read: ${messageOf(error)}`, { place: { file } });
  } finally {
    if (handle !== undefined) closeSync(handle);
  }
  return sum.digest("hex");
}
