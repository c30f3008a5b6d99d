import type { Place } from "../../base/faults.ts";
import { parseDefinitions } from "../../jinja/index.ts";
import type { Package } from "../../project/project.ts";
import { checksumOf } from "../checksums.ts";
import type { SnapshotNode } from "../manifest.ts";
import type { Compilation, Draft } from "./draft.ts";
import { draftNode } from "./draft-node.ts";
import { draftGenericTests } from "./generic-tests.ts";
import { type Described, matchProperties } from "./match-properties.ts";
import { renderCode } from "./render-code.ts";

interface Written {
  readonly name: string;
  readonly folders: readonly string[];
  /** A block's `fqn` also holds the name of its file. */
  readonly stem?: string;
  readonly place: Place;
  readonly rawCode: string;
  readonly codeLine?: number;
  readonly checksum: string;
  readonly described?: Described;
}

/** Snapshots in both forms: `{% snapshot %}` blocks, and YAML with a `relation`. */
export async function draftSnapshots(compilation: Compilation): Promise<Draft[]> {
  const blocks = new Map<Package, Written[]>();
  for (const owner of compilation.environment.project.packages) blocks.set(owner, await readBlocks(compilation, owner));
  const describe = matchProperties(compilation, "snapshots", (owner) => blocks.get(owner) ?? []);
  const drafts: Draft[] = [];
  for (const [owner, written] of blocks) {
    for (const snapshot of [...written, ...readYaml(owner)]) {
      const { name, folders, stem, place, rawCode, codeLine, checksum } = snapshot;
      const { properties, by = owner } = snapshot.described ?? describe(owner, name) ?? {};
      const id = `snapshot.${owner.name}.${name}`;
      const draft = await draftNode<SnapshotNode>(compilation, {
        owner,
        section: "snapshots",
        identity: {
          id,
          name,
          fqn: [owner.name, ...folders, ...(stem === undefined ? [] : [stem]), name],
          folders,
          place,
          propertiesPlace: properties?.place,
          description: properties?.description ?? "",
          checksum,
        },
        layers: properties?.config,
        render: (context, pass) => renderCode({ id, rawCode, place, codeLine }, context, pass),
        make: (base, relation) => ({
          ...base,
          kind: "snapshot",
          relation,
          columns: properties?.columns ?? [],
          rawCode,
          codeLine,
        }),
      });
      drafts.push(draft);
      if (properties)
        drafts.push(...(await draftGenericTests(compilation, by, draft.node, properties, properties.folders)));
    }
  }
  return drafts;
}

async function readBlocks(compilation: Compilation, owner: Package): Promise<Written[]> {
  const found: Written[] = [];
  for (const { text, file, folders, name: stem } of owner.snapshots) {
    const definitions = await compilation.guard(() => parseDefinitions(text, file));
    const blocks = definitions?.filter(({ kind }) => kind === "snapshot");
    if (blocks?.length === 0 && /^\s*(select|with|from)\b/im.test(text)) {
      compilation.warnings.push({
        message: "This file has no {% snapshot %} block, so it is not used.",
        place: { file },
      });
    }
    for (const { name, line, body, bodyLine } of blocks ?? []) {
      found.push({
        name,
        folders,
        stem,
        place: { file, line },
        rawCode: body,
        codeLine: bodyLine,
        checksum: checksumOf(text),
      });
    }
  }
  return found;
}

function readYaml(owner: Package): Written[] {
  return owner.properties.snapshots.flatMap((properties) => {
    const { name, folders, place, relation } = properties;
    if (!relation) return [];
    const rawCode = `select * from {{ ${relation.text} }}`;
    const described = { properties, by: owner };
    return { name, folders, place, rawCode, codeLine: relation.place.line, checksum: checksumOf(rawCode), described };
  });
}
