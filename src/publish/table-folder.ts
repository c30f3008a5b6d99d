import type { PublishConfig } from "../project/node-config.ts";
import type { CacheContext } from "../storage/cache.ts";
import { joinLocation } from "../storage/location.ts";
import { inStore } from "../storage/open-store.ts";
import type { Store } from "../storage/store.ts";
import type { Connection } from "../warehouse/connection.ts";

/** A published table's folder, with the engine that reads and writes its files. */
export interface TableFolder {
  readonly connection: Connection;
  readonly store: Store;
  readonly context: CacheContext;
}

/** Lends `work` the folder that a model is published to. */
export function inTableFolder<T>(
  connection: Connection,
  { name, publish, context }: { name: string; publish: PublishConfig; context: CacheContext },
  work: (folder: TableFolder) => Promise<T>,
): Promise<T> {
  return inStore(joinLocation(publish.to, name), publish.storage, context, (store) =>
    work({ connection, store, context }),
  );
}

/** Files that a desktop leaves in any folder that it has shown. */
export function isDesktopLitter(path: string): boolean {
  return /(^|\/)(\.DS_Store|Thumbs\.db|desktop\.ini)$/.test(path);
}
