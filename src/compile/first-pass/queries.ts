import { render } from "../../jinja/index.ts";
import type { Package, Template } from "../../project/project.ts";
import { checksumOf } from "../checksums.ts";
import type { AnalysisNode, DataTestNode, OperationNode } from "../manifest.ts";
import { templatesOf } from "../templates.ts";
import type { Compilation, Draft } from "./draft.ts";
import { draftNode } from "./draft-node.ts";
import { matchProperties } from "./match-properties.ts";
import { renderCode } from "./render-code.ts";

/** Singular tests and analyses: files of SQL that build nothing. */
export async function draftQueries(compilation: Compilation, section: "singularTests" | "analyses"): Promise<Draft[]> {
  const describe = matchProperties(compilation, section, (owner) => owner[section]);
  const isTest = section === "singularTests";
  const drafts: Draft[] = [];
  for (const owner of compilation.environment.project.packages) {
    for (const { name, file, folders, text: rawCode } of owner[section]) {
      const properties = describe(owner, name)?.properties;
      const id = `${isTest ? "test" : "analysis"}.${owner.name}.${name}`;
      const place = { file };
      const draft = await draftNode<DataTestNode | AnalysisNode>(compilation, {
        owner,
        section: isTest ? "tests" : "analyses",
        identity: {
          id,
          name,
          fqn: [owner.name, ...(isTest ? [] : ["analysis"]), ...folders, name],
          folders,
          place,
          propertiesPlace: properties?.place,
          description: properties?.description ?? "",
          checksum: checksumOf(rawCode),
        },
        layers: properties?.config,
        render: (context, pass) => renderCode({ id, rawCode, place }, context, pass),
        make: (base, relation) =>
          isTest ? { ...base, kind: "test", relation, rawCode } : { ...base, kind: "analysis", rawCode },
      });
      drafts.push(draft);
    }
  }
  return drafts;
}

/** `on-run-start` or `on-run-end`. As in dbt, the packages' come before the project's own. */
export async function draftOperations(
  compilation: Compilation,
  when: "start" | "end",
): Promise<Draft<OperationNode>[]> {
  const [root, ...installed] = compilation.environment.project.packages;
  const drafts: Draft<OperationNode>[] = [];
  for (const owner of [...installed, root]) {
    for (const [index, hook] of (when === "start" ? owner.onRunStart : owner.onRunEnd).entries()) {
      drafts.push(await draftOperation(compilation, owner, hook, `on-run-${when}`, index));
    }
  }
  return drafts;
}

function draftOperation(
  compilation: Compilation,
  owner: Package,
  { text, place }: Template,
  tag: string,
  index: number,
) {
  const name = `${owner.name}-${tag}-${index}`;
  const code = { id: `operation.${owner.name}.${name}`, rawCode: text, place, codeLine: place.line };
  return draftNode<OperationNode>(compilation, {
    owner,
    section: "analyses",
    identity: {
      id: code.id,
      name,
      fqn: [owner.name, "hooks", name],
      folders: ["hooks"],
      place,
      description: "",
      checksum: checksumOf(text),
    },
    lastLayers: [{ values: { enabled: true }, place }],
    render: (context) => render(templatesOf(context.project).of(code), context),
    make: (base) => ({ ...base, ...code, tags: [tag], kind: "operation" }),
  });
}
