import { invalid } from "../../base/faults.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Package, Template, UnitTestProperties } from "../../project/project.ts";
import { checksumOf } from "../checksums.ts";
import type { Context } from "../context/context.ts";
import { RelationValue } from "../context/relation.ts";
import type { InputIndex } from "../input-index.ts";
import type { AnyNode, ModelNode, UnitTestNode } from "../manifest.ts";
import type { Compilation } from "./draft.ts";
import { draftNode, evaluateInput } from "./draft-node.ts";

/** One node for each version that a unit test covers. They come last, since they name their inputs by id. */
export async function draftUnitTests(
  compilation: Compilation,
  nodes: readonly AnyNode[],
  index: InputIndex,
): Promise<UnitTestNode[]> {
  const { packages } = compilation.environment.project;
  if (packages.every(({ properties }) => properties.unitTests.length === 0)) return [];
  const models = new Map<string, ModelNode[]>();
  for (const node of nodes) if (node.kind === "model") models.set(node.name, [...(models.get(node.name) ?? []), node]);
  const tests: UnitTestNode[] = [];
  for (const owner of packages) {
    for (const test of owner.properties.unitTests) {
      const named = models.get(test.model);
      if (!named) {
        compilation.faults.push({
          message: `There is no model "${test.model}" to test.`,
          place: test.place,
          node: test.name,
          hint: didYouMean(test.model, models.keys()),
        });
        continue;
      }
      const own = named.some((model) => model.package === owner.name);
      for (const model of named) {
        if ((own && model.package !== owner.name) || !model.config.enabled || !covers(test, model)) continue;
        tests.push(await draftUnitTest(compilation, owner, test, model, index));
      }
    }
  }
  return tests;
}

function covers({ versions }: UnitTestProperties, { version }: ModelNode): boolean {
  if (version === undefined) return true;
  return (versions?.include?.includes(version) ?? true) && !versions?.exclude?.includes(version);
}

async function draftUnitTest(
  compilation: Compilation,
  owner: Package,
  test: UnitTestProperties,
  model: ModelNode,
  index: InputIndex,
): Promise<UnitTestNode> {
  const { name, folders, place, description, expect, expectQuarantine, overrides } = test;
  const given: UnitTestNode["given"][number][] = [];
  const inputId = async (input: Template, context: Context): Promise<string> => {
    if (input.text.trim() === "this") return "this";
    const value = await evaluateInput(input, context);
    const reference = value instanceof RelationValue ? value.fields.reference : undefined;
    if (!reference) throw invalid(`"${input.text}" is not a ref(), a source() or this.`, { place: input.place });
    const [found, tie] = index.find(reference, owner.name);
    if (found && !tie) return found.id;
    const { message, hint } = index.explain(reference, owner.name);
    throw invalid(message, { place: input.place, hint });
  };
  const { node } = await draftNode<UnitTestNode>(compilation, {
    owner,
    section: "unit_tests",
    identity: {
      id: `unit_test.${owner.name}.${model.name}.${name}${model.version === undefined ? "" : `_v${model.version}`}`,
      name,
      fqn: [owner.name, ...folders, model.name, name],
      folders,
      place,
      propertiesPlace: place,
      description,
      checksum: checksumOf(
        JSON.stringify(
          [test.given.map(({ input, fixture }) => [input.text, fixture]), expect, expectQuarantine, overrides],
          (_, value) => (typeof value === "bigint" ? String(value) : value),
        ),
      ),
    },
    layers: test.config,
    render: async (context, pass) => {
      if (pass.config().enabled === false) return;
      for (const { input, fixture } of test.given) given.push({ input: await inputId(input, context), fixture });
    },
    make: (base) => ({
      ...base,
      dependsOn: [model.id],
      kind: "unit_test",
      model: model.id,
      given,
      expect,
      expectQuarantine,
      overrides,
    }),
  });
  return node;
}
