import { invalid } from "../../base/faults.ts";
import { checksumOf } from "../checksums.ts";
import { RelationValue } from "../context/relation.ts";
import { defaultDatabase } from "../default-names.ts";
import type { ExposureNode, SourceNode } from "../manifest.ts";
import type { Compilation, Draft } from "./draft.ts";
import { draftNode, evaluateInput } from "./draft-node.ts";
import { draftGenericTests } from "./generic-tests.ts";
import { inDatabase } from "./name-relation.ts";

/** Sources, which YAML alone declares, with their tests. */
export async function draftSources(compilation: Compilation): Promise<Draft[]> {
  const { project } = compilation.environment;
  const { packages, target } = project;
  const drafts: Draft[] = [];
  for (const owner of packages) {
    for (const source of owner.properties.sources) {
      const { name, sourceName, folders, place, description, unsupported, database, schema, identifier } = source;
      const { sourceDescription, loader, quoting, columns, files, externalSql, freshness } = source;
      const draft = await draftNode<SourceNode>(compilation, {
        owner,
        section: "sources",
        identity: {
          id: `source.${owner.name}.${sourceName}.${name}`,
          name,
          fqn: [owner.name, ...folders, sourceName, name],
          folders,
          place,
          propertiesPlace: place,
          description,
          checksum: checksumOf(JSON.stringify([database, schema, identifier, externalSql])),
          unsupported,
        },
        layers: source.config,
        make: (base) => ({
          ...base,
          kind: "source",
          relation: inDatabase(target.database, database ?? defaultDatabase(project), { schema, name: identifier }),
          sourceName,
          sourceDescription,
          loader,
          quoting,
          columns,
          files,
          externalSql,
          freshness,
        }),
      });
      drafts.push(draft, ...(await draftGenericTests(compilation, owner, draft.node, source, folders)));
    }
  }
  return drafts;
}

export async function draftExposures(compilation: Compilation): Promise<Draft[]> {
  const drafts: Draft[] = [];
  for (const owner of compilation.environment.project.packages) {
    for (const exposure of owner.properties.exposures) {
      const { name, folders, place, description, type, label, maturity, url } = exposure;
      const draft = await draftNode<ExposureNode>(compilation, {
        owner,
        section: "exposures",
        identity: {
          id: `exposure.${owner.name}.${name}`,
          name,
          fqn: [owner.name, ...folders, name],
          folders,
          place,
          propertiesPlace: place,
          description,
          checksum: checksumOf(JSON.stringify([type, label, maturity, url, exposure.owner])),
        },
        layers: exposure.config,
        render: async (context) => {
          for (const input of exposure.dependsOn) {
            const value = await evaluateInput(input, context);
            if (value instanceof RelationValue || /^\s*metric\s*\(/.test(input.text)) continue;
            throw invalid(`"${input.text}" is not a ref() or a source().`, { place: input.place });
          }
        },
        make: (base) => ({ ...base, kind: "exposure", type, label, maturity, url, owner: exposure.owner }),
      });
      drafts.push(draft);
    }
  }
  return drafts;
}
