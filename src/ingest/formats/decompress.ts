import { createReadStream, createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { messageOf } from "../../base/faults.ts";
import { readHead } from "../../base/file-ends.ts";
import { fileError, type OpenOptions, type RawFile } from "./raw-table.ts";

/**
 * The file itself, or an unpacked copy if its first bytes say gzip or zstd. Unpacking it once lets every later
 * step see plain bytes, and lets DuckDB read it on all its threads.
 */
export async function decompressed(
  file: RawFile,
  { scratchFile, signal }: Pick<OpenOptions, "scratchFile" | "signal">,
): Promise<RawFile> {
  const kind = compressionOf(file);
  if (kind === undefined) return file;
  const path = await scratchFile();
  const [input, output] = [createReadStream(file.path), createWriteStream(path)];
  try {
    if (kind === "gzip") await pipeline(input, createGunzip({ chunkSize: 1 << 20 }), output, { signal });
    else await pipeline(input, unzstd, output, { signal });
  } catch (error) {
    signal?.throwIfAborted();
    throw fileError(
      file,
      undefined,
      `could not unpack this ${kind} file (${messageOf(error)}).`,
      "It may be half copied: copy it again.",
    );
  }
  return { name: file.name, path };
}

export function compressionOf({ path }: RawFile): "gzip" | "zstd" | undefined {
  const magic = readHead(path, 4).toString("hex");
  return magic.startsWith("1f8b") ? "gzip" : /^(28b52ffd|5.2a4d18)$/.test(magic) ? "zstd" : undefined;
}

async function* unzstd(input: AsyncIterable<Buffer>): AsyncGenerator<Uint8Array> {
  const { Decompress } = await import("fzstd");
  const ready: Uint8Array[] = [];
  const stream = new Decompress((chunk) => ready.push(chunk));
  for await (const chunk of input) {
    // A few bytes can stand for megabytes, so they go in a little at a time.
    for (let at = 0; at < chunk.length; at += 4096) {
      stream.push(chunk.subarray(at, at + 4096));
      yield* ready.splice(0);
    }
  }
  stream.push(new Uint8Array(), true);
  yield* ready;
}
