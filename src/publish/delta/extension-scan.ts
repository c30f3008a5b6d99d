import { mkdir, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { failed, TsmodelError } from "../../base/faults.ts";
import { localCopies, scratchFolder } from "../../storage/cache.ts";
import { LocalStore } from "../../storage/local.ts";
import { loadExtension } from "../../warehouse/extensions.ts";
import { quoteName, quoteValue } from "../../warehouse/sql-text.ts";
import type { TableFolder } from "../table-folder.ts";
import type { Scan } from "../table-history.ts";
import { fromLogPath } from "./actions.ts";
import { LOG_FOLDER } from "./log.ts";
import { unreadableFeatures } from "./protocol.ts";
import type { Snapshot } from "./snapshot.ts";

/** What the extension is tested to read rightly. Any other feature is refused without trying. */
const EXTENSION_FEATURES = ["deletionVectors", "columnMapping"];

/** Reads a table that tsmodel's own reader cannot, through DuckDB's delta extension. */
export async function scanWithExtension(
  folder: TableFolder,
  snapshot: Snapshot,
  pathColumn: string,
  columnsOnly: boolean,
): Promise<Scan> {
  const { connection, store } = folder;
  const features = unreadableFeatures(snapshot);
  const uses = (names: readonly string[]) => `The Delta table at ${store.describe("")} uses ${names.join(", ")}`;
  const unknown = features.filter((name) => !EXTENSION_FEATURES.includes(name));
  if (unknown.length > 0) {
    throw failed(`${uses(unknown)}, which tsmodel does not read.`, {
      hint: "Have the engine that writes it drop that feature, or write a copy without it.",
    });
  }
  await loadExtension(connection, { name: "delta" }, folder.context.extensionDir).catch((error: unknown) => {
    const cause = error instanceof TsmodelError ? error.faults[0] : undefined;
    throw cause ? failed(`${uses(features)}, which takes an extension. ${cause.message}`, { hint: cause.hint }) : error;
  });
  const { root, release } = await localTable(folder, snapshot);
  const columns = `*, ${quoteValue(LOG_FOLDER)} as ${quoteName(pathColumn)}`;
  const scan = `delta_scan(${quoteValue(root)}, version = ${snapshot.version})`;
  return { sql: `(select ${columns} from ${scan}${columnsOnly ? " limit 0" : ""})`, release };
}

/** A remote table is copied here, so that the extension needs no credentials of its own. */
async function localTable({ store, context }: TableFolder, snapshot: Snapshot) {
  const own = store.localPath("");
  if (own !== undefined) return { root: own, release: async () => {} };
  const live = new Set(snapshot.files.map(({ path }) => fromLogPath(path)));
  const needed = (await store.list()).filter(
    ({ path }) => live.has(path) || path.startsWith(`${LOG_FOLDER}/`) || /deletion_vector_[^/]*\.bin$/.test(path),
  );
  const copies = await localCopies(store, needed, context);
  const root = await scratchFolder(context.cacheDir);
  try {
    const mirror = new LocalStore(root);
    for (const [index, { path }] of needed.entries()) {
      await mkdir(dirname(mirror.localPath(path)), { recursive: true });
      await rename(copies.paths[index] as string, mirror.localPath(path));
    }
  } finally {
    await copies.release();
  }
  return { root, release: () => rm(root, { recursive: true, force: true }) };
}
