import { closeSync, fstatSync, openSync, readSync } from "node:fs";

/** A file's first bytes, or all of a shorter one. */
export function readHead(path: string, length: number): Buffer {
  return readEnd(path, length, "head");
}

/** A file's last bytes, or all of a shorter one. */
export function readTail(path: string, length: number): Buffer {
  return readEnd(path, length, "tail");
}

function readEnd(path: string, length: number, end: "head" | "tail"): Buffer {
  const fd = openSync(path, "r");
  try {
    const { size } = fstatSync(fd);
    const buffer = Buffer.allocUnsafe(Math.min(length, size));
    return buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, end === "tail" ? size - buffer.length : 0));
  } finally {
    closeSync(fd);
  }
}
