import { invalid } from "../base/faults.ts";
import { didYouMean } from "../base/suggest.ts";
import { listed } from "../base/wording.ts";
import type { Manifest } from "../compile/manifest.ts";
import type { FileSource } from "../ingest/file-source.ts";
import type { Copying, LandedFile, LandProgress } from "../ingest/land/land-files.ts";
import type { Placement } from "../ingest/land/plan-landing.ts";
import { type CommonOptions, loadManifest } from "./session.ts";

export type { LandedFile, LandProgress };

export interface LandOptions extends CommonOptions, Placement, Copying {}

export interface LandResult {
  /** `failed` if any file has status `error`. The others have landed all the same. */
  readonly status: "success" | "failed";
  /** The source's folder or URL, without credentials. */
  readonly location: string;
  /** In the order given. */
  readonly files: readonly LandedFile[];
}

/**
 * Copies files, folders or URLs, unchanged, to where `source.table` reads them. Each file arrives whole or not at all,
 * and other content is replaced only with `overwrite`. It does not open the warehouse.
 *
 * @example
 * const { files } = await land("pets.licences", ["export.csv"], { ingestionDate: "2026-01-31" });
 */
export async function land(table: string, from: readonly string[], options: LandOptions = {}): Promise<LandResult> {
  const [manifest, { planLanding }, { landFiles }, { projectContext }] = await Promise.all([
    loadManifest(options, "land"),
    import("../ingest/land/plan-landing.ts"),
    import("../ingest/land/land-files.ts"),
    import("../ingest/context.ts"),
  ]);
  const { project, invocation } = manifest;
  const warn = (message: string) =>
    options.onEvent?.({ type: "warning", fault: project.secrets.redactFault({ message }) });
  try {
    const source = fileSourceNamed(manifest, table);
    const landings = await planLanding(source, from, options, { now: invocation.startedAt, warn });
    const landed = await landFiles(source, landings, options, projectContext(project, warn, options.signal));
    return { status: landed.files.some(({ status }) => status === "error") ? "failed" : "success", ...landed };
  } catch (error) {
    throw project.secrets.redactError(error);
  }
}

function fileSourceNamed({ nodes }: Manifest, label: string): FileSource {
  const sources = [...nodes.values()].flatMap((node) => (node.kind === "source" && node.files) || []);
  const source = sources.find((other) => other.label === label);
  if (source) return source;
  const labels = sources.map((other) => other.label);
  throw invalid(`There is no file source "${label}".`, {
    hint:
      didYouMean(label, labels) ??
      (labels.length > 0 ? `The project has ${listed(labels, 12)}.` : "Give a source's table a `files` pattern."),
  });
}
