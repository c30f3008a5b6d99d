import { statSync } from "node:fs";
import { messageOf } from "../base/faults.ts";
import { digest } from "../base/hash.ts";
import type { Manifest } from "../compile/manifest.ts";
import { projectContext, withStore } from "../ingest/context.ts";
import type { FileSource } from "../ingest/file-source.ts";
import { listFiles } from "../ingest/list-files.ts";
import { isUrl } from "../storage/location.ts";

/** Each listing of a bucket is a paid request. */
const REMOTE_EVERY_MS = 30_000;

/** A function that gives a digest of the listings of a project's raw files and seeds. */
export function rawStamps({ nodes, project }: Manifest): () => Promise<string> {
  const context = projectContext(project, () => {});
  const remote = new Map<FileSource, { at: number; stamp: string }>();
  const stampOf = async (source: FileSource) => {
    const last = remote.get(source);
    if (last && Date.now() - last.at < REMOTE_EVERY_MS) return last.stamp;
    // A source that cannot be listed is the build's to report; here it only matters when that changes.
    const stamp = await withStore(source, context, (store) => listFiles(store, source)).then(
      (files) => digest(files.map(({ path, size, stamp }) => [path, size, stamp])),
      messageOf,
    );
    if (isUrl(source.location)) remote.set(source, { at: Date.now(), stamp });
    return stamp;
  };
  return async () => {
    const stamps: unknown[] = [];
    for (const node of nodes.values()) {
      if (node.kind === "seed") stamps.push(statSync(node.path, { throwIfNoEntry: false })?.mtimeMs);
      if (node.kind === "source" && node.files) stamps.push(await stampOf(node.files));
    }
    return digest(stamps);
  };
}
