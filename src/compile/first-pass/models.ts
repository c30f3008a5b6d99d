import { defineModel } from "../../client/define-model.ts";
import { readTypeScriptModel } from "../../client/typescript-model.ts";
import { importTypeScript } from "../../project/load-typescript.ts";
import type { ModelFile, ModelVersion, NodeProperties, Package } from "../../project/project.ts";
import { chartsSchema } from "../../site/chart-schema.ts";
import { checksumOf } from "../checksums.ts";
import type { Context } from "../context/context.ts";
import { RelationValue } from "../context/relation.ts";
import type { ModelNode, Reference } from "../manifest.ts";
import { templatesOf } from "../templates.ts";
import { renderTypeScript } from "../typescript-sql.ts";
import type { Compilation, Draft } from "./draft.ts";
import { draftNode, evaluateInput } from "./draft-node.ts";
import { draftGenericTests } from "./generic-tests.ts";
import { type Described, matchProperties } from "./match-properties.ts";
import type { RecordingPass } from "./recording-pass.ts";
import { alsoIncremental, renderCode } from "./render-code.ts";

const PYTHON = "Python models are not supported.";
const NAMES_INPUT = /^\s*(\{\{)?\s*(ref|source)\s*\(/;

/** Every model, each followed by the generic tests of its YAML. */
export async function draftModels(compilation: Compilation): Promise<Draft[]> {
  const describe = matchProperties(compilation, "models", ({ models }) => models);
  const drafts: Draft[] = [];
  for (const owner of compilation.environment.project.packages) {
    const fileNames = new Set(owner.models.map(({ name }) => name));
    for (const file of owner.models) {
      const described = describe(owner, file.name);
      const version = described && versionIn(described.properties, file.name, fileNames);
      // A file that bears the name of a versioned model, and is none of its versions, is a model of its own.
      const own = described?.properties.versions.length && !version ? undefined : described;
      const draft = await draftModel(compilation, owner, file, own, version);
      drafts.push(draft);
      if (own)
        drafts.push(
          ...(await draftGenericTests(
            compilation,
            own.by,
            draft.node,
            version ?? own.properties,
            own.properties.folders,
          )),
        );
    }
    for (const properties of owner.properties.models) {
      if (describe(owner, properties.name)?.properties !== properties) continue;
      for (const version of properties.versions) {
        if (fileNames.has(versionFile(properties, version, fileNames))) continue;
        compilation.warnings.push({
          message: `Version ${version.v} of "${properties.name}" has no file, so it is left out.`,
          place: version.place,
          hint: `Add ${versionFile(properties, version, fileNames)}.sql.`,
        });
      }
    }
  }
  return drafts;
}

function versionFile({ name, latestVersion }: NodeProperties, { v, definedIn }: ModelVersion, files: Set<string>) {
  const numbered = definedIn ?? `${name}_v${v}`;
  return v === latestVersion && !files.has(numbered) && files.has(name) ? name : numbered;
}

function versionIn(properties: NodeProperties, fileName: string, files: Set<string>): ModelVersion | undefined {
  return properties.versions.find((version) => versionFile(properties, version, files) === fileName);
}

async function draftModel(
  compilation: Compilation,
  owner: Package,
  file: ModelFile,
  described: Described | undefined,
  version: ModelVersion | undefined,
): Promise<Draft<ModelNode>> {
  const properties = described?.properties;
  const entry = version ?? properties;
  const name = version && properties ? properties.name : file.name;
  const suffix = version ? [`v${version.v}`] : [];
  const id = ["model", owner.name, name, ...suffix].join(".");
  const place = { file: file.file };
  const constraints = entry?.constraints ?? [];
  const columns = entry?.columns ?? [];
  const foreignKeys = new Map<string, Reference>();
  const draft = await draftNode<ModelNode>(compilation, {
    owner,
    section: "models",
    identity: {
      id,
      name,
      fqn: [owner.name, ...file.folders, name, ...suffix],
      folders: file.folders,
      place,
      propertiesPlace: entry?.place,
      description: entry?.description ?? "",
      checksum: checksumOf(file.text),
      ...(file.language === "python" && { unsupported: PYTHON }),
    },
    layers: entry?.config,
    render: (context, pass) => {
      if (file.language === "sql") return renderCode({ id, rawCode: file.text, place }, context, pass);
      return file.language === "python" ? readPython(file, pass) : readTypeScript(file, context, pass);
    },
    renderAside: async (context) => {
      for (const constraint of [...constraints, ...columns.flatMap((column) => column.constraints)]) {
        if (constraint.to === undefined || !NAMES_INPUT.test(constraint.to)) continue;
        const target = await evaluateInput({ text: constraint.to, place: entry?.place ?? place }, context);
        if (target instanceof RelationValue && target.fields.reference) {
          foreignKeys.set(constraint.to, target.fields.reference);
        }
      }
    },
    make: (base, relation) =>
      Object.assign(base, {
        kind: "model" as const,
        relation,
        columns,
        constraints,
        rawCode: file.text,
        language: file.language,
        streams: [],
        version: version?.v,
        deprecationDate: entry?.deprecationDate,
        timeSpine: properties?.timeSpine,
        latestVersion: version && properties?.latestVersion,
        charts: properties?.charts.length
          ? chartsSchema.safeParse(properties.charts.map(({ value }) => value)).data
          : undefined,
      }),
  });
  return { ...draft, foreignKeys };
}

async function readTypeScript(file: ModelFile, context: Context, pass: RecordingPass): Promise<void> {
  const kysely = await import("kysely");
  const exported = await importTypeScript(file.path, context.project.dir, {
    tsmodel: { defineModel, sql: kysely.sql },
    kysely,
  });
  const model = readTypeScriptModel(exported, file.file, file.text);
  templatesOf(context.project).typeScript.set(file.file, model);
  pass.configure(model.config, { file: file.file });
  await renderTypeScript(model, context, file);
  if (["incremental", "ephemeral"].includes(String(pass.config().materialized))) {
    await alsoIncremental(pass, () => renderTypeScript(model, context, file));
  }
}

/** It is never run, but its parents still place it in the graph. */
function readPython({ file, text }: ModelFile, pass: RecordingPass): void {
  const calls = text
    .replace(/^\s*#.*$/gm, "")
    .matchAll(/\bdbt\.(ref|source)\(\s*["']([^"']+)["'](?:\s*,\s*["']([^"']+)["'])?/g);
  for (const [, kind, first = "", second] of calls) {
    const reference =
      kind === "source"
        ? ({ kind, source: first, table: second ?? "" } as const)
        : ({ kind: "ref", name: second ?? first, package: second === undefined ? undefined : first } as const);
    pass.input(reference, () => ({ file }));
  }
  if (/\bdbt\.config\([^)]*\benabled\s*=\s*False/.test(text)) pass.configure({ enabled: false }, { file });
}
