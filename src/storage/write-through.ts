import { rm } from "node:fs/promises";
import { join } from "node:path";
import { scratchFolder } from "./cache.ts";
import { LocalStore } from "./local.ts";
import type { Store, StoredFile } from "./store.ts";
import { transferAll } from "./transfer.ts";

/**
 * Lets DuckDB write to any store. `write` fills an empty local folder, and every file in it then goes to the same
 * relative path in the store, each atomically. If `write` throws, nothing arrives.
 */
export async function writeThrough<T>(
  store: Store,
  cacheDir: string,
  write: (folder: string) => Promise<T>,
): Promise<{ result: T; files: StoredFile[] }> {
  const folder = await scratchFolder(cacheDir);
  try {
    const result = await write(folder);
    const files = await new LocalStore(folder).list();
    await transferAll(files, ({ path }) => store.upload(path, join(folder, path), { move: true }));
    return { result, files };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
