import { hasJinja, toJs } from "../../jinja/index.ts";
import type { ConfigLayer, Package, TestDeclaration } from "../../project/project.ts";
import { quoteName } from "../../warehouse/sql-text.ts";
import type { Context } from "../context/context.ts";
import { renderValue } from "../context/inline-text.ts";
import { DBT } from "../context/macro-library.ts";
import { renderGenericTest, testOwner } from "../generic-test.ts";
import type { DataTestNode, Reference } from "../manifest.ts";
import type { InputNode } from "../runtime.ts";
import type { Compilation, Draft } from "./draft.ts";
import { draftNode } from "./draft-node.ts";
import type { RecordingPass } from "./recording-pass.ts";
import { nameTest } from "./test-names.ts";

/** Most of a project's nodes are these two, which name no other input and set no config. */
const PLAIN = new Set(["not_null", "unique"]);

/** The tests that one YAML entry declares on a node and its columns. */
export async function draftGenericTests(
  compilation: Compilation,
  owner: Package,
  node: InputNode,
  { tests }: { readonly tests: readonly TestDeclaration[] },
  folders: readonly string[],
): Promise<Draft[]> {
  const subject: Reference =
    node.kind === "source"
      ? { kind: "source", source: node.sourceName, table: node.name, package: node.package }
      : {
          kind: "ref",
          name: node.name,
          package: node.package,
          version: node.kind === "model" ? node.version : undefined,
        };
  const drafts: Draft[] = [];
  const taken = new Map<string, number>();
  for (const declaration of tests) {
    const { test, namespace, column, place } = declaration;
    const args = {
      ...declaration.arguments,
      ...(column !== undefined && { column_name: declaration.quoteColumn ? quoteName(column) : column }),
    };
    const named = nameTest(declaration, args, subject);
    // Two uses that differ only in their config, such as `where`, are both run.
    const count = (taken.get(named.hash) ?? 0) + 1;
    taken.set(named.hash, count);
    const numbered = (text: string) => (count === 1 ? text : `${text}_${count}`);
    const name = numbered(named.name);
    const generic = { name: test, namespace, arguments: args, subject, attachedTo: node.id, column };
    const values = {
      ...(named.alias !== undefined && { alias: numbered(named.alias) }),
      ...declaration.config.values,
      ...(!node.config.enabled && { enabled: false }),
    };
    const lastLayers: ConfigLayer[] = [];
    const draft = await draftNode<DataTestNode>(compilation, {
      owner,
      section: "tests",
      identity: {
        id: `test.${owner.name}.${name}.${named.hash}`,
        name,
        fqn: [owner.name, ...folders, name],
        folders,
        place,
        description: declaration.description,
        checksum: "",
      },
      lastLayers,
      render: async (context, pass) => {
        const rendered = await renderConfig(values, context, pass);
        lastLayers.push({ ...declaration.config, values: rendered });
        if (rendered.enabled === false) return;
        const home = testOwner(context, generic);
        pass.noteMacro(`macro.${home}.test_${test}`);
        if (home === DBT && PLAIN.has(test) && Object.keys(args).join() === "column_name")
          pass.input(subject, () => place);
        else await renderGenericTest(context, generic, place);
      },
      make: (base, relation) =>
        Object.assign(base, {
          tags: node.kind === "source" ? [...new Set([...base.tags, ...node.tags])] : base.tags,
          kind: "test" as const,
          relation,
          rawCode: `{{ ${namespace === undefined ? "" : `${namespace}.`}test_${test}(**_dbt_generic_test_kwargs) }}`,
          generic,
        }),
    });
    drafts.push(draft);
  }
  return drafts;
}

async function renderConfig(
  values: ConfigLayer["values"],
  context: Context,
  pass: RecordingPass,
): Promise<Record<string, unknown>> {
  const rendered = { ...values };
  for (const [key, value] of Object.entries(values)) {
    if (typeof value !== "string" || !hasJinja(value)) continue;
    pass.metUnsetVar = false;
    const result = toJs(await renderValue(value, context)) ?? null;
    // A filter on 'None' would pass any test. Left as written, it is rendered again at the test's turn, and refused.
    if (!(key === "where" && pass.metUnsetVar && context.project.kind === "native")) rendered[key] = result;
  }
  return rendered;
}
