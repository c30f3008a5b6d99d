import { seedChecksum } from "../checksums.ts";
import type { SeedNode } from "../manifest.ts";
import type { Compilation, Draft } from "./draft.ts";
import { draftNode } from "./draft-node.ts";
import { draftGenericTests } from "./generic-tests.ts";
import { matchProperties } from "./match-properties.ts";

export async function draftSeeds(compilation: Compilation): Promise<Draft[]> {
  const describe = matchProperties(compilation, "seeds", ({ seeds }) => seeds);
  const drafts: Draft[] = [];
  for (const owner of compilation.environment.project.packages) {
    for (const file of owner.seeds) {
      const { name, folders, path } = file;
      const { properties, by = owner } = describe(owner, name) ?? {};
      const draft = await draftNode<SeedNode>(compilation, {
        owner,
        section: "seeds",
        identity: {
          id: `seed.${owner.name}.${name}`,
          name,
          fqn: [owner.name, ...folders, name],
          folders,
          place: { file: file.file },
          propertiesPlace: properties?.place,
          description: properties?.description ?? "",
          checksum: (await compilation.guard(() => seedChecksum(file))) ?? "",
        },
        layers: properties?.config,
        make: (base, relation) => ({ ...base, kind: "seed", relation, columns: properties?.columns ?? [], path }),
      });
      drafts.push(draft);
      if (properties)
        drafts.push(...(await draftGenericTests(compilation, by, draft.node, properties, properties.folders)));
    }
  }
  return drafts;
}
