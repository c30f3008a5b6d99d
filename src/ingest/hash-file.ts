import { createHash } from "node:crypto";
import { createReadStream, readFileSync } from "node:fs";
import { failed, messageOf } from "../base/faults.ts";
import { localCopies } from "../storage/cache.ts";
import type { Store, StoredFile } from "../storage/store.ts";
import { transferAll } from "../storage/transfer.ts";
import type { IngestContext } from "./context.ts";
import { decompressed } from "./formats/decompress.ts";
import { Scratch } from "./scratch.ts";

const ONE_READ = 1 << 20;

/** The SHA-256 of a local file, in hex. */
export async function hashFile(path: string, size: number, signal?: AbortSignal): Promise<string> {
  const hash = createHash("sha256");
  try {
    // A web server that does not say a size is given 0.
    if (size > 0 && size <= ONE_READ) hash.update(readFileSync(path));
    else for await (const chunk of createReadStream(path, { highWaterMark: ONE_READ, signal })) hash.update(chunk);
  } catch (error) {
    signal?.throwIfAborted();
    throw failed(`Could not read ${path}: ${messageOf(error)}`);
  }
  return hash.digest("hex");
}

type Hasher = (file: StoredFile, localPath: string, context: IngestContext) => Promise<string>;

const hashBytes: Hasher = ({ size }, path, { signal }) => hashFile(path, size, signal);

/** The hash that a compressed file had before it was compressed. */
export const hashUnpacked: Hasher = async (file, path, { cacheDir, signal }) => {
  const scratch = new Scratch(cacheDir);
  try {
    const plain = await decompressed({ name: file.path, path }, { scratchFile: scratch.file, signal });
    return await hashFile(plain.path, 0, signal);
  } finally {
    await scratch.dispose();
  }
};

export async function withHashes(
  store: Store,
  files: readonly StoredFile[],
  context: IngestContext,
  hasher = hashBytes,
) {
  // A slice at a time, so that checking a whole moved raw zone stays within the cache's bound.
  const hashed: (StoredFile & { readonly hash: string })[] = [];
  for (const slice of slices(files)) {
    const copies = await localCopies(store, slice, context);
    try {
      const hash = async (file: StoredFile, index: number) => ({
        ...file,
        hash: await hasher(file, copies.paths[index] as string, context),
      });
      hashed.push(...(await transferAll(slice, hash)));
    } finally {
      await copies.release();
    }
  }
  return hashed;
}

function* slices(files: readonly StoredFile[]): Generator<StoredFile[]> {
  let [slice, bytes]: [StoredFile[], number] = [[], 0];
  for (const file of files) {
    slice.push(file);
    bytes += file.size;
    if (bytes < 2 ** 30 && slice.length < 5000) continue;
    yield slice;
    [slice, bytes] = [[], 0];
  }
  if (slice.length > 0) yield slice;
}
