import { posix } from "node:path";
import { type Fault, TsmodelError } from "../base/faults.ts";
import { withInputs } from "../build/inputs/node-inputs.ts";
import { faultsOf } from "../build/locate-error.ts";
import { previewSql } from "../build/preview.ts";
import { Shapes } from "../build/shapes.ts";
import type { SqlNode } from "../compile/manifest.ts";
import { writeArtifact } from "./artifacts.ts";
import { ManifestFile } from "./manifest-file.ts";
import type { SelectOptions } from "./run-options.ts";
import { select } from "./selection.ts";
import { loadManifest, withSession } from "./session.ts";

/** A node's SQL after rendering. */
export interface CompiledNode {
  readonly id: string;
  readonly name: string;
  readonly kind: SqlNode["kind"];
  readonly sql: string;
  /** Absolute: where it was written. */
  readonly file: string;
}

export async function compileNodes(
  options: SelectOptions & { readonly fullRefresh?: boolean },
): Promise<CompiledNode[]> {
  const manifest = await loadManifest(options, "compile");
  const { project } = manifest;
  const selection = select(manifest, options, ["snapshot", "model", "test", "analysis"]);
  const compiled: CompiledNode[] = [];
  const faults: Fault[] = [];
  await withSession(manifest, { ...options, readOnly: true }, (session) => {
    const reader = {
      ...session,
      deferred: selection.deferred(session.workspace.catalog),
      selected: selection.nodes.map(({ id }) => id),
    };
    return withInputs(reader, session.connection, async (inputs) => {
      const shapes = new Shapes(reader, inputs);
      for (const node of selection.nodes.filter(({ unsupported }) => !unsupported) as SqlNode[]) {
        try {
          const sql = project.secrets.redact(await previewSql(reader, inputs, shapes, node));
          compiled.push({
            id: node.id,
            name: node.name,
            kind: node.kind,
            sql,
            file: writeArtifact(project, compiledPath(node), sql),
          });
        } catch (error) {
          faults.push(...faultsOf(error, node).map((fault) => project.secrets.redactFault(fault)));
        }
      }
    });
  });
  new ManifestFile(manifest).write();
  if (faults.length > 0) throw new TsmodelError("failed", faults);
  return compiled;
}

/** dbt's layout: a file that holds several nodes becomes a folder of them. */
function compiledPath({ package: owner, place, name }: SqlNode): string {
  const file = place.file.replaceAll("../", "");
  const own = posix.basename(file) === `${name}.sql`;
  return posix.join(
    "compiled",
    owner,
    own ? file : `${file}/${name.replace(/[^\p{L}\p{N}_.-]/gu, "_").slice(0, 200)}.sql`,
  );
}
