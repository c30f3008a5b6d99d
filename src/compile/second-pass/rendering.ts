import { invalid } from "../../base/faults.ts";
import { render, type Value } from "../../jinja/index.ts";
import type { Values } from "../../project/project.ts";
import type { Context } from "../context/context.ts";
import { placing } from "../context/inline-text.ts";
import { TemplateContext } from "../context/template-context.ts";
import { CTE_PREFIX } from "../default-names.ts";
import { renderGenericTest } from "../generic-test.ts";
import type { AnyNode, Manifest, ModelNode, SourceNode, SqlNode } from "../manifest.ts";
import type { CompiledSql, Runtime } from "../runtime.ts";
import { templatesOf } from "../templates.ts";
import type { OwnTransaction } from "../transaction-control.ts";
import { renderTypeScript } from "../typescript-sql.ts";
import { inlineEphemerals, inlineInStatements } from "./inline-ephemerals.ts";
import { LivePass, type Shared } from "./live-pass.ts";
import { type Edit, fromPlace, fromRendered, type MappedSql, splice } from "./mapped-sql.ts";

/** It survives `| upper` and `| lower`. */
const FILES = /__tsmodel_files_(\d+)__/gi;

/**
 * One node's turn. Ephemeral models and file sources print as stand-ins, and are only rendered or read where one ends up
 * in SQL: so `stream(source(...))` never reads all the files, and an unused ephemeral model consumes no stream.
 */
export class Rendering implements Shared {
  #ranQueries = false;
  readonly #sources: { readonly node: SourceNode; sql?: Promise<string> }[] = [];
  readonly #ephemerals = new Map<string, { readonly node: ModelNode; sql?: Promise<MappedSql> }>();

  constructor(
    readonly manifest: Manifest,
    readonly runtime: Runtime,
    readonly consumer: AnyNode | undefined,
    readonly ownTransaction?: OwnTransaction,
  ) {}

  context(node: AnyNode | undefined, extras?: Readonly<Record<string, Value>>, moreFields?: Values): Context {
    const { project, invocation } = this.manifest;
    const environment = { project, invocation, macros: templatesOf(project).macros };
    return new TemplateContext(environment, new LivePass(this, node, moreFields), extras);
  }

  /** A node's own SQL, with stand-ins. */
  async code(node: SqlNode, extras?: Readonly<Record<string, Value>>): Promise<MappedSql> {
    return placing(
      () => this.#code(node, extras),
      () => node.place,
      node.name,
    );
  }

  async query(sql: MappedSql): Promise<CompiledSql> {
    return this.#finish(await inlineEphemerals(sql, (name) => this.#ephemeralSql(name)));
  }

  async statements(sql: MappedSql): Promise<CompiledSql> {
    return this.#finish(await inlineInStatements(sql, (name) => this.#ephemeralSql(name)));
  }

  async complete(sql: string): Promise<string> {
    return (await this.statements(fromPlace(sql, { file: "" }))).sql;
  }

  noteQuery(): void {
    this.#ranQueries = true;
  }

  standIn(node: ModelNode | SourceNode): string {
    if (node.kind === "source") {
      const known = this.#sources.findIndex((source) => source.node === node);
      return `__tsmodel_files_${known < 0 ? this.#sources.push({ node }) - 1 : known}__`;
    }
    let name = CTE_PREFIX + node.relation.name.toLowerCase().replace(/\W/g, "_");
    // Models of two packages may share a name.
    while ((this.#ephemerals.get(name)?.node ?? node) !== node) name += "_";
    if (!this.#ephemerals.has(name)) this.#ephemerals.set(name, { node });
    return name;
  }

  async #code(node: SqlNode, extras?: Readonly<Record<string, Value>>): Promise<MappedSql> {
    const { place, rawCode } = node;
    if (node.unsupported) throw invalid(node.unsupported);
    const context = this.context(node, extras);
    if (node.kind === "test" && node.generic)
      return fromPlace(await renderGenericTest(context, node.generic, place), place);
    const templates = templatesOf(this.manifest.project);
    const model = node.kind === "model" ? templates.typeScript.get(place.file) : undefined;
    const rendered = model
      ? await renderTypeScript(model, context, { file: place.file, text: rawCode })
      : await render(templates.of(node), context);
    return fromRendered(rendered, place.file, rawCode, node.codeLine);
  }

  #ephemeralSql(name: string): Promise<MappedSql> | undefined {
    const ephemeral = this.#ephemerals.get(name);
    if (ephemeral) ephemeral.sql ??= this.code(ephemeral.node);
    return ephemeral?.sql;
  }

  async #finish(mapped: MappedSql): Promise<CompiledSql> {
    const edits: Edit[] = [];
    for (const { 0: word, 1: number, index: start } of this.#sources.length > 0 ? mapped.sql.matchAll(FILES) : []) {
      const source = this.#sources[Number(number)];
      if (!source) continue;
      source.sql ??= this.runtime.readFiles(source.node);
      const insert = await placing(
        () => source.sql ?? "",
        () => mapped.placeAt(start),
        this.consumer?.name,
      );
      edits.push({ start, end: start + word.length, insert });
    }
    return { ...splice(mapped, edits), ranQueries: this.#ranQueries };
  }
}
