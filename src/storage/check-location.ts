import { existsSync } from "node:fs";
import { failed } from "../base/faults.ts";
import { inStore } from "./open-store.ts";
import type { StorageOptions } from "./options.ts";
import type { StorageContext } from "./store.ts";

/** Throws unless a folder exists, or a bucket answers to the credentials. It writes nothing, and lists next to nothing. */
export function checkLocation(
  location: string,
  options: StorageOptions | undefined,
  context: StorageContext,
): Promise<void> {
  return inStore(location, { max_attempts: 2, ...options }, context, async (store) => {
    if (store.kind === "local" && !existsSync(location)) throw failed(`There is no folder ${location}.`);
    if (store.kind === "http") await store.stat("");
    else await store.list(".tsmodel-check", 1);
  });
}
