import { join } from "node:path";
import { invalid, TsmodelError } from "../base/faults.ts";
import type { Manifest } from "../compile/manifest.ts";
import { writeWhole } from "./artifacts.ts";
import { type CommonOptions, loadManifest, withSession } from "./session.ts";

const MOST_SAMPLE_ROWS = 1000;
const DEFAULT_PORT = 8080;

/** How much of the data itself the docs site holds. By default it has counts and declared charts, and no rows. */
export interface DocsOptions extends CommonOptions {
  /** Counts each column's nulls and distinct values, which scans every table and view. On by default. */
  readonly stats?: boolean;
  /** Adds each column's least and greatest value, and the data that error messages quote. */
  readonly values?: boolean;
  /** Adds this many rows of each table and view. */
  readonly sampleRows?: number;
}

export interface GeneratedDocs {
  /** The absolute path of index.html. */
  readonly file: string;
  readonly bytes: number;
}

/**
 * Writes the docs site as one file, `target/docs/index.html`, with manifest.json and catalog.json.
 * It reads the warehouse, which need not exist yet, and changes nothing there.
 *
 * @example
 * const { file } = await generateDocs({ projectDir: "shop", sampleRows: 5 });
 */
export async function generateDocs(options: DocsOptions = {}): Promise<GeneratedDocs> {
  const manifest = await loadManifest(options, "docs generate");
  const { files } = await readEdition(manifest, options, false);
  const { targetDir } = manifest.project;
  for (const [name, text] of files) {
    writeWhole(join(targetDir, "docs", name), text);
    // Tools made for dbt look for these in the target folder itself.
    if (name.endsWith(".json")) writeWhole(join(targetDir, name), text);
  }
  return { file: join(targetDir, "docs", "index.html"), bytes: Buffer.byteLength(files.get("index.html") ?? "") };
}

export interface ServeDocsOptions extends DocsOptions {
  /** 0 takes any free one. Without it, 8080 if that is free. */
  readonly port?: number;
}

export interface DocsServer {
  readonly url: string;
  /** Settles once the server has stopped, by `close` or by the options' `signal`. */
  readonly closed: Promise<void>;
  close(): Promise<void>;
}

/**
 * Serves the docs site on loopback, and makes it anew when a project file changes or a run ends.
 * The warehouse is open only while it is being read.
 *
 * @example
 * const server = await serveDocs({ projectDir: "shop", port: 0 });
 * console.log(server.url);
 * await server.close();
 */
export async function serveDocs(given: ServeDocsOptions = {}): Promise<DocsServer> {
  const { port = DEFAULT_PORT, onEvent } = given;
  requireWhole("A port", port, 65_535);
  const [{ SiteServer }, { followChanges, siteStamp }] = await Promise.all([
    import("../site/server.ts"),
    import("../site/follow-changes.ts"),
  ]);
  const stop = new AbortController();
  const options = { ...given, signal: AbortSignal.any([stop.signal, given.signal ?? stop.signal]) };
  const manifest = await loadManifest(options, "docs serve");
  const stamp = () => siteStamp(manifest.project.dir, manifest.project.targetDir);
  const since = await stamp();
  const server = new SiteServer(await readEdition(manifest, options, true));
  const url = await server.listen(port, given.port === undefined);

  const refresh = async () => {
    try {
      server.publish(await readEdition(await loadManifest(options, "docs serve"), options, true));
      onEvent?.({ type: "log", message: "The site is up to date." });
    } catch (error) {
      if (!(error instanceof TsmodelError)) throw error;
      server.report(error.message);
      for (const fault of error.faults) onEvent?.({ type: "warning", fault });
    }
  };
  const closed = followChanges(stamp, since, options.signal, refresh).finally(() => server.close());
  const close = () => {
    stop.abort();
    return closed;
  };
  return { url, closed, close };
}

async function readEdition(manifest: Manifest, options: DocsOptions, served: boolean) {
  const { stats = true, values = false, sampleRows = 0, signal, onEvent } = options;
  requireWhole("The number of sample rows", sampleRows, MOST_SAMPLE_ROWS);
  const [{ analyzeProject }, { collectSite }, { makeEdition }] = await Promise.all([
    import("../analyze/analyze-project.ts"),
    import("../site/collect/collect-site.ts"),
    import("../site/edition.ts"),
  ]);
  // Binding comes first and rendering last, since neither needs the warehouse, and a reader keeps a run waiting.
  const analysis = await analyzeProject(manifest, { lineage: true, signal });
  const collected = await withSession(manifest, { readOnly: true, signal, onEvent }, (session) =>
    collectSite(session, analysis, { stats, values, sampleRows }),
  );
  return makeEdition(manifest, collected, served);
}

function requireWhole(what: string, value: number, most: number): void {
  if (!Number.isInteger(value) || value < 0 || value > most)
    throw invalid(`${what} is a whole number from 0 to ${most}.`);
}
